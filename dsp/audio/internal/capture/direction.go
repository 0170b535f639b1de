package capture

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/dtmf"
	"github.com/tipring/tipring/internal/g711"
)

// A Direction is one side of a call, which is read from the call's start.
type Direction struct {
	Stream      int // its number
	ALaw, MuLaw bool
	Samples     int
	Keys        []Key

	stream *stream
	notes  []string
	slots  []slot // in the order that they are played
	hushes []hush

	file     *io.SectionReader
	scan     *scanner
	ordinal  int32           // of the scanner's next packet
	wanted   []bool          // by ordinal
	early    map[int32]sound // packets that the scanner has passed, and that are yet to be played
	playing  []float32       // the samples of slots[0]
	position int
	noise    *dsp.Gaussian
}

// A slot is the place of a voice packet.
type slot struct{ ordinal, start int32 }

type sound struct {
	law   g711.Law
	codes []byte
}

// newDirection lays out a stream, with time 0 at the arrival of the call's first packet.
func newDirection(file *io.SectionReader, s *stream, packets []packet) *Direction {
	d := &Direction{
		Stream: s.number, ALaw: s.hasLaw(pcma), MuLaw: s.hasLaw(pcmu), stream: s, file: file,
		wanted: make([]bool, s.packets), early: map[int32]sound{}, noise: dsp.NewGaussian(uint64(s.number), "comfort noise"),
	}
	l := newLayout(packets)
	transit := l.leastTransit()
	d.slots = make([]slot, len(l.voice))
	for i, p := range l.voice {
		p.start += transit
		d.slots[i], d.wanted[p.ordinal], d.Samples = slot{p.ordinal, p.start}, true, max(d.Samples, int(p.start)+int(p.size))
	}
	slices.SortStableFunc(d.slots, func(a, b slot) int { return cmp.Compare(a.start, b.start) })
	otherEvents, otherCodecs := d.signalling(packets, l), 0
	for _, p := range packets {
		if p.kind == otherCodec && p.size > 0 {
			otherCodecs++
		}
	}
	var keys strings.Builder
	for _, k := range d.Keys {
		keys.WriteString(k.Key)
		d.Samples = max(d.Samples, k.Start+k.Samples)
	}
	note := func(count int, format string, more ...any) {
		if count > 0 {
			d.notes = append(d.notes, fmt.Sprintf(format, append([]any{count}, more...)...))
		}
	}
	note(l.lost, "packets lost, and read as silence: %d")
	if l.timed {
		note(int(l.slips), "slips of its timestamps, mended by arrival: %d (the first by %g ms, at %.2f s)", float64(l.slipSamples)/ms, float64(l.firstSlip+transit)/RateHz)
	} else {
		d.notes = append(d.notes, "its arrival times do not keep pace with its sound, so timestamps alone place it, and a delay is in doubt")
	}
	note(l.sources, "changes of source, joined: %d")
	note(l.renumberings, "jumps in its sequence numbers, which are no loss: %d")
	if d.ALaw && d.MuLaw {
		d.notes = append(d.notes, "it changes its law, and each packet is read in its own")
	}
	note(otherCodecs, "packets that are not G.711, read as silence: %d")
	note(len(d.hushes), "comfort noise packets (RFC 3389), played as white noise of their level: %d")
	note(len(d.Keys), "keys sent as telephone events (RFC 4733), played as their tones: %d (%.40s)", keys.String())
	note(otherEvents, "other telephone events, left out: %d")
	return d
}

// first returns the time of the first sound.
func (d *Direction) first() int {
	first := int(d.slots[0].start)
	if len(d.Keys) > 0 {
		first = min(first, d.Keys[0].Start)
	}
	if len(d.hushes) > 0 {
		first = min(first, d.hushes[0].from)
	}
	return first
}

// startAt makes a time the start of the call.
func (d *Direction) startAt(origin int) {
	for i := range d.slots {
		d.slots[i].start -= int32(origin)
	}
	for i := range d.Keys {
		d.Keys[i].Start -= origin
	}
	for i := range d.hushes {
		d.hushes[i].from, d.hushes[i].to = d.hushes[i].from-origin, min(d.hushes[i].to, 4*maxSamples)-origin
	}
	d.Samples -= origin
}

// Read fills dst with the next samples, and with silence past the end.
func (d *Direction) Read(dst []float32) error {
	from, to := d.position, d.position+len(dst)
	d.position = to
	d.fill(dst, from)
	for len(d.slots) > 0 && int(d.slots[0].start) < to {
		if len(d.playing) == 0 {
			s, err := d.fetch(d.slots[0].ordinal)
			if err != nil {
				return err
			}
			d.playing = slices.Grow(d.playing, len(s.codes))[:len(s.codes)]
			s.law.DecodeFloat(d.playing, s.codes)
		}
		start, end := int(d.slots[0].start), int(d.slots[0].start)+len(d.playing)
		if len(d.slots) > 1 { // of two that overlap, the later is heard
			end = min(end, int(d.slots[1].start))
		}
		if at := max(start, from); at < end {
			copy(dst[at-from:], d.playing[at-start:end-start])
		}
		if end > to {
			break
		}
		d.slots, d.playing = d.slots[1:], d.playing[:0]
	}
	return nil
}

// fill writes what is heard where no voice packet is.
func (d *Direction) fill(dst []float32, from int) {
	part := func(start, end int) []float32 {
		return dst[min(max(start-from, 0), len(dst)):min(max(max(start, end)-from, 0), len(dst))]
	}
	clear(dst)
	if d.ALaw && !d.MuLaw {
		for i := range dst {
			dst[i] = 0x1p-12 // A-law has no zero
		}
	}
	for len(d.hushes) > 0 && d.hushes[0].to <= from {
		d.hushes = d.hushes[1:]
	}
	for _, h := range d.hushes {
		if h.from >= from+len(dst) {
			break
		}
		noise := part(h.from, h.to)
		clear(noise)
		d.noise.Add(noise, float32(dsp.Amplitude(h.levelDBov)))
	}
	for _, k := range d.Keys {
		const fullScaleDBm0 = 3.15
		tones := part(k.Start, k.Start+k.Samples)
		if len(tones) == 0 {
			continue
		}
		low, high := dtmf.Hz(k.Key)
		peak := min(dsp.Amplitude(k.LevelDBm0-fullScaleDBm0), 0.48)
		for i := range tones {
			turn := 2 * math.Pi * float64(max(from-k.Start, 0)+i) / RateHz
			tones[i] = float32(peak * (math.Sin(low*turn) + math.Sin(high*turn)))
		}
	}
}

// fetch reads on to a packet, and keeps those that have overtaken it.
func (d *Direction) fetch(ordinal int32) (s sound, err error) {
	if s, ok := d.early[ordinal]; ok {
		delete(d.early, ordinal)
		return s, nil
	}
	if d.scan == nil {
		if d.scan, err = newScanner(d.file); err != nil {
			return s, err
		}
	}
	for int(d.ordinal) < len(d.wanted) && d.scan.next() {
		i := d.stream.sourceOf(d.scan)
		if i < 0 {
			continue
		}
		if s = (sound{g711.MuLaw, d.stream.sources[i].soundBytes(d.scan.Payload)}); d.scan.PayloadType == pcma {
			s.law = g711.ALaw
		}
		if d.ordinal++; d.ordinal-1 == ordinal {
			return s, nil
		} else if d.wanted[d.ordinal-1] {
			d.early[d.ordinal-1] = sound{s.law, bytes.Clone(s.codes)}
		}
	}
	return s, errChanged
}

var errChanged = errors.New("the capture changed while it was read; stop capturing first")
