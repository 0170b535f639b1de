package maximin

import (
	"math"
	"slices"
)

// The most models that one climb makes.
const (
	longClimb  = 40
	shortClimb = 6
)

// climb moves some of the axes until the watched checks gain no more.
func (s *search) climb(at Point, axes []int, models int) Point {
	const (
		firstRadius, mostRadius, leastRadius = 0.25, 1, 1e-3
		leastGain                            = 2e-3
	)
	radius := firstRadius
	for ; models > 0 && len(axes) > 0 && radius > leastRadius; models-- {
		now := s.score(at)
		if !now.measurable() || now.shortfall == 0 && now.least >= s.goal.enough {
			break
		}
		m := s.model(at, axes, radius)
		step := m.solve(radius)
		hoped := m.score(step)
		if now.shortfall == 0 && hoped.least < now.least+leastGain {
			break
		}
		next := s.stepped(at, axes, step)
		// A ridge or a floor that curves is missed by a straight step. The same
		// slopes, from what was measured at its end, lead back to it.
		for range 2 {
			if got := s.score(next); !got.measurable() || got.shortfall == 0 && got.least-now.least > (hoped.least-now.least)/2 {
				break
			}
			m.passThrough(step, s.outcomes(s.watched, next))
			step = m.solve(radius)
			if corrected := s.stepped(at, axes, step); s.better(corrected, next) {
				next = corrected
			} else {
				break
			}
		}
		switch share := (s.score(next).least - now.least) / (hoped.least - now.least); {
		case !s.better(next, at):
			radius /= 3
			continue
		case now.shortfall > 0:
		case share > 0.7:
			radius = min(2*radius, mostRadius)
		case share < 0.25:
			radius /= 2
		}
		at = next
	}
	return at
}

func (s *search) stepped(from Point, axes []int, step []float64) Point {
	to := slices.Clone(from)
	for k, i := range axes {
		// Noise alone gives every axis some slope.
		if math.Abs(step[k]) > 1e-4 {
			to[i] = s.Axes[i].moved(from[i], step[k])
		}
	}
	return to
}
