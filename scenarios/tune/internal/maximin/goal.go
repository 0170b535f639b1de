package maximin

import (
	"cmp"
	"math"
	"slices"
)

// goal is what a stage seeks: the highest least margin of the tests that are not
// held, while each of those that are stays at or above its floor.
type goal struct {
	floors map[int]float64 // by test
	// enough is a margin past which more is no better.
	enough float64
}

// score says how well a point meets a goal.
type score struct {
	shortfall float64 // below the floors, in all; +Inf if it cannot be measured
	least     float64
}

// compare puts the better score first.
func (a score) compare(b score) int {
	return cmp.Or(cmp.Compare(a.shortfall, b.shortfall), cmp.Compare(b.least, a.least))
}

// beats reports whether a is better by more than the readings' noise, or passes
// where b fails.
func (a score) beats(b score) bool {
	if a.shortfall != b.shortfall {
		return a.shortfall < b.shortfall
	}
	return a.least > b.least+slack(b.least)/3 || b.least < 0 && a.least >= 0
}

func (a score) measurable() bool { return !math.IsInf(a.shortfall, 1) }

// slack is what a margin may lose for the sake of those above it. It covers the
// noise of quantising, which changes with every value.
func slack(margin float64) float64 { return 0.05 + 0.01*math.Abs(margin) }

// floorUnder returns the floor that holds a margin. One that passes keeps passing.
func floorUnder(margin float64) float64 {
	if margin < 0 {
		return margin - slack(margin)
	}
	return max(margin-slack(margin), margin/2)
}

func (s *search) scoreOn(checks []Check, p Point) score {
	outcomes, total := s.outcomes(checks, p), score{least: s.goal.enough}
	for _, c := range checks {
		margin := outcomes[c].Margin
		switch floor, held := s.goal.floors[c.Test]; {
		case math.IsInf(margin, -1):
			return score{math.Inf(1), math.Inf(-1)}
		case held:
			total.shortfall += max(floor-margin, 0)
		default:
			total.least = min(total.least, margin)
		}
	}
	return total
}

func (s *search) score(p Point) score { return s.scoreOn(s.watched, p) }

func (s *search) better(p, than Point) bool { return s.score(p).compare(s.score(than)) < 0 }

// ranked returns points in order of merit by the watched checks.
func (s *search) ranked(points []Point) []Point {
	s.measure(s.watched, points...)
	scores := make(map[string]score, len(points))
	for _, p := range points {
		scores[p.key()] = s.score(p)
	}
	slices.SortStableFunc(points, func(a, b Point) int { return scores[a.key()].compare(scores[b.key()]) })
	return points
}

func (s *search) held(c Check) bool {
	_, held := s.goal.floors[c.Test]
	return held
}
