package minimax

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// gap is how far from the least cost an answer may be, as a share of it.
const gap = 1e-4

// barrier is a problem in the variables (x, ceiling, slack): minimise
// xᵀ·Curvature·x + ceiling + excessPrice·slack, where the ceiling is above the
// linear part of each error, and the slack above 0 and above each excess. Every
// bound becomes a logarithm, which fades as the weight of the cost rises.
type barrier struct {
	Problem
	weight float64
}

func split(z []float64) (x []float64, ceiling, slack float64) {
	n := len(z) - 2
	return z[:n], z[n], z[n+1]
}

// followCentre is the interior-point method, from the origin.
func (p Problem) followCentre() []float64 {
	n := p.Curvature.SymmetricDim()
	z := make([]float64, n+2)
	x := z[:n]
	z[n], z[n+1] = p.Worst(x)+1, p.Excess(x)+1
	bounds := float64(len(p.Errors) + len(p.Residuals) + 1)
	for b := (barrier{p, bounds / excessPrice}); b.weight < 1e14; b.weight *= 8 {
		for range 200 {
			if !b.newtonStep(z) {
				break
			}
		}
		if bounds/b.weight < gap*p.Worst(x) {
			break
		}
	}
	return x
}

// at is not a number, or is infinite, outside the bounds.
func (b barrier) at(z []float64) float64 {
	x, ceiling, slack := split(z)
	sum := b.weight*(b.quadratic(x)+ceiling+excessPrice*slack) - math.Log(slack)
	for _, e := range b.Errors {
		sum -= math.Log(ceiling - e.linear(x))
	}
	for _, r := range b.Residuals {
		re, im := r.at(x)
		sum -= math.Log(b.Radius*b.Radius + slack - re*re - im*im)
	}
	return sum
}

func (b barrier) derivatives(z []float64) (gradient []float64, hessian *mat.SymDense) {
	x, ceiling, slack := split(z)
	n := len(x)
	gradient, hessian = make([]float64, n+2), mat.NewSymDense(n+2, nil)
	for i := range n {
		for j := range n {
			curvature := 2 * b.weight * b.Curvature.At(i, j)
			gradient[i] += curvature * x[j]
			hessian.SetSym(i, j, curvature)
		}
	}
	gradient[n], gradient[n+1] = b.weight, b.weight*excessPrice-1/slack
	hessian.SetSym(n+1, n+1, 1/(slack*slack))

	row := make([]float64, n+2)
	vector := mat.NewVecDense(n+2, row)
	addOuter := func(scale float64, ofX []float64, ofCeiling, ofSlack float64) {
		copy(row, ofX)
		row[n], row[n+1] = ofCeiling, ofSlack
		hessian.SymRankOne(hessian, scale, vector)
	}
	for _, e := range b.Errors {
		room := ceiling - e.linear(x)
		addOuter(1/(room*room), e.Slope, -1, 0)
		floats.AddScaled(gradient, 1/room, row)
	}
	slope := make([]float64, n)
	for _, r := range b.Residuals {
		re, im := r.at(x)
		room := b.Radius*b.Radius + slack - re*re - im*im
		addOuter(2/room, r.Re, 0, 0)
		addOuter(2/room, r.Im, 0, 0)
		floats.AddScaled(floats.ScaleTo(slope, 2*re, r.Re), 2*im, r.Im)
		addOuter(1/(room*room), slope, 0, -1)
		floats.AddScaled(gradient, 1/room, row)
	}
	return gradient, hessian
}

// newtonStep moves z downhill, and reports whether there is any further to go.
func (b barrier) newtonStep(z []float64) bool {
	gradient, hessian := b.derivatives(z)
	var factors mat.Cholesky
	if !factors.Factorize(hessian) {
		return false
	}
	uphill := make([]float64, len(z))
	// A barrier is always ill conditioned near its bounds; the line search judges the step.
	_ = factors.SolveVecTo(mat.NewVecDense(len(z), uphill), mat.NewVecDense(len(z), gradient))
	promised := floats.Dot(gradient, uphill)
	if !(promised > 1e-3) {
		return false
	}
	here, next := b.at(z), make([]float64, len(z))
	for length := 1.0; length > 1e-9; length /= 2 {
		if b.at(floats.AddScaledTo(next, z, -length, uphill)) <= here-length*promised/4 {
			copy(z, next)
			return true
		}
	}
	return false
}
