package maximin

import (
	"cmp"
	"math"
	"slices"
)

// settle returns the best point on the steps that it finds near an ideal one, or the incumbent.
func (s *search) settle(ideal, incumbent Point) Point {
	found := []Point{incumbent}
	starts := s.ranked(append(s.roundInTurn(ideal), s.onSteps(ideal)))
	starts = slices.CompactFunc(starts, slices.Equal)
	for _, p := range starts[:min(len(starts), 2)] {
		if p = s.explore(p); s.allows(p) {
			found = append(found, p)
		}
	}
	return s.ranked(found)[0]
}

// guess is a point with the merit that a model gives it.
type guess struct {
	Point
	merit float64
}

func best(guesses []guess, count int) (points []Point) {
	slices.SortStableFunc(guesses, func(a, b guess) int { return cmp.Compare(b.merit, a.merit) })
	for _, g := range guesses[:min(len(guesses), count)] {
		points = append(points, g.Point)
	}
	return points
}

// roundInTurn puts each axis on the step below or above, the coarsest first, and lets
// those that are still free make up for it. It follows the few best ways at once.
func (s *search) roundInTurn(ideal Point) []Point {
	const width, radius = 3, 0.2
	free, beam := s.axesThat(func(a Axis) bool { return !a.Whole }), []Point{ideal}
	for _, i := range s.coarsestFirst(ideal, free) {
		var guesses []guess
		k, steps := slices.Index(free, i), s.Axes[i].Steps
		for _, p := range beam {
			if s.read(p) == nil {
				continue
			}
			m := s.model(p, free)
			above, _ := slices.BinarySearch(steps, p[i])
			for _, value := range steps[max(above-1, 0):min(above+1, len(steps))] {
				low, high := m.box(radius)
				low[k] = s.Axes[i].distance(p[i], value)
				high[k] = low[k]
				step, merit := m.solve(low, high)
				guesses = append(guesses, guess{m.point(step).with(i, value), merit})
			}
		}
		free, beam = slices.Delete(slices.Clone(free), k, k+1), best(guesses, width)
	}
	return beam
}

// coarsestFirst sorts the axes that have steps by what half a step would cost, if nothing made up for it.
func (s *search) coarsestFirst(at Point, axes []int) (order []int) {
	if len(axes) == 0 || s.read(at) == nil {
		return nil
	}
	m, merits := s.model(at, axes), map[int]float64{}
	for k, i := range axes {
		a, step := s.Axes[i], make([]float64, len(axes))
		if a.Steps == nil {
			continue
		}
		for _, sign := range []float64{-0.5, 0.5} {
			step[k] = sign * a.distance(a.Steps[0], a.Steps[min(1, len(a.Steps)-1)])
			merit, _ := m.predict(step, 1)
			merits[i] += merit
		}
		order = append(order, i)
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(merits[i], merits[j]) })
	return order
}

// explore moves to the best of a point's neighbours, until none is better.
func (s *search) explore(at Point) Point {
	const mostTurns = 30
	smooth := s.axesThat(func(a Axis) bool { return a.Steps == nil })
	for range mostTurns {
		if at = s.climb(at, smooth, shortClimb, false); s.read(at) == nil || s.worth(at) >= s.enough {
			break
		}
		near := s.likelyNeighbours(at)
		for _, i := range s.axesThat(func(a Axis) bool { return a.Whole }) {
			a := s.Axes[i]
			for _, value := range a.Steps[max(a.nearest(at[i])-1, 0):min(a.nearest(at[i])+2, len(a.Steps))] {
				near = append(near, s.climb(at.with(i, value), smooth, shortClimb, false))
			}
		}
		next := slices.IndexFunc(s.ranked(near), func(p Point) bool { return s.worth(p) > s.worth(at)+0.003 && s.allows(p) })
		if next < 0 {
			break
		}
		at = near[next]
	}
	return at
}

// likelyNeighbours tries some two thousand points on a model, and returns the few that it likes best.
// With few axes they lie several steps away, and with many they differ in only two or three.
func (s *search) likelyNeighbours(from Point) []Point {
	const few, tries = 8, 2500
	axes := s.axesThat(func(a Axis) bool { return a.Steps != nil && !a.Whole })
	if len(axes) == 0 {
		return nil
	}
	reach, changes := min(int(math.Pow(tries, 1/float64(len(axes)))-1)/2, 6), len(axes)
	switch {
	case len(axes) > 13:
		reach, changes = 1, 2
	case reach == 0:
		reach, changes = 1, 3
	}
	m, step, p := s.model(from, axes), make([]float64, len(axes)), slices.Clone(from)
	var guesses []guess
	var vary func(first, changes int)
	vary = func(first, changes int) {
		for k := first; k < len(axes) && changes > 0; k++ {
			i := axes[k]
			a := s.Axes[i]
			here := a.nearest(from[i])
			for _, p[i] = range a.Steps[max(here-reach, 0):min(here+reach+1, len(a.Steps))] {
				if step[k] = a.distance(from[i], p[i]); step[k] != 0 {
					merit, _ := m.predict(step, s.hardness)
					guesses = append(guesses, guess{slices.Clone(p), merit})
					vary(k+1, changes-1)
				}
			}
			p[i], step[k] = from[i], 0
		}
	}
	vary(0, changes)
	return best(guesses, few)
}
