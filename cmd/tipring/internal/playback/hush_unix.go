//go:build unix

package playback

import (
	"os"
	"runtime/debug"

	"golang.org/x/sys/unix"
)

// Hush shuts descriptor 2, where ALSA and JACK print as they please, until
// restore is called. Meanwhile stderr is the way to the user. If that cannot be
// arranged, nothing changes.
func Hush() (stderr *os.File, restore func()) {
	null, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	if err != nil {
		return os.Stderr, func() {}
	}
	defer null.Close()
	saved, err := unix.Dup(unix.Stderr)
	if err != nil {
		return os.Stderr, func() {}
	}
	stderr = os.NewFile(uintptr(saved), os.Stderr.Name())
	_ = debug.SetCrashOutput(stderr, debug.CrashOptions{})
	_ = unix.Dup2(int(null.Fd()), unix.Stderr)
	return stderr, func() {
		_ = unix.Dup2(saved, unix.Stderr)
		_ = debug.SetCrashOutput(nil, debug.CrashOptions{})
		stderr.Close()
	}
}
