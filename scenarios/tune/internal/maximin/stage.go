package maximin

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// mostMoves bounds the stages that find something. Later ones would only
	// spend the slack of the margins that matter on those that do not.
	mostMoves = 4
	// mostRounds bounds how often a stage takes more checks into account.
	mostRounds = 16
	// passing is the margin that stands for a pass, clear of the readings' noise.
	passing = 0.02
)

// Level returns the point with the highest least margin, then the highest next
// least, and so on. Its only error is the context's.
func (p Problem) Level(ctx context.Context) (Point, error) {
	s := newSearch(ctx, p)
	best := s.level(s.start(), math.Inf(1))
	return best, ctx.Err()
}

// Raise returns the point with the highest margin in one test while the others
// pass. One that cannot be made to pass is held as near to it as it can come.
func (p Problem) Raise(ctx context.Context, test int) (Point, error) {
	s := newSearch(ctx, p)
	s.goal.floors[test] = math.Inf(-1)
	at := s.level(s.start(), passing)
	s.goal = goal{floors: map[int]float64{}, enough: math.Inf(1)}
	for _, c := range s.worstCases(at) {
		if c.Test != test {
			s.goal.floors[c.Test] = min(floorUnder(s.outcomes(nil, at)[c].Margin), passing)
		}
	}
	best := s.stage(at)
	return best, ctx.Err()
}

func newSearch(ctx context.Context, p Problem) *search {
	return &search{Problem: p, ctx: ctx, known: map[string]map[Check]Outcome{}, goal: goal{floors: map[int]float64{}, enough: math.Inf(1)}}
}

// start returns the problem's own start, or if that cannot be measured the
// nearest point found that can.
func (s *search) start() Point {
	at := s.allowed(s.Start)
	for _, p := range append([]Point{at}, s.scatter(at, 100)...) {
		if s.scoreOn(s.watched, p).measurable() && s.scoreOn(s.Checks, p).measurable() {
			return p
		}
		if s.watched == nil {
			s.watched = s.worstCases(p)[:1]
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
		reach, p := min(2*float64(k+1)/float64(count), 1), make(Point, len(centre))
		for i, a := range s.Axes {
			down, up := a.distance(centre[i], a.Low), a.distance(centre[i], a.High)
			p[i] = a.moved(centre[i], reach*(down+(up-down)*random.Float64()))
		}
		points[k] = s.allowed(p)
	}
	return points
}

// level runs stages until every test is held or has enough.
func (s *search) level(at Point, enough float64) Point {
	s.goal.enough = enough
	for moves := 0; moves < mostMoves; {
		now := s.scoreOn(s.Checks, at)
		if !now.measurable() || now.least >= enough {
			break
		}
		if next := s.stage(at); !slices.Equal(next, at) {
			at = next
			moves++
		}
		least := s.scoreOn(s.Checks, at).least
		for _, c := range s.worstCases(at) {
			if margin := s.outcomes(nil, at)[c].Margin; !s.held(c) && margin < min(least+slack(least), enough) {
				s.goal.floors[c.Test] = floorUnder(margin)
			}
		}
	}
	return at
}

// stage returns the best point for the goal, or the given one if no other is
// worth the change.
func (s *search) stage(from Point) Point {
	worst := s.worstCases(from)
	first := worst[slices.IndexFunc(worst, func(c Check) bool { return !s.held(c) })]
	if o := s.outcomes(nil, from)[first]; math.IsInf(o.Margin, -1) || o.AtFloor && o.Margin >= 0 {
		return from
	}
	s.watched = []Check{first}
	smooth := s.axesThat(func(a Axis) bool { return !a.Whole })
	best := s.verified(from, func(p Point) Point { return s.climb(p, smooth, longClimb) })
	if s.scoreOn(s.Checks, best).least < 0 {
		best = s.verified(best, func(p Point) Point { return s.climbElsewhere(p, smooth) })
	}
	if stepped := s.axesThat(func(a Axis) bool { return a.Steps != nil }); stepped != nil {
		if slices.Equal(best, from) && len(smooth) == len(s.Axes) {
			return from
		}
		ideal := best
		best = s.verified(from, func(p Point) Point { return s.onSteps(ideal, p, stepped) })
	}
	return best
}

// climbElsewhere looks for a higher hill than the one that p stands on.
func (s *search) climbElsewhere(p Point, axes []int) Point {
	tops := []Point{p}
	for _, start := range s.ranked(s.scatter(p, 16+4*len(p)))[:2] {
		tops = append(tops, s.climb(start, axes, longClimb))
	}
	return s.ranked(tops)[0]
}

// verified improves a point by the watched checks until no other check objects.
func (s *search) verified(best Point, improve func(Point) Point) Point {
	for range mostRounds {
		next := improve(best)
		if !s.score(next).beats(s.score(best)) {
			break
		}
		if s.scoreOn(s.Checks, next).beats(s.scoreOn(s.Checks, best)) {
			best = next
		}
		objections := s.objections(next)
		if len(objections) == 0 {
			break
		}
		s.watched = append(s.watched, objections...)
	}
	return best
}

// objections returns the worst few checks that find a point poorer than the
// watched ones do. A wild point fails many, of which most are never in the way again.
func (s *search) objections(p Point) []Check {
	const most = 3
	outcomes, least := s.outcomes(s.Checks, p), s.score(p).least
	checks := slices.DeleteFunc(s.worstCases(p), func(c Check) bool {
		floor, held := s.goal.floors[c.Test]
		if !held {
			floor = least
		}
		margin := outcomes[c].Margin
		return slices.Contains(s.watched, c) || margin >= floor && !math.IsInf(margin, -1)
	})
	return checks[:min(len(checks), most)]
}
