// Package minimax finds the point that makes the worst of several squared errors
// least while complex residuals stay small, in real numbers or on a lattice.
package minimax

import (
	"cmp"
	"math"
	"slices"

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
		x = some.followCentre()
	}
	return x
}

func worstFirst(errors []Error, x []float64) []Error {
	return slices.SortedStableFunc(slices.Values(errors), func(a, b Error) int { return cmp.Compare(b.linear(x), a.linear(x)) })
}
