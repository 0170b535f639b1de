package playback

import (
	"math"
	"slices"
	"testing"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
	"pgregory.net/rapid"
)

type tape []float32

func (t *tape) Write(src []float32) error {
	*t = append(*t, src...)
	return nil
}

func limit(samples []float32, gainDB float64, block int) tape {
	var out tape
	l := NewLimiter(&out, testRateHz, gainDB)
	for part := range slices.Chunk(samples, block) {
		_ = l.Write(part) // a tape cannot fail
	}
	return out
}

func TestNothingPassesTheCeilingAtAnyBlockSize(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		samples := append(rapid.SliceOf(rapid.Float32()).Draw(t, "samples"), float32(math.NaN()), float32(math.Inf(-1)), 1)
		gainDB := rapid.Float64Range(-60, 60).Draw(t, "gain")
		out := limit(samples, gainDB, len(samples))
		for _, x := range out {
			if !(math.Abs(float64(x)) <= 0.25119) {
				t.Fatalf("%g is above -12 dBFS", x)
			}
		}
		if !slices.Equal(out, limit(samples, gainDB, 1)) {
			t.Fatal("the output depends on the block")
		}
	})
}

func TestLimiterKeepsAToneCleanAndThenLetsGo(t *testing.T) {
	samples := make([]float32, 3*testRateHz)
	dsp.NewTone(1020, 1, testRateHz).Add(samples[:testRateHz])
	dsp.NewTone(1020, 0.1, testRateHz).Add(samples[testRateHz:])
	out := limit(samples, 6, 160)

	loud := measure.Recording{Samples: out[testRateHz/10 : testRateHz], RateHz: testRateHz, Peak: 1}
	if level, clean := loud.Level(), loud.SignalToDistortion(1020).Value; math.Abs(level+12) > 0.05 || clean < 60 {
		t.Errorf("a loud tone comes out at %.2f dBFS, %.1f dB above its distortion", level, clean)
	}
	for i := 2 * testRateHz; i < len(out); i++ {
		if want := float64(samples[i]) * math.Pow(10, 0.3); math.Abs(float64(out[i])-want) > 0.501/fullScale {
			t.Fatalf("sample %d of a quiet tone is %g, want %g", i, out[i], want)
		}
	}
}
