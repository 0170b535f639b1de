package maximin

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
)

// Check is one test in one case, such as on one loop. Both count from 0.
type Check struct{ Test, Case int }

// Outcome is what a check gives at a point.
type Outcome struct {
	// Margin is the least of the readings', or −Inf if it could not be measured.
	Margin float64
	// AtFloor says that noise sets the margin, so that there is nothing to gain.
	AtFloor  bool
	Readings []Reading
}

// Reading is the margin of one reading to one limit.
type Reading struct {
	ID     ReadingID
	Margin float64
}

// ReadingID finds a reading again at another point.
type ReadingID struct {
	X     float64
	Upper bool
	Count int // of earlier readings with the same X
}

// Problem is a set of values and the checks on them.
type Problem struct {
	Axes   []Axis
	Start  Point
	Checks []Check
	// Measure returns an outcome for each of the tests, in one case. It is called
	// from several goroutines, and must give the same outcomes every time.
	Measure func(p Point, inCase int, tests []int) []Outcome
}

// search is a problem with all that has been measured of it.
type search struct {
	Problem
	ctx   context.Context
	known map[string]map[Check]Outcome
	// watched is the checks by which a stage compares points.
	watched []Check
	goal    goal
}

// measure makes whichever of the checks have not been made at the points. Once
// the search is cancelled everything is unmeasurable, which ends it quickly.
func (s *search) measure(checks []Check, points ...Point) {
	type job struct {
		point    Point
		inCase   int
		tests    []int
		outcomes []Outcome
	}
	var jobs []*job
	for _, p := range points {
		known := s.known[p.key()]
		if known == nil {
			known = map[Check]Outcome{}
			s.known[p.key()] = known
		}
		byCase := map[int]*job{}
		for _, c := range checks {
			if _, ok := known[c]; ok {
				continue
			}
			known[c] = Outcome{Margin: math.Inf(-1)}
			if byCase[c.Case] == nil {
				byCase[c.Case] = &job{point: p, inCase: c.Case}
				jobs = append(jobs, byCase[c.Case])
			}
			byCase[c.Case].tests = append(byCase[c.Case].tests, c.Test)
		}
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, j := range jobs {
		group.Go(func() error {
			if s.ctx.Err() == nil {
				j.outcomes = s.Measure(j.point, j.inCase, j.tests)
			}
			return nil
		})
	}
	_ = group.Wait() // no job fails
	for _, j := range jobs {
		for i, o := range j.outcomes {
			s.known[j.point.key()][Check{j.tests[i], j.inCase}] = o
		}
	}
}

// outcomes returns those of the checks at a point, among others.
func (s *search) outcomes(checks []Check, p Point) map[Check]Outcome {
	s.measure(checks, p)
	return s.known[p.key()]
}

// worstCases returns the check with the least margin of each test, the least first.
func (s *search) worstCases(p Point) []Check {
	outcomes := s.outcomes(s.Checks, p)
	checks := slices.Clone(s.Checks)
	slices.SortStableFunc(checks, func(a, b Check) int { return cmp.Compare(outcomes[a].Margin, outcomes[b].Margin) })
	seen := map[int]bool{}
	return slices.DeleteFunc(checks, func(c Check) bool {
		again := seen[c.Test]
		seen[c.Test] = true
		return again
	})
}
