//go:build !unix

package playback

import "os"

// Hush has nothing to do where there is no ALSA or JACK.
func Hush() (stderr *os.File, restore func()) { return os.Stderr, func() {} }
