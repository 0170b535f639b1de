//go:build !portaudio

package playback

import "errors"

var errAbsent = errors.New("this build has no sound; install PortAudio (apt install portaudio19-dev pkg-config, or " +
	"brew install portaudio pkg-config) and run make build, or write the sound to a file with --wav FILE")

// Devices needs the build tag portaudio.
func Devices() ([]Device, error) { return nil, errAbsent }

// Open needs the build tag portaudio.
func Open(Request) (*Player, error) { return nil, errAbsent }
