package rational

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestRandomPolesAreFoundOnEitherSide(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	radPerSecond := floats.LogSpan(make([]float64, 180), 0.1, 1e8)
	for trial := range 20 {
		truth := Model{Residues: make([][]complex128, 3), Constants: []float64{0, 1, -2}}
		for range 1 + trial%9 {
			pole := cmplx.Rect(math.Pow(10, 7*random.Float64()), 0.5+2.5*random.Float64())
			if random.IntN(2) == 0 {
				pole = complex(real(pole), 0)
			}
			for i := range truth.Residues {
				residue := pole * complex(random.NormFloat64(), 0)
				if truth.Residues[i] = append(truth.Residues[i], residue); imag(pole) != 0 {
					truth.Residues[i] = append(truth.Residues[i], cmplx.Conj(residue))
				}
			}
			if truth.Poles = append(truth.Poles, pole); imag(pole) != 0 {
				truth.Poles = append(truth.Poles, cmplx.Conj(pole))
			}
		}
		responses := make([][]complex128, 3)
		for i := range responses {
			for _, w := range radPerSecond {
				responses[i] = append(responses[i], truth.At(i, complex(0, w)))
			}
		}
		model, worst := Fit(radPerSecond, responses, 1e-9, 30)
		if worst > 1e-9 || len(model.Poles) > len(truth.Poles)+2 {
			t.Errorf("trial %d: %d poles leave an error of %g, and there are %d", trial, len(model.Poles), worst, len(truth.Poles))
		}
		for _, pole := range truth.Poles {
			if !slices.ContainsFunc(model.Poles, func(p complex128) bool { return cmplx.Abs(p/pole-1) < 1e-4 }) {
				t.Errorf("trial %d: the pole %g is not among %g", trial, pole, model.Poles)
			}
		}
	}
}
