package channel

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/suggest"
)

// FrameRateHz is the codec's sample rate, which is the engine's clock.
const FrameRateHz = 8000

// Point names a place where a signal can enter or be heard.
type Point string

// The points of an [End].
const (
	PCM     Point = "pcm"   // in: to the decoder (Ti); out: from the encoder (To)
	TipRing Point = "port"  // out: across tip and ring at the port
	Line    Point = "line"  // in: a source behind the termination; out: across the termination
	Mouth   Point = "mouth" // in: into the telephone
	Ear     Point = "ear"   // out: from the telephone, with sidetone

	// A port with a schematic has these two as well. Pin passes the codec by. Supply is there if its [Ripple] has a Source.
	Pin    Point = "pin"    // in: at the decoder's pin; out: at the encoder's
	Supply Point = "supply" // in: on that source

	// Longitudinal points carry the mean voltage of tip and ring against earth.
	// As inputs they take a whole EMF, not half of one.
	Longitudinal     Point = "longitudinal"      // in: induced along the loop; out: at the port
	PortLongitudinal Point = "port.longitudinal" // in: in the port's path to earth; out: at the port
	LineLongitudinal Point = "line.longitudinal" // in: in the termination's path to earth; out: there

	// The inputs pcm and line of a second, identical port, which reach this one as crosstalk.
	NeighbourPCM  Point = "neighbour.pcm"
	NeighbourLine Point = "neighbour.line"
)

// PointInfo is the label on a point: what a test set may know about it.
type PointInfo struct {
	Point Point
	// InPeak and OutPeak are the nominal peak of a 0 dBm0 sine that enters or
	// leaves there. Each is 0 if the point does not work in that direction.
	InPeak, OutPeak float64
	// Digital points run at FrameRateHz only.
	Digital bool
	// RateHz is a rate that carries the point's whole band.
	RateHz int
}

// Tap is a point with the rate of its samples.
type Tap struct {
	Point  Point
	RateHz int
}

// Samples returns how many of the tap's samples start within the given frames
// of a stream, counted from 0: from included, to left out.
func (t Tap) Samples(from, to int64) int {
	if t.RateHz == FrameRateHz {
		return int(to - from)
	}
	before := func(frame int64) int64 { return (frame*int64(t.RateHz) + FrameRateHz - 1) / FrameRateHz }
	return int(before(to) - before(from))
}

// Wiring says what is connected to a device. An input that is left out is
// silent; a digital one gets the quiet code.
type Wiring struct {
	In, Out []Tap
	Seed    uint64 // of every noise source
	Tally   *Tally // if set, an [End] or a [Call] counts into it
}

// Device is anything that signals can pass through.
type Device interface {
	Points() []PointInfo
	Connect(Wiring) (Stream, error)
}

// Stream is a connected device.
type Stream interface {
	// Process advances by any number of frames. out and in follow the order of
	// the wiring, and each slice holds [Tap.Samples] for those frames; it
	// panics, naming the slice, if one is short. One slice may be both an input
	// and an output. Any other overlap of the two costs a copy, which may allocate.
	Process(out, in [][]float32, frames int)
	// LatencyFrames is how late every output is, rounded up to a whole sample
	// of each. The engine needs it to look ahead into band-limited signals; it
	// is no part of the circuit's delay.
	LatencyFrames() int
}

// Forgetful is a [Stream] whose outputs depend on no more than its latest inputs, and
// on the time. A test set need not run it through a long wait.
type Forgetful interface {
	Stream
	// MemoryFrames is how long an input goes on being heard.
	MemoryFrames() int
	// Leap moves its clock on. After MemoryFrames more of Process, its outputs are
	// what they would have been with no leap, noise and all.
	Leap(frames int64)
}

// Input finds a point of d that takes a signal.
func Input(d Device, p Point) (PointInfo, error) {
	return findPoint(d, p, "input", func(info PointInfo) bool { return info.InPeak > 0 })
}

// Output finds a point of d that gives a signal.
func Output(d Device, p Point) (PointInfo, error) {
	return findPoint(d, p, "output", func(info PointInfo) bool { return info.OutPeak > 0 })
}

func findPoint(d Device, p Point, role string, fits func(PointInfo) bool) (PointInfo, error) {
	var names []string
	for _, info := range d.Points() {
		if !fits(info) {
			continue
		}
		if info.Point == p {
			return info, nil
		}
		names = append(names, string(info.Point))
	}
	return PointInfo{}, fmt.Errorf("%.40q is not an %s of this scenario; %sits %ss are %s",
		p, role, suggest.Question(string(p), names), role, strings.Join(names, ", "))
}

// Validate reports whether d can be wired so.
func (w Wiring) Validate(d Device) error {
	for i, tap := range slices.Concat(w.In, w.Out) {
		find := Input
		if i >= len(w.In) {
			find = Output
		}
		info, err := find(d, tap.Point)
		switch {
		case err != nil:
			return err
		case info.Digital && tap.RateHz != FrameRateHz:
			return fmt.Errorf("%s is digital and runs at %d Hz, not %d; resample the signal", tap.Point, FrameRateHz, tap.RateHz)
		case tap.RateHz < dsp.MinRateHz || tap.RateHz > dsp.MaxRateHz:
			return fmt.Errorf("%s: a rate of %d Hz is outside the limit of %d to %d Hz", tap.Point, tap.RateHz, dsp.MinRateHz, dsp.MaxRateHz)
		}
	}
	return nil
}

// RateFor returns the lowest multiple of [FrameRateHz] at which an analogue
// point carries a frequency unharmed.
func RateFor(hz float64) int {
	rateHz := FrameRateHz
	for 0.45*float64(rateHz) < hz && rateHz < dsp.MaxRateHz {
		rateHz += FrameRateHz
	}
	return rateHz
}
