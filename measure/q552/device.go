package q552

import (
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/internal/playback"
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
	s.device = tandem{d}
	if recorded, ok := d.(measure.Recorded); ok {
		s.device = recordedTandem{tandem{d}, recorded}
	}
	// Losses and delays add as they are, distortion and noise as powers.
	plain := func(a, b float64) float64 { return a + b }
	levels := func(a, b float64) float64 { return dsp.PowerDB(dsp.Power(a) + dsp.Power(b)) }
	ratios := func(a, b float64) float64 { return -levels(-a, -b) }
	return slices.Concat(tests, inTandem(s.transmission(), plain), inTandem(s.totalDistortion(), ratios), inTandem(s.weightedNoise(), levels))
}

func (s suite) transmission() []measure.Test {
	return slices.Concat(s.loss(), s.gainTracking(), s.frequencyResponse(), s.groupDelay())
}

func reaches(d channel.Device, from, to channel.Tap) bool {
	if recorded, ok := d.(measure.Recorded); ok {
		_, err := recorded.Playback(from, to)
		return err == nil
	}
	return channel.Wiring{In: []channel.Tap{from}, Out: []channel.Tap{to}}.Validate(d) == nil
}

// readUpTo reports how far a recording reaches, in a test that goes beyond the voice band.
// A missing path is left for the rig to report.
func (s suite) readUpTo(b *measure.Bench, d direction, top func(playback.Path) (hz float64, err error)) error {
	recorded, ok := s.device.(measure.Recorded)
	if !ok || !reaches(recorded, d.from, d.to) {
		return nil
	}
	path, _ := recorded.Playback(d.from, d.to)
	hz, err := top(path)
	b.Report("read up to", hz, "Hz")
	return err
}

// tandem shows the far line of a call as the output pcm, so that an input
// connection's procedure measures the whole.
type tandem struct{ channel.Device }

type recordedTandem struct {
	tandem
	whole measure.Recorded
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

func (t recordedTandem) Playback(in, _ channel.Tap) (playback.Path, error) {
	return t.whole.Playback(in, farLine)
}

// inTandem makes one test of each input test and the output test after it, with the allowances of both.
func inTandem(halves []measure.Test, add func(a, b float64) float64) (tests []measure.Test) {
	for pair := range slices.Chunk(halves, 2) {
		t, out := pair[0], pair[1].Mask
		t.ID = strings.TrimSuffix(t.ID, input.name) + "through"
		t.Mask.Min, t.Mask.Max = sum(t.Mask.Min, out.Min, add), sum(t.Mask.Max, out.Max, add)
		if t.Mask.Grade != measure.Unconfirmed {
			t.Mask.Grade = measure.Derived
		}
		tests = append(tests, t)
	}
	return tests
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
