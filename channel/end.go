package channel

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
)

// End is a port with its loop: one end of a call, or a line card on the bench.
type End struct {
	Port       Port
	Loop       hybrid.Loop
	CableEarth hybrid.CableEarth
	Noise      LineNoise
	Telephone  Telephone
	// NewCanceller makes the echo canceller of each stream; nil means none.
	NewCanceller func(seed uint64) (Canceller, error)
	// Changes happen to it as time passes, in order.
	Changes []Change
	// Soak takes the port through the swings of its [Drift].
	Soak bool
}

// Terminated returns the port with z straight across it, as a test set has it.
func (p Port) Terminated(z hybrid.Impedance) End {
	return End{Port: p, Loop: hybrid.Loop{Termination: z}}
}

// Points implements [Device].
func (e End) Points() []PointInfo {
	digital := e.Port.Law.Peak()
	in := zeroDBmPeak * dsp.Amplitude(e.Port.Input.LevelDBr)
	out := zeroDBmPeak * dsp.Amplitude(e.Port.Output.LevelDBr)
	points := []PointInfo{
		{Point: PCM, InPeak: digital, OutPeak: digital, Digital: true, RateHz: FrameRateHz},
		{Point: TipRing, OutPeak: out, RateHz: FrameRateHz},
		{Point: Line, InPeak: in, OutPeak: out, RateHz: FrameRateHz},
		{Point: Mouth, InPeak: in * dsp.Amplitude(e.Telephone.SLRdB), RateHz: FrameRateHz},
		{Point: Ear, OutPeak: out * dsp.Amplitude(-e.Telephone.RLRdB), RateHz: FrameRateHz},
		{Point: Longitudinal, InPeak: zeroDBmPeak, OutPeak: zeroDBmPeak, RateHz: FrameRateHz},
		{Point: PortLongitudinal, InPeak: zeroDBmPeak, OutPeak: zeroDBmPeak, RateHz: FrameRateHz},
		{Point: LineLongitudinal, InPeak: zeroDBmPeak, OutPeak: zeroDBmPeak, RateHz: FrameRateHz},
		{Point: NeighbourPCM, InPeak: digital, Digital: true, RateHz: FrameRateHz},
		{Point: NeighbourLine, InPeak: in, RateHz: FrameRateHz},
	}
	if e.Port.Schematic.Circuit != nil {
		points = append(points, PointInfo{Point: Pin, InPeak: digital, OutPeak: digital, RateHz: FrameRateHz})
	}
	if e.Port.Ripple.Source != "" {
		points = append(points, PointInfo{Point: Supply, InPeak: zeroDBmPeak, RateHz: FrameRateHz})
	}
	return points
}

// Validate reports whether the end can be simulated. One whose stability is
// unknown can; [End.CheckStability] tells of that.
func (e End) Validate() error {
	last := 0.0
	for _, change := range e.Changes {
		if !(change.AtSeconds >= last) {
			return fmt.Errorf("the change at %g s is out of order; list them from 0 s on", change.AtSeconds)
		}
		if err := change.To.Validate(); err != nil {
			return err
		}
		last = change.AtSeconds
	}
	if err := cmp.Or(e.Port.Validate(), e.Loop.Validate(), e.Noise.validate()); err != nil {
		return err
	}
	if err := e.CheckStability(); !errors.Is(err, hybrid.ErrStabilityUnknown) {
		return err
	}
	return nil
}

// Connect implements [Device].
func (e End) Connect(w Wiring) (Stream, error) {
	b, err := newBoard(e, w)
	if err != nil {
		return nil, err
	}
	s, err := b.addEnd(e, "", false)
	if err != nil {
		return nil, err
	}
	b.noteLead(s.heard.lead)
	b.digital = func(frames int) {
		s.law.Quantise(s.toDecoder.samples, s.toDecoder.samples)
		s.convert(part{0, frames}, part{0, frames})
	}
	if s.timed || len(e.Changes) > 0 || s.canceller != nil || slices.ContainsFunc(slices.Concat(w.In, w.Out), func(t Tap) bool { return t.RateHz%FrameRateHz != 0 }) {
		return b, nil
	}
	return forgetful{b, s}, nil
}

// forgetful is an end that has only its filters to remember by. No signal passes two of them.
type forgetful struct {
	*board
	end *endStream
}

func (f forgetful) MemoryFrames() int {
	return int(min(math.Ceil(f.end.memorySeconds*FrameRateHz), 1e9)) + f.LatencyFrames()
}

func (f forgetful) Leap(frames int64) {
	f.frame += frames
	if f.end.decoder.leap(frames); f.end.echo != nil {
		f.end.encoder.leap(frames)
	}
	if f.end.tones != nil {
		f.end.tones.leap(frames)
	}
	for _, n := range f.end.partsNoise {
		n.white.Skip(int64(n.Samples(0, frames)))
	}
}
