// Package newton solves non-linear equations by Newton's method, with a search along each
// step that finds the narrow range in which an amplifier is between its rails.
package newton

import "math"

// Problem is equations F(x) = 0.
type Problem interface {
	// Residual writes F(x).
	Residual(r, x []float64)
	// Factor takes the Jacobian at the x that Residual last had, unless it is singular.
	Factor() (ok bool)
	// Solve divides r by that Jacobian.
	Solve(r []float64)
}

// Solver has room for problems up to some size, so that it allocates nothing.
type Solver struct {
	// An unknown is found when its next step is under its entry in Absolute, plus Relative times itself.
	Absolute []float64
	Relative float64

	residual, step, next, trial, weights []float64
}

// NewSolver makes room for so many unknowns.
func NewSolver(size int, relative float64) *Solver {
	room := func() []float64 { return make([]float64, size) }
	return &Solver{Absolute: room(), Relative: relative, residual: room(), step: room(), next: room(), trial: room(), weights: room()}
}

// Solve improves x, and reports whether that converged in so many steps.
func (s *Solver) Solve(p Problem, x []float64, mostSteps int) bool {
	n := len(x)
	residual, step, next, trial, weights := s.residual[:n], s.step[:n], s.next[:n], s.trial[:n], s.weights[:n]
	p.Residual(residual, x)
	for range mostSteps {
		if !p.Factor() {
			return false
		}
		copy(step, residual)
		p.Solve(step)
		size := 0.0
		for i, d := range step {
			weights[i] = 1 / (s.Absolute[i] + s.Relative*math.Abs(x[i]))
			size += d * weights[i] * d * weights[i]
		}
		if !(size < math.MaxFloat64) {
			return false
		}
		if size <= 1 {
			subtract(x, x, step, 1)
			return true
		}
		// What is left of the step, measured along it, falls from 1 to 0 where the step is right.
		for share, short, long, tries := 1.0, 0.0, math.Inf(1), 0; ; tries++ {
			subtract(trial, x, step, share)
			p.Residual(residual, trial)
			copy(next, residual)
			p.Solve(next)
			along := 0.0
			for i, d := range next {
				along += d * weights[i] * step[i] * weights[i]
			}
			const nearEnough, mostTries = 0.5, 60
			if along /= size; tries == mostTries || math.Abs(along) <= nearEnough || along > 0 && math.IsInf(long, 1) {
				break
			}
			if along > 0 {
				short = share
			} else {
				long = share
			}
			share = (short + long) / 2
		}
		copy(x, trial)
	}
	return false
}

func subtract(dst, x, step []float64, share float64) {
	for i, d := range step {
		dst[i] = x[i] - share*d
	}
}
