package bench

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/dsp"
	"gonum.org/v1/gonum/stat"
)

func gaussianRows() (rows []row) {
	const samples, rms = 16000, 1000
	for _, block := range []int{160, 8, 1} {
		rows = append(rows, row{
			name:    fmt.Sprintf("Gaussian/block=%d", block),
			samples: samples,
			agree:   sameDistribution,
			prepare: func(tb testing.TB) (peer.Job, []peer.Job) {
				g, y := dsp.NewGaussian(1, "bench"), make([]float32, samples)
				return peer.NewJob("tipring", y, func() {
					for i := 0; i < samples; i += block {
						g.Add(y[i:i+block], rms)
					}
				}), peer.Noises(tb, samples, rms)
			},
		})
	}
	return rows
}

// sameDistribution is the two-sample Kolmogorov–Smirnov test at the 0.1% level.
func sameDistribution(ours, theirs []float64) error {
	slices.Sort(ours)
	slices.Sort(theirs)
	limit := 1.95 * math.Sqrt(1/float64(len(ours))+1/float64(len(theirs)))
	if distance := stat.KolmogorovSmirnov(ours, nil, theirs, nil); !(distance < limit) {
		return fmt.Errorf("the distributions are %.4f apart, beyond %.4f", distance, limit)
	}
	return nil
}
