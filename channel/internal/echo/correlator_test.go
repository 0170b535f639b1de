package echo

import (
	"math"
	"testing"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/internal/kernel/kerneltest"
)

func TestCorrelatorGivesDotProducts(t *testing.T) {
	kerneltest.EachPath(t, func(t *testing.T) {
		s, noise := newCorrelator(1024), dsp.NewGaussian(1, "correlator")
		random := func(n int) []float32 {
			x := make([]float32, n)
			noise.Add(x, 1)
			return x
		}
		for width := 1024; width > 0; width -= 3 * kernel.Lanes {
			outputs := block + width/kernel.Lanes%2*leadIn
			signal := random(width + outputs - 1)
			s.take(signal, width, outputs)
			for _, sizes := range [][2]int{{width, outputs}, {outputs, width}} {
				got, taps := random(sizes[0]), random(sizes[1])
				s.correlate(got, taps)
				for m, y := range got {
					want := 0.0
					for k, h := range taps {
						want += float64(h) * float64(signal[m+k])
					}
					if !(math.Abs(float64(y)-want) < 1e-3) {
						t.Fatalf("%d taps, output %d of %d: got %g, want %g", len(taps), m, len(got), y, want)
					}
				}
			}
		}
	})
}
