package kernel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/internal/kernel/kerneltest"
)

func TestElementwise(t *testing.T) {
	kernels := map[string]struct {
		run  func(dst, src []float32)
		want func(a, b float64) float64
	}{
		"AddScaled": {func(dst, src []float32) { kernel.AddScaled(dst, src, -0.625) }, func(a, b float64) float64 { return a - 0.625*b }},
		"Multiply":  {kernel.Multiply, func(a, b float64) float64 { return a * b }},
	}
	kerneltest.EachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(7, 7))
		for name, k := range kernels {
			for offset := range 16 {
				for n := 16; n <= 160; n += 16 {
					dst, src, tiny := uniform(r, n+16, offset), uniform(r, n, r.IntN(16)), r.IntN(n)
					dst[tiny], src[tiny] = 0x1p-41, -0x1p-42
					before := slices.Clone(dst)
					k.run(dst[:n], src)
					if dst[tiny] != 0 || !slices.Equal(dst[n:], before[n:]) {
						t.Fatalf("%s of %d: left %g unflushed, or wrote beyond the end", name, n, dst[tiny])
					}
					for i, x := range src {
						if want := k.want(float64(before[i]), float64(x)); !(math.Abs(float64(dst[i])-want) <= 0x1p-23) {
							t.Fatalf("%s of %d: element %d is %g, want %g", name, n, i, dst[i], want)
						}
					}
				}
			}
		}
	})
}

func TestAddWeightedRoundsAlikeAtAnyLength(t *testing.T) {
	kerneltest.EachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(9, 9))
		for n := range 40 {
			got, a, b := uniform(r, n+1, r.IntN(16)), uniform(r, n, r.IntN(16)), uniform(r, n, r.IntN(16))
			want := slices.Clone(got)
			for i := range n {
				want[i] += float32(0.3*a[i]) + float32(-0.7*b[i])
			}
			if kernel.AddWeighted(got[:n], a, b, 0.3, -0.7); !slices.Equal(got, want) {
				t.Fatalf("%d samples: got %g, want %g", n, got, want)
			}
		}
	})
}

func TestWidenAndNarrow(t *testing.T) {
	kerneltest.EachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(8, 8))
		for offset := range 16 {
			for n := 1; n <= 70; n++ {
				src, wide, back := uniform(r, n, offset), make([]float64, offset+n+1)[offset:], make([]float32, n+1)
				tiny := r.IntN(n)
				src[tiny] = 0x1p-41
				kernel.Widen(wide, src)
				if src[tiny] = 0; wide[tiny] != 0 || wide[n] != 0 {
					t.Fatalf("widening %d: left a tiny sample, or wrote beyond the end", n)
				}
				wide[tiny] = -0x1p-41
				if kernel.Narrow(back, wide[:n]); !slices.Equal(back, append(src, 0)) {
					t.Fatalf("%v came back as %v", src, back)
				}
			}
		}
	})
}
