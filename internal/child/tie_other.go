//go:build unix && !linux

package child

import "syscall"

func tieToParent(*syscall.SysProcAttr) (release func()) { return func() {} }
