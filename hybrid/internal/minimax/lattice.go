package minimax

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Lattice is the multiples of Step from Least to Most, in every coordinate.
type Lattice struct{ Step, Least, Most float64 }

func (l Lattice) nearest(x float64) float64 {
	return min(max(math.Round(x/l.Step)*l.Step, l.Least), l.Most)
}

// Round returns a good point of the lattice near the solution x. No step in one
// coordinate improves it, nor in two that are neighbours.
func (p Problem) Round(x []float64, l Lattice) []float64 {
	const mostErrors, mostSweeps, neighbours = 256, 100, 3
	p.Errors = worstFirst(p.Errors, x)[:min(len(p.Errors), mostErrors)]
	y := p.nearestPlane(x, l)
	least, moved := p.Cost(y), true
	try := func(i int, di float64, j int, dj float64) {
		yi, yj := y[i], y[j]
		y[i] = l.nearest(y[i] + di)
		y[j] = l.nearest(y[j] + dj)
		if p.Worst(y) < least {
			if cost := p.Cost(y); cost < least {
				least, moved = cost, true
				return
			}
		}
		y[i], y[j] = yi, yj
	}
	for sweep := 0; moved && sweep < mostSweeps; sweep++ {
		moved = false
		for i := range y {
			for _, step := range []float64{l.Step, -l.Step} {
				try(i, step, i, 0)
				for j := i + 1; j < min(i+1+neighbours, len(y)); j++ {
					try(i, step, j, step)
					try(i, step, j, -step)
				}
			}
		}
	}
	return y
}

// nearestPlane is Babai's rounding: each coordinate makes up, as far as the
// curvature lets it, for the errors of those that were rounded before it.
func (p Problem) nearestPlane(x []float64, l Lattice) []float64 {
	y := slices.Clone(x)
	var factors mat.Cholesky
	definite := factors.Factorize(p.Curvature)
	for i := len(y) - 1; i >= 0; i-- {
		for j := i + 1; definite && j < len(y); j++ {
			u := factors.RawU()
			y[i] -= u.At(i, j) / u.At(i, i) * (y[j] - x[j])
		}
		y[i] = l.nearest(y[i])
	}
	return y
}
