package audio

import (
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"

	"github.com/tipring/tipring/dsp/audio/internal/capture"
)

// Stream is one direction of a call in a packet capture.
type Stream struct {
	// Number counts from 1, in the order that the streams start.
	Number int            `json:"stream"`
	From   netip.AddrPort `json:"from"`
	To     netip.AddrPort `json:"to"`
	SSRC   uint32         `json:"ssrc"` // the first, if it changes
	// Codec is such as "PCMA", "G.729", or "SRTP" for one that is encrypted.
	Codec        string  `json:"codec"`
	StartSeconds float64 `json:"start_seconds"`
	Seconds      float64 `json:"seconds"`
	Packets      int     `json:"packets"`
	// Answer is the number of the call's other direction, or 0.
	Answer int `json:"answer"`
	// Channel is the one that reads it, or 0.
	Channel int `json:"channel"`
}

// KeyPress is a key that a capture holds as a telephone event (RFC 4733).
type KeyPress struct {
	Key                   string
	StartSeconds, Seconds float64
	// LevelDBm0 is that which the sender states for each of its tones.
	LevelDBm0 float64
}

// Streams lists the RTP streams of a capture. It is nil for any other file.
func (r *Reader) Streams() (all []Stream) {
	c, ok := r.layout.decoded.(*callSamples)
	if !ok {
		return nil
	}
	for _, s := range c.file.Streams() {
		all = append(all, Stream{s.Number, s.From, s.To, s.SSRC, s.Codec, s.StartSeconds, s.Seconds, s.Packets, s.Answer, 0})
	}
	for i, d := range c.directions {
		all[d.Stream-1].Channel = i + 1
	}
	return all
}

// SelectStreams makes the given streams of a capture its channels, on one clock, and goes back
// to the start. One number stands for that stream and its answer, in the order that they start.
func (r *Reader) SelectStreams(numbers ...int) error {
	c, ok := r.layout.decoded.(*callSamples)
	if !ok {
		return fmt.Errorf("%s: it is no packet capture, and has no streams; pick a channel", r.name)
	}
	l, err := callLayout(c.file, numbers)
	if err != nil {
		return named(r.name, err)
	}
	*r = *readerOf(l, nil, r.name, r.closer)
	return nil
}

// KeyPresses returns the telephone events in the channels that Read gives.
func (r *Reader) KeyPresses() (all []KeyPress) {
	c, ok := r.layout.decoded.(*callSamples)
	if !ok {
		return nil
	}
	for i, d := range c.directions {
		for _, k := range d.Keys {
			if r.channel == 0 || r.channel == i+1 {
				all = append(all, KeyPress{k.Key, float64(k.Start) / capture.RateHz, float64(k.Samples) / capture.RateHz, k.LevelDBm0})
			}
		}
	}
	return all
}

func newCallReader(whole *io.SectionReader, stream io.Reader, name string) (*Reader, error) {
	file, copied, err := openCapture(whole, stream)
	if err != nil {
		return nil, named(name, err)
	}
	l, err := callLayout(file, nil)
	if err != nil {
		if copied != nil {
			copied.Close()
		}
		return nil, named(name, err)
	}
	return readerOf(l, nil, name, copied), nil
}

// openCapture takes the file itself, or nil for a stream. That is copied to a temporary
// file, which the closer removes, since a capture is read more than once.
func openCapture(file *io.SectionReader, stream io.Reader) (_ *capture.File, _ io.Closer, err error) {
	var copied io.Closer
	if file == nil {
		temporary, err := os.CreateTemp("", "tipring-*.pcap")
		if err != nil {
			return nil, nil, fmt.Errorf("a piped capture needs a temporary file (%s); name the capture's file instead", err.Error())
		}
		if copied = temporary; os.Remove(temporary.Name()) != nil { // Windows keeps a file that is open
			copied = removedOnClose{temporary}
		}
		size, err := io.Copy(temporary, io.LimitReader(stream, capture.MaxBytes+1))
		if err != nil {
			return nil, nil, errors.Join(err, copied.Close())
		}
		file = io.NewSectionReader(temporary, 0, size)
	}
	f, err := capture.Open(file)
	if err != nil && copied != nil {
		return nil, nil, errors.Join(err, copied.Close())
	}
	return f, copied, err
}

type removedOnClose struct{ file *os.File }

func (r removedOnClose) Close() error { return errors.Join(r.file.Close(), os.Remove(r.file.Name())) }

// callLayout has a channel for each direction.
func callLayout(file *capture.File, streams []int) (layout, error) {
	call, err := file.Call(streams...)
	if err != nil {
		return layout{}, err
	}
	l := layout{Format: Format{capture.RateHz, len(call.Directions), S16}, warnings: call.Warnings}
	frames, aLaw, muLaw := 0, false, false
	for _, d := range call.Directions {
		frames, aLaw, muLaw = max(frames, d.Samples), aLaw || d.ALaw, muLaw || d.MuLaw
	}
	// A file's law sets its 0 dBm0, so it is kept if there is but one.
	if !muLaw {
		l.Encoding = ALaw
	} else if !aLaw {
		l.Encoding = MuLaw
	}
	l.decoded, l.dataBytes = &callSamples{file: file, directions: call.Directions, format: l.Format}, int64(frames*l.frameBytes())
	return l, nil
}

// callSamples gives a call as interleaved samples, in whole frames and without end.
type callSamples struct {
	file             *capture.File
	directions       []*capture.Direction
	format           Format
	one, interleaved [blockSamples]float32
}

func (c *callSamples) Read(dst []byte) (int, error) {
	channels := len(c.directions)
	frames := min(len(dst)/c.format.frameBytes(), blockSamples/channels)
	for channel, d := range c.directions {
		if err := d.Read(c.one[:frames]); err != nil {
			return 0, err
		}
		for i, x := range c.one[:frames] {
			c.interleaved[i*channels+channel] = x
		}
	}
	n := frames * c.format.frameBytes()
	c.format.Encoding.encode(dst[:n], c.interleaved[:frames*channels])
	return n, nil
}
