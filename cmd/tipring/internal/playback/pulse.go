//go:build !portaudio && !darwin && !windows

package playback

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/jfreymuth/pulse"
	"github.com/tipring/tipring/dsp"
)

var errNoServer = errors.New("no sound server answers; start PulseAudio or PipeWire, or write the sound to a file with --wav FILE")

// server is a connection to PulseAudio, or to PipeWire, which speaks its protocol.
type server struct {
	*pulse.Client
	sinks   []*pulse.Sink
	sources []*pulse.Source
	devices []Device // the sinks, and then the sources
}

func connect() (*server, error) {
	client, err := pulse.NewClient(pulse.ClientApplicationName("tipring"))
	if err != nil {
		return nil, errNoServer
	}
	s := &server{Client: client}
	if s.sinks, err = client.ListSinks(); err == nil {
		s.sources, err = client.ListSources()
	}
	if err != nil || len(s.sinks) == 0 {
		client.Close()
		return nil, errNoCard
	}
	// Either default may be missing.
	out, outErr := client.DefaultSink()
	in, inErr := client.DefaultSource()
	for _, sink := range s.sinks {
		s.devices = append(s.devices, Device{
			Number: len(s.devices), Name: sink.Name(), RateHz: sink.SampleRate(), Outputs: len(sink.Channels()), DefaultOutput: outErr == nil && sink.ID() == out.ID(),
		})
	}
	for _, source := range s.sources {
		s.devices = append(s.devices, Device{
			Number: len(s.devices), Name: source.Name(), RateHz: source.SampleRate(), Inputs: len(source.Channels()), DefaultInput: inErr == nil && source.ID() == in.ID(),
		})
	}
	return s, nil
}

// Devices lists the sound cards.
func Devices() ([]Device, error) {
	s, err := connect()
	if err != nil {
		return nil, err
	}
	s.Close()
	return s.devices, nil
}

// Open opens a sound card in mono. Close the player afterwards.
func Open(r Request) (*Player, error) {
	s, err := connect()
	if err != nil {
		return nil, err
	}
	p, err := s.open(r)
	if err != nil {
		s.Close()
	}
	return p, err
}

func (s *server) open(r Request) (*Player, error) {
	output, err := chooseOutput(s.devices, r.Device)
	if err != nil {
		return nil, err
	}
	r.RateHz = cmp.Or(r.RateHz, min(max(output.RateHz, dsp.MinRateHz), dsp.MaxRateHz))
	p, c := newPlayer(output.Name, r), &card{server: s, latency: 200 * time.Millisecond}
	if r.Mic {
		input, err := chooseInput(s.devices, output, false)
		if err != nil {
			return nil, err
		}
		c.latency = 40 * time.Millisecond
		c.record, err = s.NewRecord(pulse.Int16Writer(func(in []int16) (int, error) {
			p.capture(in, false)
			return len(in), nil
		}), pulse.RecordSource(s.sources[input.Number-len(s.sinks)]), pulse.RecordSampleRate(r.RateHz), pulse.RecordLatency(0.01))
		if err != nil {
			return nil, fmt.Errorf("cannot open %q at %d Hz: %w; try another --rate", input.Name, r.RateHz, err)
		}
	}
	c.playback, err = s.NewPlayback(pulse.Int16Reader(func(out []int16) (int, error) {
		p.render(out, false)
		return len(out), nil
	}), pulse.PlaybackSink(s.sinks[output.Number]), pulse.PlaybackSampleRate(r.RateHz), pulse.PlaybackLatency(c.latency.Seconds()))
	if err != nil {
		return nil, fmt.Errorf("cannot open %q at %d Hz: %w; try another --device or --rate", output.Name, r.RateHz, err)
	}
	p.stream = c
	return p, nil
}

type card struct {
	server   *server
	playback *pulse.PlaybackStream
	record   *pulse.RecordStream // nil without a microphone
	latency  time.Duration
}

func (c *card) Start() error {
	c.playback.Start()
	if c.record != nil {
		c.record.Start()
	}
	return nil
}

// Stop lets the server play what it holds. It is given silence meanwhile.
func (c *card) Stop() error {
	time.Sleep(2 * c.latency)
	return nil
}

// Close ends the streams with the connection.
func (c *card) Close() error {
	c.server.Close()
	return nil
}
