package q552

import (
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/internal/tape"
)

// TestsOn returns those of [Tests] that need only the points pcm and line, to be
// made on any device. The port gives the limits and the nominal losses. The echo
// tests take the device with whatever is on its line.
//
// If the device has a far line too, the tests of both directions are also made
// from line to line. Their IDs end in ".through", and their limits are those of
// an input and an output connection together.
func TestsOn(d channel.Device, port channel.Port, spec Spec) []measure.Test {
	spec.MoreBalanceTestNetworks, spec.StabilityNetworks = nil, nil
	// Method c changes the termination, and b needs both directions.
	if spec.TBRLMethod != NominalLosses {
		spec.TBRLMethod = MeasuredLosses
	}
	if !reaches(d, line, pcm) || !reaches(d, pcm, line) {
		spec.TBRLMethod = NominalLosses
	}
	s := suite{port, spec, d}
	tests := slices.Concat(s.transmission(), s.singleFrequencyNoise(), s.totalDistortion(),
		s.outOfBandInput(), s.outOfBandOutput(), s.tbrl(), s.stability(), s.weightedNoise())
	if _, err := channel.Output(d, channel.Line.Far()); err != nil {
		return tests
	}
	s.device = farSide(d)
	halves := slices.Concat(s.transmission(), s.totalDistortion(), s.weightedNoise())
	for i := 0; i < len(halves); i += 2 {
		tests = append(tests, inTandem(halves[i], halves[i+1]))
	}
	return tests
}

func (s suite) transmission() []measure.Test {
	return slices.Concat(s.loss(), s.gainTracking(), s.frequencyResponse(), s.groupDelay())
}

func reaches(d channel.Device, from, to channel.Tap) bool {
	if shelf, recorded := d.(tape.Shelf); recorded {
		_, err := shelf.Deck(from, to)
		return err == nil
	}
	return channel.Wiring{In: []channel.Tap{from}, Out: []channel.Tap{to}}.Validate(d) == nil
}

// tandem shows the far line of a call as the output pcm, so that an input
// connection's procedure measures the whole.
type tandem struct{ channel.Device }

type recordedTandem struct {
	tandem
	shelf tape.Shelf
}

func farSide(d channel.Device) channel.Device {
	if shelf, recorded := d.(tape.Shelf); recorded {
		return recordedTandem{tandem{d}, shelf}
	}
	return tandem{d}
}

var farLine = channel.Tap{Point: channel.Line.Far(), RateHz: channel.FrameRateHz}

func (t tandem) Points() []channel.PointInfo {
	in, _ := channel.Input(t.Device, channel.Line) // Connect reports its absence
	out, _ := channel.Output(t.Device, farLine.Point)
	return []channel.PointInfo{in, {Point: channel.PCM, OutPeak: out.OutPeak, RateHz: out.RateHz}}
}

func (t tandem) Connect(w channel.Wiring) (channel.Stream, error) {
	w.Out = []channel.Tap{farLine}
	return t.Device.Connect(w)
}

func (t recordedTandem) Deck(in, _ channel.Tap) (tape.Deck, error) { return t.shelf.Deck(in, farLine) }

// inTandem adds the allowances of two halves: losses and delays as they are,
// noise and distortion as powers.
func inTandem(in, out measure.Test) measure.Test {
	add := func(a, b float64) float64 { return a + b }
	switch {
	case in.Unit == "dBm0p":
		add = func(a, b float64) float64 { return dsp.PowerDB(dsp.Power(a) + dsp.Power(b)) }
	case strings.Contains(in.ID, "distortion"):
		add = func(a, b float64) float64 { return -dsp.PowerDB(dsp.Power(-a) + dsp.Power(-b)) }
	}
	in.ID, in.Mask.Min, in.Mask.Max = strings.TrimSuffix(in.ID, "in")+"through", sum(in.Mask.Min, out.Mask.Min, add), sum(in.Mask.Max, out.Mask.Max, add)
	if in.Mask.Grade != measure.Unconfirmed {
		in.Mask.Grade = measure.Derived
	}
	return in
}

// sum adds two limits of one span, on both sides of each of their corners.
func sum(a, b measure.Limit, add func(a, b float64) float64) (both measure.Limit) {
	var xs []float64
	for _, corner := range slices.Concat(a, b) {
		xs = append(xs, corner.X)
	}
	slices.Sort(xs)
	for _, x := range slices.Compact(xs) {
		for _, side := range []float64{-1e-9, 1e-9} {
			ya, _ := measure.Mask{Min: a}.At(x + side)
			yb, _ := measure.Mask{Min: b}.At(x + side)
			if ya != nil && yb != nil {
				both = append(both, measure.Corner{X: x, Y: math.Round(add(*ya, *yb)*1e4) / 1e4})
			}
		}
	}
	return slices.Compact(both)
}
