//go:build !windows

package signals

import (
	"errors"
	"syscall"
)

func readerLeft(err error) bool { return errors.Is(err, syscall.EPIPE) }
