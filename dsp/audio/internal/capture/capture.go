// Package capture finds G.711 calls in a pcap or pcapng file.
//
// The file is read several times, and never held. One pass finds the streams. Another
// takes the times and numbers of a chosen stream's packets, and lays them out. The
// last plays them.
package capture

import (
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"
	"time"
)

const (
	// RateHz is G.711's RTP clock.
	RateHz = 8000
	// MaxBytes is the size of the largest capture.
	MaxBytes = 1 << 30

	maxSamples = 4 * 3600 * RateHz
)

// ErrTooLarge reports a capture past [MaxBytes].
var ErrTooLarge = errors.New("the capture is past the limit of 1 GB; export the one call")

var errTooLong = errors.New("the call is past the limit of 4 hours; export a part of it")

// A File is a capture whose streams are known.
type File struct {
	in       *io.SectionReader
	streams  []*stream
	warnings []string
}

// Open finds the streams of a capture.
func Open(in *io.SectionReader) (*File, error) {
	if in.Size() > MaxBytes {
		return nil, ErrTooLarge
	}
	scan, err := newScanner(in)
	if err != nil {
		return nil, err
	}
	sources, err := survey(scan)
	if err != nil {
		return nil, err
	}
	f := &File{in: in, streams: joinSources(sources)}
	if errors.Is(scan.err, io.ErrUnexpectedEOF) {
		f.warnings = []string{"cut off in the middle of a packet"}
	} else if scan.err != nil {
		return nil, scan.err
	}
	pairStreams(f.streams)
	switch {
	case slices.ContainsFunc(f.streams, (*stream).readable):
		return f, nil
	case slices.ContainsFunc(f.streams, (*stream).encrypted):
		return nil, errors.New("the capture's RTP is encrypted (SRTP), and would read as noise; " + inTheClear)
	case scan.snapped >= fewestPackets:
		return nil, errors.New("the capture holds no G.711 RTP in whole packets, only their starts; capture again with tcpdump -s 0")
	}
	var codecs []string
	for _, s := range f.streams {
		codecs = append(codecs, s.codec())
	}
	only := ""
	if slices.Sort(codecs); len(codecs) > 0 {
		only = fmt.Sprintf(", only %.80s", strings.Join(slices.Compact(codecs), " and "))
	}
	return nil, fmt.Errorf("the capture holds no G.711 RTP%s; capture a call in PCMA or PCMU", only)
}

const inTheClear = "capture the call with encryption off, or where it has been decrypted"

// Stream describes one direction of a call.
type Stream struct {
	Number                int
	From, To              netip.AddrPort
	SSRC                  uint32
	Codec                 string
	StartSeconds, Seconds float64
	Packets               int
	Answer                int
}

// Streams lists them in the order that they start.
func (f *File) Streams() (all []Stream) {
	for _, s := range f.streams {
		t := s.sources[0]
		listed := Stream{s.number, t.from, t.to, t.ssrc, s.codec(), s.first.Sub(f.streams[0].first).Seconds(), s.last.Sub(s.first).Seconds(), s.packets, 0}
		if s.answer != nil {
			listed.Answer = s.answer.number
		}
		all = append(all, listed)
	}
	return all
}

// Call is streams on one clock.
type Call struct {
	Directions []*Direction
	Warnings   []string
}

// Call lays out the streams with the given numbers. One number stands for that stream and its
// answer, in the order that they start, and none for the call with the most packets.
func (f *File) Call(numbers ...int) (Call, error) {
	chosen, err := f.choose(numbers)
	if err != nil {
		return Call{}, err
	}
	call, start := Call{Warnings: slices.Clone(f.warnings)}, maxSamples
	origin := slices.MinFunc(chosen, func(a, b *stream) int { return a.first.Compare(b.first) }).first
	for _, s := range chosen {
		if s.last.Sub(origin) > duration(maxSamples) {
			return Call{}, errTooLong
		}
		packets, err := f.packets(s, origin)
		if err != nil {
			return Call{}, err
		}
		d := newDirection(f.in, s, packets)
		call.Directions, start = append(call.Directions, d), min(start, d.first())
	}
	if unused := len(f.streams) - len(chosen); unused > 0 && len(numbers) == 0 {
		call.Warnings = append(call.Warnings, fmt.Sprintf("other streams were not read: %d; tipring analyze lists them, and its --stream picks one", unused))
	}
	for i, d := range call.Directions {
		if d.startAt(start); d.Samples > maxSamples {
			return Call{}, errTooLong
		}
		if answer := d.stream.answer; answer != nil && answer.encrypted() {
			d.notes = append(d.notes, "its answer is encrypted (SRTP)")
		}
		if len(d.notes) > 0 || len(f.streams) > 1 {
			call.Warnings = append(call.Warnings, strings.Join(append([]string{fmt.Sprintf("channel %d is %v", i+1, d.stream)}, d.notes...), "; "))
		}
	}
	return call, nil
}

func (f *File) packets(s *stream, origin time.Time) ([]packet, error) {
	scan, err := newScanner(f.in)
	if err != nil {
		return nil, err
	}
	packets := s.readPackets(scan, origin)
	if !slices.ContainsFunc(packets, func(p packet) bool { return p.kind == voice }) {
		return nil, errChanged
	}
	return packets, nil
}

func (f *File) choose(numbers []int) (chosen []*stream, err error) {
	for _, n := range numbers {
		if n < 1 || n > len(f.streams) {
			return nil, fmt.Errorf("no stream %d; it has %d, numbered from 1", n, len(f.streams))
		}
		switch s := f.streams[n-1]; {
		case s.encrypted():
			return nil, fmt.Errorf("stream %d is encrypted (SRTP), and would read as noise; %s", n, inTheClear)
		case !s.readable():
			return nil, fmt.Errorf("stream %d is %s; pick one in PCMA or PCMU", n, s.codec())
		}
		chosen = append(chosen, f.streams[n-1])
	}
	if len(chosen) == 1 {
		return chosen[0].call(), nil
	} else if len(chosen) > 1 {
		return chosen, nil
	}
	most := 0
	for _, s := range f.streams {
		packets := 0
		for _, direction := range s.call() {
			packets += direction.voice
		}
		if s.readable() && packets > most {
			chosen, most = s.call(), packets
		}
	}
	return chosen, nil
}
