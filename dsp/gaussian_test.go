package dsp

import (
	"math"
	"slices"
	"testing"

	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/internal/kernel/kerneltest"
)

func unitNoise(seed uint64, stream string, n int) []float32 {
	z := make([]float32, n)
	NewGaussian(seed, stream).Add(z, 1)
	return z
}

func TestGaussianFollowsTheNormalLawIntoItsTails(t *testing.T) {
	// The twins agree sample by sample, so the fastest path speaks for all.
	blocks := 1 << 15 // 77 samples beyond 5σ
	if kernel.Active() < kernel.AVX2 {
		blocks = 1 << 10
	}
	const perSigma, reach = 2, 7
	var counts [2 * reach * perSigma]float64
	g, z := NewGaussian(1, "tails"), make([]float32, 4096)
	for range blocks {
		clear(z)
		g.Add(z, perSigma)
		for _, v := range z {
			counts[int(float64(v)+reach*perSigma)]++
		}
	}
	below := func(bin int) float64 { return math.Erfc((reach-float64(bin)/perSigma)/math.Sqrt2) / 2 }
	for bin, got := range counts {
		want := float64(blocks*len(z)) * (below(bin+1) - below(bin))
		if math.Abs(got-want) > 4*math.Sqrt(want)+1 {
			t.Errorf("from %gσ: %g samples, want %.1f", float64(bin)/perSigma-reach, got, want)
		}
	}
}

func TestGaussianIsWhiteAndItsStreamsIndependent(t *testing.T) {
	const n, lags = 1 << 16, 70 // beyond two of the kernel's blocks
	z := unitNoise(1, "a", n+lags)
	for name, other := range map[string][]float32{"itself": z, "another name": unitNoise(1, "b", n), "another seed": unitNoise(2, "a", n)} {
		for lag := range lags {
			if lag == 0 && name == "itself" {
				continue
			}
			var samples, powers float64
			for i := range n {
				a, b := float64(z[i+lag]), float64(other[i])
				samples += a * b
				powers += (a*a - 1) * (b*b - 1) / 2
			}
			if worst := max(math.Abs(samples), math.Abs(powers)) / math.Sqrt(n); !(worst < 4.5) {
				t.Errorf("correlation with %s at lag %d is %.1f standard errors", name, lag, worst)
			}
		}
	}
}

func TestGaussianIsTheSameAtAnyBlockSize(t *testing.T) {
	kerneltest.EachPath(t, func(t *testing.T) {
		signal := unitNoise(1, "signal", 10000)
		want := slices.Clone(signal)
		for i, z := range unitNoise(1, "noise", len(signal)) {
			want[i] += float32(0.3 * z)
		}
		for _, size := range []int{1, 7, 33, 160, 4096} {
			g, got := NewGaussian(1, "noise"), slices.Clone(signal)
			for block := range slices.Chunk(got, size) {
				g.Add(block, 0.3)
			}
			if i := firstDifference(got, want); i >= 0 {
				t.Errorf("blocks of %d: sample %d is %g, want %g", size, i, got[i], want[i])
			}
			if n := testing.AllocsPerRun(5, func() { g.Add(got[:size], 1) }); n != 0 {
				t.Errorf("blocks of %d: %g allocations", size, n)
			}
		}
	})
}
