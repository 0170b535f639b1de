package child

import (
	"runtime"
	"syscall"
)

// tieToParent ends a command even if tipring is killed outright. Linux watches the
// thread that starts it, which must therefore last until release.
func tieToParent(attributes *syscall.SysProcAttr) (release func()) {
	attributes.Pdeathsig = syscall.SIGKILL
	runtime.LockOSThread()
	return runtime.UnlockOSThread
}
