package scenarios

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
)

// wired is a scenario with noise at every input and a recorder at every output.
type wired struct {
	wiring  channel.Wiring
	stream  channel.Stream
	in, out [][]float32 // whole recordings
	frame   int64
	block   [][]float32
}

const wiredFrames = 4096

func wire(tb testing.TB, s *Scenario, analogueRateHz int, without ...string) *wired {
	tb.Helper()
	w := &wired{wiring: channel.Wiring{Seed: 1}}
	for _, info := range s.Device().Points() {
		if slices.ContainsFunc(without, func(part string) bool { return strings.Contains(string(info.Point), part) }) {
			continue
		}
		tap := channel.Tap{Point: info.Point, RateHz: info.RateHz}
		if !info.Digital {
			tap.RateHz = max(tap.RateHz, analogueRateHz)
		}
		if info.InPeak > 0 {
			samples := make([]float32, tap.Samples(0, wiredFrames))
			dsp.NewGaussian(1, string(tap.Point)).Add(samples, float32(info.InPeak/10))
			w.wiring.In, w.in = append(w.wiring.In, tap), append(w.in, samples)
		}
		if info.OutPeak > 0 {
			w.wiring.Out, w.out = append(w.wiring.Out, tap), append(w.out, make([]float32, tap.Samples(0, wiredFrames)))
		}
	}
	var err error
	if w.stream, err = s.Device().Connect(w.wiring); err != nil {
		tb.Fatal(err)
	}
	w.block = make([][]float32, len(w.in)+len(w.out))
	return w
}

func (w *wired) advance(frames int64) {
	to := min(w.frame+frames, wiredFrames)
	in, out := w.block[:len(w.in)], w.block[len(w.in):]
	for i, tap := range w.wiring.In {
		in[i] = w.in[i][tap.Samples(0, w.frame):tap.Samples(0, to)]
	}
	for i, tap := range w.wiring.Out {
		out[i] = w.out[i][tap.Samples(0, w.frame):tap.Samples(0, to)]
	}
	w.stream.Process(out, in, int(to-w.frame))
	w.frame = to
}

// rarePoints are left out where many scenarios are tried, as each pair of points is a path to compile.
var rarePoints = []string{"neighbour", ".longitudinal"}

func everyOutput(tb testing.TB, s *Scenario) [][]float32 {
	w := wire(tb, s, channel.FrameRateHz, rarePoints...)
	w.advance(wiredFrames)
	return w.out
}

// streamCases are scenarios, beyond the built-ins, that use all of the engine.
var streamCases = [][]string{
	{"usa", "loop.cable=0.5mm", "loop.termination=usa", "port.spur.level_dbm0=-40", "port.converter.third_harmonic_db=-40"},
}

func TestBlocksChangeNothingAndAllocateNothing(t *testing.T) {
	cases := streamCases
	for _, name := range Builtins() {
		cases = append(cases, []string{name})
	}
	for i, c := range cases {
		s, rateHz := load(t, c[0], c[1:]...), channel.FrameRateHz
		without := rarePoints
		if i == 0 {
			rateHz, without = 11025, nil
		}
		whole := wire(t, s, rateHz, without...)
		whole.advance(wiredFrames)
		for _, block := range []int64{1, 7, 160} {
			w := wire(t, s, rateHz, without...)
			if allocations := testing.AllocsPerRun(10, func() { w.advance(block) }); allocations > 0 {
				t.Errorf("%v allocates in blocks of %d", c, block)
			}
			for w.frame < wiredFrames {
				w.advance(block)
			}
			for o, samples := range w.out {
				for k, x := range samples {
					if math.Float32bits(x) != math.Float32bits(whole.out[o][k]) || x != x {
						t.Fatalf("%v in blocks of %d: %s sample %d is %g, not %g", c, block, w.wiring.Out[o].Point, k, x, whole.out[o][k])
					}
				}
			}
		}
	}
}
