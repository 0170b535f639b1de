package playback

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

var errNoCard = errors.New("no sound card was found; connect one, or write the sound to a file with --wav FILE")

// Device is a sound card, or a sound server's stand-in for one.
type Device struct {
	Number        int    `json:"number"`
	Name          string `json:"name"`
	RateHz        int    `json:"rate"`
	Inputs        int    `json:"inputs"`
	Outputs       int    `json:"outputs"`
	DefaultInput  bool   `json:"default_input"`
	DefaultOutput bool   `json:"default_output"`
}

// chooseOutput finds the one device that a [Request] names.
func chooseOutput(devices []Device, name string) (Device, error) {
	var outputs, matches []Device
	for _, d := range devices {
		if d.Outputs == 0 {
			continue
		}
		if name == "" && d.DefaultOutput || name == d.Name || name == strconv.Itoa(d.Number) {
			return d, nil
		}
		outputs = append(outputs, d)
		// A number that names no device must not match the digits in a name.
		if _, err := strconv.Atoi(name); err != nil && strings.Contains(strings.ToLower(d.Name), strings.ToLower(name)) {
			matches = append(matches, d)
		}
	}
	switch {
	case len(outputs) == 0:
		return Device{}, errNoCard
	case len(matches) == 0:
		return Device{}, fmt.Errorf("--device %q: no such output; see tipring play --list-devices", name)
	case len(matches) > 1 && name != "":
		return Device{}, fmt.Errorf("--device %q: fits both %q and %q; give a number from tipring play --list-devices",
			name, matches[0].Name, matches[1].Name)
	}
	return matches[0], nil
}

// chooseInput prefers the microphone of an output that was asked for by name,
// such as a headset.
func chooseInput(devices []Device, output Device, named bool) (Device, error) {
	for _, d := range devices {
		if d.DefaultInput && (!named || output.Inputs == 0) {
			return d, nil
		}
	}
	if output.Inputs == 0 {
		return Device{}, errors.New("--mic: no microphone was found; connect one, or use --in POINT=speech")
	}
	return output, nil
}
