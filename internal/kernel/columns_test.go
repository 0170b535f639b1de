package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestColumnsAndLargestAgainstPlainLoops(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	random := func(n int) (xs []float64) {
		for range n {
			xs = append(xs, r.NormFloat64())
		}
		return xs
	}
	for _, path := range Paths() {
		With(path, func() {
			for n := 1; n < 70; n++ {
				rows := ColumnRows * (1 + n%11)
				dst, start, matrix, weights := random(rows), random(rows), random(rows*n), random(n)
				AddColumns(dst, start, matrix, weights)
				samples, most := make([]float32, n), float32(0)
				for i, want := range start {
					for j, weight := range weights {
						want, samples[j], most = want+weight*matrix[j*rows+i], float32(weight), max(most, float32(math.Abs(weight)))
					}
					if math.Abs(dst[i]-want) > 1e-12 {
						t.Fatalf("%v: row %d of %d columns is %g, not %g", path, i, n, dst[i], want)
					}
				}
				if got := Largest(samples); got != most {
					t.Fatalf("%v: the largest of %d is %g, not %g", path, n, got, most)
				}
			}
		})
	}
}
