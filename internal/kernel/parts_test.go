package kernel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/internal/kernel/kerneltest"
)

func TestDeal(t *testing.T) {
	kerneltest.EachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(7, 7))
		for count := 1; count <= 13; count++ {
			phases, want, x := kernel.NewParts(count), kernel.NewParts(count), uniform(r, count*kernel.PartLength, count)
			for i, sample := range x {
				want[i%count][kernel.PartLength+i/count] = sample
			}
			if kernel.Deal(phases, x); !slices.Equal(phases, want) {
				t.Errorf("%d phases are dealt wrongly", count)
			}
		}
	})
}

func TestPartsConvolve(t *testing.T) {
	const size = kernel.PartLength
	kerneltest.EachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(6, 6))
		for count := 1; count <= 5; count++ {
			taps, inputs, oldest := kernel.NewParts(count), kernel.NewParts(count), r.IntN(count)
			var want [size]float64
			for i := range count {
				h, x := uniform(r, 2*size, 0), uniform(r, 2*size, r.IntN(16))
				clear(h[size:])
				// The paths lay a part out alike, so one may use another's.
				kernel.With(kernel.Go, func() { kernel.TransformParts(taps[i:i+1], h) })
				kernel.TransformParts(inputs[(oldest+i)%count:][:1], x)
				for m := range want {
					for k, tap := range h[:size] {
						want[m] += float64(tap) * float64(x[size+m-k])
					}
				}
			}
			var got [size]float32
			kernel.ConvolveParts(&got, taps, inputs, oldest)
			for m, y := range got {
				if !(math.Abs(float64(y)/size-want[m]) < 1e-5) {
					t.Fatalf("%d parts: output %d is %g, want %g", count, m, y/size, want[m])
				}
			}
		}
	})
}
