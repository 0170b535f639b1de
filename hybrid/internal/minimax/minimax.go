// Package minimax finds the point that makes the worst of several squared errors
// least while complex residuals stay small, in real numbers or on a lattice.
package minimax

import (
	"cmp"
	"math"
	"slices"

	"github.com/tipring/tipring/internal/barrier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Problem is to minimise the greatest of the Errors, with no residual larger than
// Radius. It is convex. If no point keeps to the radius, the answer is the one
// that comes nearest. Errors and residuals should be of the order of 1 or less.
type Problem struct {
	Curvature *mat.SymDense // that all the errors share; positive definite
	Errors    []Error
	Residuals []Residual
	Radius    float64
}

// Error is xᵀ·Curvature·x + Slope·x + AtZero.
type Error struct {
	Slope  []float64
	AtZero float64
}

// Residual is (Re + j·Im)·x − Target.
type Residual struct {
	Re, Im []float64
	Target complex128
}

func (e Error) linear(x []float64) float64 { return floats.Dot(e.Slope, x) + e.AtZero }

func (r Residual) at(x []float64) (re, im float64) {
	return floats.Dot(r.Re, x) - real(r.Target), floats.Dot(r.Im, x) - imag(r.Target)
}

// gap is how far from the least cost an answer may be, as a share of it.
const gap = 1e-4

// excessPrice is so high that no error is worth a residual past the radius.
const excessPrice = 1e4

func (p Problem) quadratic(x []float64) float64 {
	v := mat.NewVecDense(len(x), x)
	return mat.Inner(v, p.Curvature, v)
}

// Worst returns the greatest error at x.
func (p Problem) Worst(x []float64) float64 {
	worst := math.Inf(-1)
	for _, e := range p.Errors {
		worst = max(worst, e.linear(x))
	}
	return worst + p.quadratic(x)
}

// Excess returns how far the square of any residual lies past that of the radius, or 0.
func (p Problem) Excess(x []float64) (excess float64) {
	for _, r := range p.Residuals {
		re, im := r.at(x)
		excess = max(excess, re*re+im*im-p.Radius*p.Radius)
	}
	return excess
}

// Cost is what is minimised: the worst error, and a high price on any excess.
func (p Problem) Cost(x []float64) float64 { return p.Worst(x) + excessPrice*p.Excess(x) }

// Solve returns the best point. Few errors decide a worst case, so it solves for
// some, and takes in the worst of the rest until none is worse than they are.
func (p Problem) Solve() []float64 {
	const batch = 32
	x, some := make([]float64, p.Curvature.SymmetricDim()), p
	some.Errors = nil
	for rest := p.Errors; len(rest) > 0; {
		rest = worstFirst(rest, x)
		if len(some.Errors) > 0 && p.Worst(x) <= some.Worst(x)*(1+gap) {
			break
		}
		n := min(batch, len(rest))
		some.Errors, rest = append(some.Errors, rest[:n]...), rest[n:]
		x = some.solveAll()
	}
	return x
}

// solveAll adds two unknowns to x: a ceiling above the linear part of each error,
// and a slack above 0 and above each excess.
func (p Problem) solveAll() []float64 {
	n := p.Curvature.SymmetricDim()
	none := make([]float64, n)
	affine := func(ofX []float64, ofCeiling, ofSlack, offset float64) barrier.Affine {
		return barrier.Affine{Slope: append(slices.Clip(ofX), ofCeiling, ofSlack), Offset: offset}
	}
	bounds := []barrier.Bound{{Above: affine(none, 0, 1, 0)}}
	for _, e := range p.Errors {
		bounds = append(bounds, barrier.Bound{Above: affine(floats.ScaleTo(make([]float64, n), -1, e.Slope), 1, 0, -e.AtZero)})
	}
	for _, r := range p.Residuals {
		parts := []barrier.Affine{affine(r.Re, 0, 0, -real(r.Target)), affine(r.Im, 0, 0, -imag(r.Target))}
		bounds = append(bounds, barrier.Bound{Above: affine(none, 0, 1, p.Radius*p.Radius), Squares: parts})
	}
	z := append(slices.Clip(none), p.Worst(none)+1, p.Excess(none)+1)
	programme := barrier.Programme{Curvature: p.Curvature, Slope: affine(none, 1, excessPrice, 0).Slope, Bounds: bounds}
	programme.Minimise(z, float64(len(bounds))/excessPrice, func(left float64) bool { return left < gap*p.Worst(z[:n]) })
	return z[:n]
}

func worstFirst(errors []Error, x []float64) []Error {
	return slices.SortedStableFunc(slices.Values(errors), func(a, b Error) int { return cmp.Compare(b.linear(x), a.linear(x)) })
}
