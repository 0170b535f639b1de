// Package rational finds the poles behind frequency responses, by Gustavsen and
// Semlyen's vector fitting in its relaxed form. Poles may lie on either side.
package rational

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Model is responses of the form constant + Σ residue/(s − pole), which share their poles.
type Model struct {
	// Poles are in radians a second. A complex one is followed by its conjugate.
	Poles     []complex128
	Residues  [][]complex128 // by response, then by pole
	Constants []float64
}

// At returns one of the responses.
func (m Model) At(response int, s complex128) complex128 {
	sum := complex(m.Constants[response], 0)
	for k, pole := range m.Poles {
		sum += m.Residues[response][k] / (s - pole)
	}
	return sum
}

// Fit adds poles until the error is within tolerance, or there are mostPoles.
// The error is the worst of any response, as a share of that response's peak.
func Fit(radPerSecond []float64, responses [][]complex128, tolerance float64, mostPoles int) (best Model, worst float64) {
	return (&fitter{radPerSecond: radPerSecond, responses: responses}).fit(tolerance, mostPoles)
}

// FitStable is [Fit] with every pole on the left.
func FitStable(radPerSecond []float64, responses [][]complex128, tolerance float64, mostPoles int) Model {
	best, _ := (&fitter{radPerSecond: radPerSecond, responses: responses, stable: true}).fit(tolerance, mostPoles)
	return best
}

func (f *fitter) fit(tolerance float64, mostPoles int) (best Model, worst float64) {
	for _, response := range f.responses {
		peak := math.SmallestNonzeroFloat32
		for _, h := range response {
			peak = max(peak, cmplx.Abs(h))
		}
		f.peaks = append(f.peaks, peak)
	}
	var poles []complex128
	best = f.model(nil)
	worst, where := f.miss(best)
	for worst > tolerance && len(poles) < mostPoles {
		// One at a time while they are few, so that none is left over with nothing to do.
		if len(poles) < 12 || len(poles)+1 == mostPoles {
			poles = append(poles, complex(-1.1*where, 0))
		} else {
			poles = append(poles, complex(-0.3*where, where), complex(-0.3*where, -where))
		}
		for before, round := math.Inf(1), 0; round < 8 && worst > tolerance; round++ {
			poles = f.relocate(poles)
			for i, pole := range poles {
				if f.stable && real(pole) > 0 {
					poles[i] = -cmplx.Conj(pole)
				}
			}
			model := f.model(poles)
			var miss float64
			if miss, where = f.miss(model); miss < worst {
				best, worst = model, miss
			}
			if !(miss < 0.7*before) {
				break
			}
			before = miss
		}
	}
	return best, worst
}

type fitter struct {
	radPerSecond []float64
	responses    [][]complex128
	peaks        []float64
	stable       bool
}

// miss returns a model's worst error, and the frequency of it.
func (f *fitter) miss(m Model) (worst, radPerSecond float64) {
	radPerSecond = f.radPerSecond[0]
	for i, response := range f.responses {
		for k, w := range f.radPerSecond {
			if miss := cmplx.Abs(m.At(i, complex(0, w))-response[k]) / f.peaks[i]; !(miss <= worst) {
				worst, radPerSecond = miss, w
			}
		}
	}
	return worst, radPerSecond
}

// basis returns, at each frequency, the partial fractions that have real
// weights, and last a 1.
func (f *fitter) basis(poles []complex128) [][]complex128 {
	rows := make([][]complex128, len(f.radPerSecond))
	for k, w := range f.radPerSecond {
		rows[k] = make([]complex128, len(poles)+1)
		for i, pole := range poles {
			rows[k][i] = 1 / (complex(0, w) - pole)
			if imag(pole) < 0 {
				upper, lower := rows[k][i-1], rows[k][i]
				rows[k][i-1], rows[k][i] = upper+lower, 1i*(upper-lower)
			}
		}
		rows[k][len(poles)] = 1
	}
	return rows
}

func setComplex(a *mat.Dense, row, column int, z complex128) {
	a.Set(2*row, column, real(z))
	a.Set(2*row+1, column, imag(z))
}

// model finds the residues that go best with the poles.
func (f *fitter) model(poles []complex128) Model {
	basis, n := f.basis(poles), len(poles)+1
	a := mat.NewDense(2*len(basis), n+len(f.responses), nil)
	for k, row := range basis {
		for i, z := range row {
			setComplex(a, k, i, z)
		}
		for i, response := range f.responses {
			setComplex(a, k, n+i, response[k])
		}
	}
	m := Model{Poles: slices.Clone(poles)}
	for _, weights := range leastSquares(a, n) {
		residues := make([]complex128, len(poles))
		for i, pole := range poles {
			if residues[i] = complex(weights[i], 0); imag(pole) < 0 {
				residues[i-1], residues[i] = complex(weights[i-1], weights[i]), complex(weights[i-1], -weights[i])
			}
		}
		m.Residues, m.Constants = append(m.Residues, residues), append(m.Constants, weights[n-1])
	}
	return m
}

// relocate finds σ such that σ and each σ·response have the given poles. The
// zeros of σ are better ones.
func (f *fitter) relocate(poles []complex128) []complex128 {
	basis, n := f.basis(poles), len(poles)+1
	joint, each := mat.NewDense(len(f.responses)*n+1, n+1, nil), mat.NewDense(max(2*len(basis), 2*n), 2*n, nil)
	for i, response := range f.responses {
		each.Zero()
		for k, row := range basis {
			for j, z := range row {
				setComplex(each, k, j, z)
				setComplex(each, k, n+j, -z*response[k]/complex(f.peaks[i], 0))
			}
		}
		// The lower right of the triangle is what bears on σ alone.
		triangulate(each)
		for row := range n {
			copy(joint.RawRowView(i*n + row)[row:], each.RawRowView(n + row)[n+row:])
		}
	}
	mean := joint.RawRowView(len(f.responses) * n) // of σ's real part is 1
	for _, row := range basis {
		for j, z := range row {
			mean[j] += real(z) / float64(len(basis))
		}
	}
	mean[n] = 1
	return zeros(poles, leastSquares(joint, n)[0])
}

// zeros returns those of the function with the given weights on the basis, or
// the poles again if it has none.
func zeros(poles []complex128, weights []float64) []complex128 {
	n := len(poles)
	constant := math.Copysign(max(math.Abs(weights[n]), 1e-8), weights[n])
	a := mat.NewDense(n, n, nil)
	for i, pole := range poles {
		input := 1.0
		if imag(pole) != 0 {
			side := math.Copysign(1, imag(pole))
			a.Set(i, i+int(side), imag(pole))
			input += side
		}
		a.Set(i, i, real(pole))
		for j := range n {
			a.Set(i, j, a.At(i, j)-input*weights[j]/constant)
		}
	}
	var eigen mat.Eigen
	if sum := mat.Sum(a); math.IsNaN(sum) || math.IsInf(sum, 0) || !eigen.Factorize(a, mat.EigenNone) {
		return poles
	}
	return eigen.Values(nil)
}
