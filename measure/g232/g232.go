package g232

import (
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/measure"
)

// Spec holds the choices that G.232 leaves to the operator.
type Spec struct {
	// EchoSuppressors says that the circuits may have echo suppressors or
	// concentrators, which tightens the go-to-return crosstalk (9.3).
	EchoSuppressors bool
}

// Tests returns the tests of a terminal, in the order of their clauses. Those of
// a pilot or of signalling are left out if the terminal has none.
func Tests(t fdm.Terminal, spec Spec) []measure.Test {
	s := suite{Spec: spec, terminal: t, unlocked: t}
	s.terminal.FrequencyErrorHz = 0
	return slices.Concat(
		s.attenuation(), s.outOfBandLoss(), s.groupDelay(), s.frequencyError(), s.carrierLeak(), s.linearity(), s.limiting(),
		s.crosstalk(), s.goToReturn(), s.noise(), s.returnLoss(), s.pilots(), s.signalling(), s.interruption(),
	)
}

type suite struct {
	Spec
	terminal fdm.Terminal // with its two carrier supplies locked
	unlocked fdm.Terminal
}

const (
	referenceHz = fdm.ReferenceHz
	channelUnit = "channel"
)

var (
	group    = channel.Tap{Point: fdm.Group, RateHz: fdm.GroupRateHz}
	channels = measure.Range(1, fdm.Channels, 1)
)

// voice is a channel's voice side, with room for what lies above its band.
func voice(n int) channel.Tap { return channel.Tap{Point: fdm.Voice(n), RateHz: 16000} }

// equipment is the part of a channel that is being measured.
type equipment struct{ sends, receives bool }

var (
	sender   = equipment{sends: true}
	receiver = equipment{receives: true}
	pair     = equipment{sends: true, receives: true}
)

// path is some equipment of one channel on a rig.
type path struct {
	*measure.Rig
	equipment
	n int
}

func (e equipment) connect(b *measure.Bench, t fdm.Terminal, n int) path {
	in, out := group, group
	if e.sends {
		in = voice(n)
	}
	if e.receives {
		out = voice(n)
	}
	return path{b.Connect(t, in, out), e, n}
}

// hzAt returns the frequency that stands for a voice frequency at one end of the path.
func (p path) hzAt(voiceSide bool, hz float64) float64 {
	if voiceSide {
		return math.Abs(hz)
	}
	return fdm.CarrierHz(p.n) - hz
}

// loss sends a voice frequency at 0 dBm0, and measures it selectively.
func (p path) loss(hz float64) measure.Reading {
	return p.Send(measure.Tone(p.hzAt(p.sends, hz), 0)).LevelAt(p.hzAt(p.receives, hz)).Below(0)
}

// steadyLoss is loss for a frequency at which a narrow filter may ring.
func (p path) steadyLoss(hz float64) measure.Reading {
	return steadyLevel(p.Rig, p.hzAt(p.receives, hz), measure.Tone(p.hzAt(p.sends, hz), 0)).Below(0)
}

// relative measures the loss at each frequency, less that at the reference.
func relative(loss func(hz float64) measure.Reading, frequencies []float64) []measure.Point {
	reference := loss(referenceHz).Value
	return measure.Over(frequencies, func(hz float64) measure.Reading { return loss(hz).Minus(reference) })
}

// everyChannel makes one measurement on each channel.
func everyChannel(procedure func(n int) []measure.Point) [][]measure.Point {
	curves := make([][]measure.Point, fdm.Channels)
	for i := range curves {
		curves[i] = procedure(i + 1)
	}
	return curves
}

// byChannel takes one reading of each channel.
func byChannel(read func(n int) measure.Reading) []measure.Point {
	return measure.Over(channels, func(n float64) measure.Reading { return read(int(n)) })
}

// worst returns at each x the point with the least margin or, where there is
// no limit, the one furthest from 0.
func worst(mask measure.Mask, curves [][]measure.Point) []measure.Point {
	margin := func(p measure.Point) float64 {
		if p.Min, p.Max = mask.At(p.X); p.Min == nil && p.Max == nil {
			return -math.Abs(p.Value)
		}
		return p.Margin()
	}
	points := slices.Clone(curves[0])
	for _, curve := range curves[1:] {
		for i, p := range curve {
			if margin(p) < margin(points[i]) {
				points[i] = p
			}
		}
	}
	return points
}

// ofWorstChannel completes a test whose procedure is made on every channel.
func ofWorstChannel(t measure.Test, procedure func(b *measure.Bench, n int) []measure.Point) measure.Test {
	t.Measure = func(b *measure.Bench) []measure.Point {
		return worst(b.Mask(), everyChannel(func(n int) []measure.Point { return procedure(b, n) }))
	}
	return t
}

func atLeast(y float64) measure.Mask { return measure.Mask{Grade: measure.Text, Min: measure.Flat(y)} }

func atMost(y float64) measure.Mask { return measure.Mask{Grade: measure.Text, Max: measure.Flat(y)} }
