package maximin

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// mostMoves bounds the stages that find something. Later ones would only
// spend the slack of the margins that matter on those that do not.
const mostMoves = 3

// mostSettled bounds those that search the steps, which is slow, and seldom finds room for a third.
const mostSettled = 2

// The most models that one climb makes.
const (
	longClimb  = 40
	shortClimb = 12
)

// Level returns the point with the highest least margin, then the highest next
// least, and so on. Its only error is the context's.
func (p Problem) Level(ctx context.Context) (Point, error) {
	s := newSearch(ctx, p)
	return s.level(s.start()), ctx.Err()
}

// Raise returns the point with the highest margin in one test while the others
// pass. One that cannot be made to pass is held as near to it as it can come.
func (p Problem) Raise(ctx context.Context, test int) (Point, error) {
	s := newSearch(ctx, p)
	if test >= len(s.floors) { // it has no bounds
		return s.level(s.start()), ctx.Err()
	}
	s.floors[test], s.enough = math.Inf(-1), give
	at := s.level(s.start())
	for other, margin := range s.margins(at) {
		if s.floors[other] = give; margin < 0 {
			s.floors[other] = floorUnder(margin)
		}
	}
	s.floors[test], s.enough, s.OtherStarts = math.NaN(), math.Inf(1), p.OtherStarts
	return s.stage(at), ctx.Err()
}

// Soften returns the point with the highest soft minimum of the margins, in which
// one that is higher by 1/hardness counts e times less.
func (p Problem) Soften(ctx context.Context, hardness float64) (Point, error) {
	s := newSearch(ctx, p)
	s.hardness = hardness
	return s.stage(s.start()), ctx.Err()
}

// start returns the problem's own, or if that is not allowed the nearest point found that is.
func (s *search) start() Point {
	at := s.onSteps(s.Start)
	if s.allows(at) {
		return at
	}
	others := s.scatter(at, 100)
	if i := slices.IndexFunc(others, s.allows); i >= 0 {
		s.Improved(others[i])
		return others[i]
	}
	return at
}

// slack is what a margin may lose for the sake of those above it.
func slack(margin float64) float64 { return 0.06 + 0.02*math.Abs(margin) }

// floorUnder returns the floor that holds a margin. One that passes keeps passing.
func floorUnder(margin float64) float64 {
	if margin < 0 {
		return margin - slack(margin) + give
	}
	return max(margin-slack(margin), margin/2) + give
}

// level runs stages until every test is held or has enough.
func (s *search) level(at Point) Point {
	for moves := 0; moves < mostMoves && s.settled < mostSettled && s.allows(at) && s.least(at) < s.enough; {
		if next := s.stage(at); !slices.Equal(next, at) {
			at = next
			moves++
		}
		least := s.least(at)
		for test, margin := range s.margins(at) {
			if !s.held(test) && margin <= least+slack(least) && margin < s.enough {
				s.floors[test] = floorUnder(margin)
			}
		}
	}
	return at
}

// beats reports whether a point is better by enough to be worth the change, or passes where the other fails.
func (s *search) beats(p, than Point) bool {
	gain := s.worth(p) - s.worth(than)
	return gain > slack(s.least(than))/3 || gain > 0 && s.least(than) < 0 && s.least(p) >= 0
}

// stage returns the best point for the goal, or the given one if no other is worth the change.
func (s *search) stage(from Point) Point {
	if !s.allows(from) {
		return from
	}
	smooth := s.axesThat(func(a Axis) bool { return !a.Whole })
	best := s.climb(from, smooth, longClimb, true)
	// A test that nothing has moved is no reason to look elsewhere, unless it fails.
	if s.OtherStarts > 0 && s.least(best) < s.enough && (s.beats(best, from) || s.least(best) < 0) {
		if best = s.climbElsewhere(best, smooth); s.beats(best, from) {
			s.OtherStarts = 0 // later stages must stay on this hill
		}
	}
	if stepped := s.axesThat(func(a Axis) bool { return a.Steps != nil }); stepped != nil && (len(smooth) < len(s.Axes) || s.beats(best, from)) {
		best = s.settle(best, from)
		s.settled++
	}
	if !s.beats(best, from) {
		best = from
	}
	s.Improved(best)
	return best
}

// climbElsewhere looks for a higher hill than the one that best stands on.
func (s *search) climbElsewhere(best Point, axes []int) Point {
	starts := s.ranked(s.scatter(s.onSteps(s.Start), 6*s.OtherStarts))
	for tried := 0; len(starts) > 0 && tried < s.OtherStarts; starts = starts[1:] {
		if !s.allows(starts[0]) {
			continue
		}
		tried++
		if top := s.climb(starts[0], axes, shortClimb, false); s.merit(top) > s.merit(best)+slack(s.least(best)) {
			best = s.restored(s.climb(top, axes, longClimb, true))
		}
	}
	return best
}

// restored puts back each value of the start that costs no margin.
func (s *search) restored(p Point) Point {
	for i, value := range s.onSteps(s.Start) {
		back := p.with(i, value)
		if slices.EqualFunc(s.margins(back), s.margins(p), func(a, b float64) bool { return a > b-0.003 || a == b }) && s.allows(back) {
			p = back
		}
	}
	return p
}

// ranked sorts points by their worth, the best first.
func (s *search) ranked(points []Point) []Point {
	worths := make(map[string]float64, len(points))
	for _, p := range points {
		worths[p.key()] = s.worth(p)
	}
	slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(worths[b.key()], worths[a.key()]) })
	return points
}
