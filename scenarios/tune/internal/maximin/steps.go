package maximin

import (
	"cmp"
	"math"
	"slices"
)

// onSteps returns the best allowed point that it finds near an ideal one, or the
// incumbent. The stepped axes are those that have steps.
func (s *search) onSteps(ideal, incumbent Point, stepped []int) Point {
	enough := s.goal.enough
	if bound := s.score(ideal); bound.shortfall == 0 && s.axesThat(func(a Axis) bool { return a.Whole }) == nil {
		// Far from its limit a climb may have stalled in a deep null, and is no bound.
		if 0.1 < bound.least && bound.least < 10 {
			enough = min(enough, bound.least-0.1)
		}
	}
	best := s.explore([]Point{incumbent, s.allowed(ideal), s.roundInTurn(ideal)}, stepped, enough)
	return s.climb(best, s.axesThat(func(a Axis) bool { return a.Steps == nil }), longClimb)
}

// roundInTurn puts each axis on a step, the most sensitive first, and lets those
// that are still free make up for it.
func (s *search) roundInTurn(at Point) Point {
	free := s.axesThat(func(a Axis) bool { return !a.Whole })
	sensitivity := map[int]float64{}
	for _, r := range s.model(at, free, 1).rows {
		for k, i := range free {
			if r.id == wholeCheck || r.margin-r.floor < 1 {
				sensitivity[i] = max(sensitivity[i], math.Abs(r.slopes[k]))
			}
		}
	}
	order := slices.Clone(free)
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(sensitivity[j], sensitivity[i]) })
	for _, i := range order {
		a := s.Axes[i]
		if a.Steps == nil {
			continue
		}
		free = slices.DeleteFunc(free, func(j int) bool { return j == i })
		above, _ := slices.BinarySearch(a.Steps, at[i])
		var tries []Point
		for _, value := range a.Steps[max(above-1, 0):min(above+1, len(a.Steps))] {
			tries = append(tries, s.climb(at.with(i, value), free, shortClimb))
		}
		at = s.ranked(tries)[0]
	}
	return at
}

// explore measures the neighbours of the best point that has not had its turn,
// until several turns bring nothing. It thus crosses the dips along a valley that
// runs aslant to the steps. It stops at a margin that is enough.
func (s *search) explore(open []Point, stepped []int, enough float64) Point {
	const mostIdleTurns, mostTurns = 30, 100
	best, seen := s.ranked(open)[0], map[string]bool{}
	for _, p := range open {
		seen[p.key()] = true
	}
	for turn, idle := 0, 0; turn < mostTurns && idle < mostIdleTurns && len(open) > 0; turn++ {
		if now := s.score(best); now.shortfall == 0 && now.least >= enough && (turn > 0 || now.least >= s.goal.enough) {
			break
		}
		from := open[0]
		open = open[1:]
		for _, p := range s.neighbours(from, stepped) {
			if !seen[p.key()] {
				seen[p.key()], open = true, append(open, p)
			}
		}
		if idle++; len(open) > 0 && s.better(s.ranked(open)[0], best) {
			best, idle = open[0], 0
		}
	}
	return best
}

// neighbours returns the points that are one step away along each of up to three
// axes. Of too many to measure, it returns those that a model likes best.
func (s *search) neighbours(from Point, stepped []int) []Point {
	const most = 26 // all that three axes have
	var points []Point
	var vary func(p Point, axes []int, changes int)
	vary = func(p Point, axes []int, changes int) {
		for k, i := range axes {
			a := s.Axes[i]
			for _, n := range []int{a.nearest(p[i]) - 1, a.nearest(p[i]) + 1} {
				if changes > 0 && n >= 0 && n < len(a.Steps) {
					next := p.with(i, a.Steps[n])
					points = append(points, next)
					vary(next, axes[k+1:], changes-1)
				}
			}
		}
	}
	vary(from, stepped, 3)
	if len(points) <= most || !s.score(from).measurable() {
		return points[:min(len(points), most)]
	}
	type guess struct {
		Point
		score
	}
	m, guesses, step := s.model(from, stepped, 1), make([]guess, len(points)), make([]float64, len(stepped))
	for n, p := range points {
		for k, i := range stepped {
			step[k] = s.Axes[i].distance(from[i], p[i])
		}
		guesses[n] = guess{p, m.score(step)}
	}
	slices.SortStableFunc(guesses, func(a, b guess) int { return a.compare(b.score) })
	for n := range most {
		points[n] = guesses[n].Point
	}
	return points[:most]
}
