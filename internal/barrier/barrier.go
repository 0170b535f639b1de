// Package barrier solves small convex programmes by the interior-point method
// (Boyd and Vandenberghe, Convex Optimization, 11.3).
package barrier

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Programme is to minimise xᵀ·Curvature·x + Slope·x within the bounds.
type Programme struct {
	Curvature mat.Symmetric // of the first unknowns; the rest have none
	Slope     []float64
	Bounds    []Bound
}

// Affine is Slope·x + Offset.
type Affine struct {
	Slope  []float64
	Offset float64
}

func (a Affine) at(x []float64) float64 { return floats.Dot(a.Slope, x) + a.Offset }

// Bound keeps Above over the sum of the Squares, and so positive if there are none.
type Bound struct {
	Above   Affine
	Squares []Affine
}

func (b Bound) room(x []float64) float64 {
	room := b.Above.at(x)
	for _, a := range b.Squares {
		y := a.at(x)
		room -= y * y
	}
	return room
}

// Minimise moves x, which must be strictly inside every bound and stays so. Each
// bound becomes a logarithm, which fades as the weight of the cost rises from the
// one given. It stops when enough accepts the most that the cost can still fall.
func (p Programme) Minimise(x []float64, weight float64, enough func(gap float64) bool) {
	for ; weight < 1e14; weight *= 8 {
		for range 200 {
			if !p.newtonStep(x, weight) {
				break
			}
		}
		if enough(float64(len(p.Bounds)) / weight) {
			return
		}
	}
}

// at is not a number, or is infinite, outside the bounds.
func (p Programme) at(x []float64, weight float64) float64 {
	n := p.Curvature.SymmetricDim()
	curved := mat.NewVecDense(n, x[:n])
	sum := weight * (mat.Inner(curved, p.Curvature, curved) + floats.Dot(p.Slope, x))
	for _, b := range p.Bounds {
		sum -= math.Log(b.room(x))
	}
	return sum
}

func (p Programme) derivatives(x []float64, weight float64) (gradient []float64, hessian *mat.SymDense) {
	n := len(x)
	gradient, hessian = floats.ScaleTo(make([]float64, n), weight, p.Slope), mat.NewSymDense(n, nil)
	for i := range p.Curvature.SymmetricDim() {
		for j := range p.Curvature.SymmetricDim() {
			curvature := 2 * weight * p.Curvature.At(i, j)
			gradient[i] += curvature * x[j]
			hessian.SetSym(i, j, curvature)
		}
	}
	slope := make([]float64, n) // of a bound's room
	vector := mat.NewVecDense(n, slope)
	for _, b := range p.Bounds {
		room := b.room(x)
		for _, a := range b.Squares {
			copy(slope, a.Slope)
			hessian.SymRankOne(hessian, 2/room, vector)
		}
		copy(slope, b.Above.Slope)
		for _, a := range b.Squares {
			floats.AddScaled(slope, -2*a.at(x), a.Slope)
		}
		hessian.SymRankOne(hessian, 1/(room*room), vector)
		floats.AddScaled(gradient, -1/room, slope)
	}
	return gradient, hessian
}

// newtonStep moves x downhill, and reports whether there is any further to go.
func (p Programme) newtonStep(x []float64, weight float64) bool {
	gradient, hessian := p.derivatives(x, weight)
	var factors mat.Cholesky
	if !factors.Factorize(hessian) {
		return false
	}
	uphill := make([]float64, len(x))
	// A barrier is always ill conditioned near its bounds; the line search judges the step.
	_ = factors.SolveVecTo(mat.NewVecDense(len(x), uphill), mat.NewVecDense(len(x), gradient))
	promised := floats.Dot(gradient, uphill)
	if !(promised > 1e-3) {
		return false
	}
	here, next := p.at(x, weight), make([]float64, len(x))
	for length := 1.0; length > 1e-9; length /= 2 {
		if p.at(floats.AddScaledTo(next, x, -length, uphill), weight) <= here-length*promised/4 {
			copy(x, next)
			return true
		}
	}
	return false
}
