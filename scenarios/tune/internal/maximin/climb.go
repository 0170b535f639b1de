package maximin

import (
	"math"
	"math/rand/v2"
)

// climb moves some of the axes until they gain no more, with at most so many models. It tells of its way, if asked.
func (s *search) climb(at Point, axes []int, models int, tell bool) Point {
	const firstRadius, mostRadius, leastRadius, leastGain = 0.3, 1, 2e-3, 0.01
	radius, slow := firstRadius, 0
	for ; models > 0 && len(axes) > 0 && radius > leastRadius && slow < 3 && s.read(at) != nil && s.least(at) < s.enough; models-- {
		now, m := s.merit(at), s.model(at, axes)
		step, hoped := m.solve(m.box(radius))
		if hoped < now+leastGain {
			break
		}
		next := m.point(step)
		// A ridge or a floor that curves is missed by a straight step. The same
		// slopes, from what was read at its end, lead back to it.
		for range 2 {
			if s.read(next) == nil || s.merit(next)-now > 0.7*(hoped-now) {
				break
			}
			step, _ = m.through(step, s.read(next)).solve(m.box(radius))
			corrected := m.point(step)
			if s.merit(corrected) <= s.merit(next) {
				break
			}
			next = corrected
		}
		switch gain := s.merit(next) - now; {
		case !(gain > 0) || !s.allows(next):
			radius /= 3
			continue
		case gain > 0.6*(hoped-now):
			radius = min(2*radius, mostRadius)
		case gain < 0.25*(hoped-now):
			radius /= 2
		}
		if slow++; s.merit(next) > now+3*leastGain {
			slow = 0
		}
		if at = next; tell && s.settled == 0 {
			s.Improved(at)
		}
	}
	return at
}

// scatter returns points about a centre, the nearer first. The last may lie
// anywhere in the ranges.
func (s *search) scatter(centre Point, count int) []Point {
	random := rand.New(rand.NewPCG(1, 1))
	points := make([]Point, count)
	for k := range points {
		reach, p := math.Sqrt(float64(k+1)/float64(count)), make(Point, len(centre))
		for i, a := range s.Axes {
			down, up := a.distance(centre[i], a.Low), a.distance(centre[i], a.High)
			p[i] = a.Moved(centre[i], reach*(down+(up-down)*random.Float64()))
		}
		points[k] = s.onSteps(p)
	}
	return points
}
