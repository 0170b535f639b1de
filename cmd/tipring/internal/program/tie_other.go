//go:build unix && !linux

package program

import "syscall"

func tieToParent(*syscall.SysProcAttr) (release func()) { return func() {} }
