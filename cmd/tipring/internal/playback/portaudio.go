//go:build portaudio

package playback

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/gordonklaus/portaudio"
	"github.com/tipring/tipring/dsp"
)

// Devices lists the sound cards.
func Devices() ([]Device, error) {
	devices, _, err := initialise()
	if err != nil {
		return nil, err
	}
	return devices, portaudio.Terminate()
}

// initialise starts PortAudio, and leaves it running only if there is a device.
func initialise() ([]Device, []*portaudio.DeviceInfo, error) {
	if err := portaudio.Initialize(); err != nil {
		return nil, nil, fmt.Errorf("PortAudio cannot start: %w; write the sound to a file with --wav FILE", err)
	}
	infos, err := portaudio.Devices()
	if err != nil || len(infos) == 0 {
		return nil, nil, errors.Join(cmp.Or(err, errNoCard), portaudio.Terminate())
	}
	// Either default may be missing.
	in, _ := portaudio.DefaultInputDevice()
	out, _ := portaudio.DefaultOutputDevice()
	devices := make([]Device, len(infos))
	for i, info := range infos {
		devices[i] = Device{
			Number: i, Name: info.Name, RateHz: int(info.DefaultSampleRate),
			Inputs: info.MaxInputChannels, Outputs: info.MaxOutputChannels,
			DefaultInput: in != nil && in.Index == i, DefaultOutput: out != nil && out.Index == i,
		}
	}
	return devices, infos, nil
}

// Open opens a sound card in mono. Close the player afterwards.
func Open(r Request) (*Player, error) {
	devices, infos, err := initialise()
	if err != nil {
		return nil, err
	}
	p, err := open(r, devices, infos)
	if err != nil {
		return nil, errors.Join(err, portaudio.Terminate())
	}
	return p, nil
}

func open(r Request, devices []Device, infos []*portaudio.DeviceInfo) (*Player, error) {
	output, err := chooseOutput(devices, r.Device)
	if err != nil {
		return nil, err
	}
	settings := portaudio.HighLatencyParameters(nil, infos[output.Number])
	if r.Mic {
		input, err := chooseInput(devices, output, r.Device != "")
		if err != nil {
			return nil, err
		}
		settings = portaudio.LowLatencyParameters(infos[input.Number], infos[output.Number])
	}
	r.RateHz = cmp.Or(r.RateHz, min(max(output.RateHz, dsp.MinRateHz), dsp.MaxRateHz))
	settings.SampleRate, settings.FramesPerBuffer = float64(r.RateHz), r.RateHz/100
	settings.Output.Channels, settings.Flags = 1, portaudio.DitherOff

	p := newPlayer(output.Name, r)
	s, err := portaudio.OpenStream(settings, func(in, out []int16, _ portaudio.StreamCallbackTimeInfo, flags portaudio.StreamCallbackFlags) {
		p.exchange(out, in, flags&portaudio.OutputUnderflow != 0, flags&portaudio.InputOverflow != 0)
	})
	if err != nil {
		return nil, fmt.Errorf("cannot open %q at %d Hz: %w; try another --device or --rate", output.Name, r.RateHz, err)
	}
	p.stream = card{s}
	return p, nil
}

type card struct{ *portaudio.Stream }

func (c card) Start() error {
	if err := c.Stream.Start(); err != nil {
		return fmt.Errorf("the sound card cannot start: %w; try another --device", err)
	}
	return nil
}

func (c card) Close() error { return errors.Join(c.Stream.Close(), portaudio.Terminate()) }
