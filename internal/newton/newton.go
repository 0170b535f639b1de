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
		// While the Jacobian holds, a share of the step leaves the rest of it. Where it does not, stop just
		// past the first corner, as Katzenelson's method does: going further can cycle between the rails.
		for share, short, long, tries := 1.0, 0.0, 1.0, 0; ; tries++ {
			subtract(trial, x, step, share)
			p.Residual(residual, trial)
			copy(next, residual)
			p.Solve(next)
			bent := 0.0
			for i, d := range next {
				d = (d - (1-share)*step[i]) * weights[i]
				bent += d * d
			}
			const least, most, mostTries = 0.1 * 0.1, 0.6 * 0.6, 60
			if bent <= most*size && (bent >= least*size || share == long) || tries == mostTries {
				break
			}
			if bent < least*size {
				short = share
			} else {
				long = share
			}
			if share = (short + long) / 2; tries == mostTries-1 { // it is a jump
				share = long
			}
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
