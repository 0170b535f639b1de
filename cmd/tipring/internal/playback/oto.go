//go:build !portaudio && (darwin || windows)

package playback

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ebitengine/oto/v3"
)

// system is all that oto offers: it plays on the system's choice, and has no microphone.
var system = Device{Name: "the system's output", RateHz: 48000, Outputs: 1, DefaultOutput: true}

// Devices lists the sound cards.
func Devices() ([]Device, error) { return []Device{system}, nil }

// Open opens a sound card in mono. Close the player afterwards.
func Open(r Request) (*Player, error) {
	if r.Mic {
		return nil, errors.New("--mic: this build has no microphone; use tipring serve, or build with PortAudio (make build)")
	}
	if _, err := chooseOutput([]Device{system}, r.Device); err != nil {
		return nil, err
	}
	r.RateHz = cmp.Or(r.RateHz, system.RateHz)
	context, ready, err := oto.NewContext(&oto.NewContextOptions{SampleRate: r.RateHz, ChannelCount: 1, Format: oto.FormatSignedInt16LE})
	if err == nil {
		<-ready
		err = context.Err()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot open the sound card at %d Hz: %w; try another --rate, or write the sound to a file with --wav FILE", r.RateHz, err)
	}
	c := &card{source: newPlayer(system.Name, r)}
	c.player, c.source.stream = context.NewPlayer(c), c
	c.player.SetBufferSize(2 * int(latency.Seconds()*float64(r.RateHz)))
	return c.source, nil
}

const latency = 200 * time.Millisecond

type card struct {
	source  *Player
	player  *oto.Player
	samples []int16
}

func (c *card) Read(dst []byte) (int, error) {
	c.samples = slices.Grow(c.samples[:0], len(dst)/2)[:len(dst)/2]
	c.source.render(c.samples, false)
	return binary.Encode(dst, binary.LittleEndian, c.samples)
}

func (c *card) Start() error {
	c.player.Play()
	return c.player.Err()
}

// Stop lets the card play what it holds. It is given silence meanwhile.
func (c *card) Stop() error {
	time.Sleep(2 * latency)
	return c.player.Err()
}

func (c *card) Close() error {
	c.player.Pause()
	return nil
}
