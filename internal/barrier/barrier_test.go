package barrier

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestTheNearestPointOfADiscAndOfAHalfPlane(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	disc := Bound{Affine{[]float64{0, 0}, 1}, []Affine{{Slope: []float64{1, 0}}, {Slope: []float64{0, 1}}}}
	leftOfOne := Bound{Above: Affine{[]float64{-1, 0}, 1}}
	for range 50 {
		a, b := 2*random.NormFloat64(), 2*random.NormFloat64()
		far := max(math.Hypot(a, b), 1)
		for i, want := range [][2]float64{{a / far, b / far}, {min(a, 1), b}} {
			p, x := Programme{mat.NewDiagDense(2, []float64{1, 1}), []float64{-2 * a, -2 * b}, []Bound{disc, leftOfOne}[i : i+1]}, []float64{0, 0}
			if p.Minimise(x, 1, func(gap float64) bool { return gap < 1e-9 }); !(math.Hypot(x[0]-want[0], x[1]-want[1]) < 1e-4) {
				t.Errorf("bound %d, from (%g, %g): got %v, want %v", i, a, b, x, want)
			}
		}
	}
}
