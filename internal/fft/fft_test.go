package fft

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/tipring/tipring/internal/kernel/kerneltest"
	"gonum.org/v1/gonum/dsp/fourier"
)

func TestAgainstGonum(t *testing.T) {
	kerneltest.EachPath(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(1, 2))
		for n := 2; n <= 1<<16; n *= 2 {
			x, wide := make([]float32, n), make([]float64, n)
			for i := range x {
				x[i] = float32(random.NormFloat64())
				wide[i] = float64(x[i])
			}
			lines := Lines(x, n)
			for k, want := range fourier.NewFFT(n).Coefficients(nil, wide) {
				if cmplx.Abs(lines[k]-want) > 1e-6*math.Sqrt(float64(n)) {
					t.Fatalf("n = %d: line %d is %v, want %v", n, k, lines[k], want)
				}
			}
			for i, y := range Signal(lines) {
				if math.Abs(float64(y)/float64(n)-wide[i]) > 2e-6 {
					t.Fatalf("n = %d: sample %d comes back as %v, not %v", n, i, y/float32(n), x[i])
				}
			}
		}
	})
}
