package tune

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/internal/computed"
	"golang.org/x/sync/errgroup"
)

// judge measures tests in every case: each corner of the first loop, then of the next.
type judge struct {
	loops   []*scenarios.Scenario
	corners scenarios.Corners
	// tests holds the chosen ones; up to guarded, those that show clipping, which no answer
	// may add; and then those of the gains, which are the usual cause of it.
	tests           []measure.Test
	chosen, guarded int
	weights         []float64
	limits          *scenarios.Limits
	seed            uint64
}

var (
	clippingTests = []string{"q552.gain-tracking", "q552.total-distortion", "port.overload"}
	gainTests     = []string{"q552.loss"}
)

func newJudge(s *scenarios.Scenario, spec Spec) (j *judge, raised int, warnings []string, err error) {
	j = &judge{loops: spec.Loops, limits: cmp.Or(spec.Limits, &scenarios.Limits{}), seed: spec.Seed}
	if len(j.loops) == 0 {
		j.loops = []*scenarios.Scenario{s}
	}
	if j.corners, warnings, err = s.Corners(spec.Corners); err != nil {
		return nil, 0, nil, err
	}
	for _, key := range []string{"loop.length_km", "loop.termination", "loop.name"} {
		own, _ := j.loops[0].Value(key)
		differs := func(l *scenarios.Scenario) bool {
			other, _ := l.Value(key) // every scenario has them
			return other != own
		}
		if c, set := j.corners.Setting(key); set && slices.ContainsFunc(j.loops, differs) {
			return nil, 0, nil, fmt.Errorf("the corner %s sets %s, and would undo the set of loops; keep one of the two", c.Name, key)
		}
	}
	first, err := j.corners[0].Of(s)
	if err == nil {
		raised, err = j.choose(j.limits.Apply(first.Tests()), spec, s.HasSchematic())
	}
	return j, raised, warnings, err
}

func (j *judge) choose(all []measure.Test, spec Spec, mayClip bool) (raised int, err error) {
	unlimited := func(t measure.Test) bool { return !t.Mask.Limited() }
	if j.tests, err = measure.Only(slices.Clone(all), spec.Only); err != nil {
		return 0, fmt.Errorf("--only: %w", err)
	}
	j.tests, raised = slices.DeleteFunc(j.tests, unlimited), -1
	if spec.Raise != "" {
		test, err := oneTest(all, spec.Raise)
		if err == nil && unlimited(test) {
			err = fmt.Errorf("%s has no limit, and so no margin; give it one with --limits", test.ID)
		}
		if err != nil {
			return 0, fmt.Errorf("--raise: %w", err)
		}
		if raised = j.index(test.ID); raised < 0 {
			raised, j.tests = len(j.tests), append(j.tests, test)
		}
	}
	if j.chosen = len(j.tests); j.chosen == 0 {
		return 0, errors.New("--only: none of those tests has a limit, and so a margin; name others")
	}
	add := func(prefixes []string) {
		for _, t := range all {
			if mayClip && !unlimited(t) && j.index(t.ID) < 0 && slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(t.ID, prefix) }) {
				j.tests = append(j.tests, t)
			}
		}
	}
	add(clippingTests)
	j.guarded = len(j.tests)
	add(gainTests)
	for _, t := range j.tests {
		j.weights = append(j.weights, computed.Weight(t))
	}
	return raised, nil
}

func oneTest(all []measure.Test, id string) (measure.Test, error) {
	found, err := measure.Only(all, []string{id})
	if err != nil {
		return measure.Test{}, err
	}
	if i := slices.IndexFunc(found, func(t measure.Test) bool { return strings.EqualFold(t.ID, id) }); i >= 0 || len(found) == 1 {
		return found[max(i, 0)], nil
	}
	return measure.Test{}, fmt.Errorf("%.40q starts %d tests; name one, such as %s", id, len(found), found[0].ID)
}

func (j *judge) index(id string) int {
	return slices.IndexFunc(j.tests, func(t measure.Test) bool { return t.ID == id })
}

// cases returns each with some settings.
func (j *judge) cases(settings []string) (all []*scenarios.Scenario, err error) {
	for _, s := range j.loops {
		if len(settings) > 0 {
			if s, err = s.With(settings...); err != nil {
				return nil, err
			}
		}
		in, err := j.corners.Of(s)
		if err != nil {
			return nil, err
		}
		all = append(all, in...)
	}
	return all, nil
}

// testsIn returns those that are wanted of a case's. One with a load of its own is made on the first loop only.
func (j *judge) testsIn(cases []*scenarios.Scenario, n int, wanted func(test int) bool) []measure.Test {
	return slices.DeleteFunc(j.limits.Apply(cases[n].Tests()), func(t measure.Test) bool {
		i := j.index(t.ID)
		return i < 0 || !wanted(i) || t.OwnLoad && n >= len(j.corners)
	})
}

// measure returns each case's results by the index of their test, and how the port oscillates in it, if it does.
func (j *judge) measure(ctx context.Context, cases []*scenarios.Scenario, wanted func(test int) bool) (results []map[int]measure.Result, oscillations []string, err error) {
	results, oscillations = make([]map[int]measure.Result, len(cases)), make([]string, len(cases))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for n, s := range cases {
		results[n] = map[int]measure.Result{}
		group.Go(func() error {
			_, err := s.RunContext(ctx, j.testsIn(cases, n, wanted), j.seed, func(r measure.Result) error {
				if r.ID == scenarios.OscillationID {
					oscillations[n] = j.place(n) + r.Figures[0].Name
					return nil
				}
				results[n][j.index(r.ID)] = r
				_, err := j.limits.Check(r)
				return err
			})
			return err
		})
	}
	return results, oscillations, group.Wait()
}

// place starts what is said of a case.
func (j *judge) place(n int) (text string) {
	if loop := n / len(j.corners); loop > 0 {
		text = fmt.Sprintf("on loop %d, ", loop+1)
	}
	if name := j.corners[n%len(j.corners)].Name; name != "" {
		text += "in the corner " + name + ", "
	}
	return text
}

// measureAll returns the first so many tests with their least margin in any case, as After, and
// any oscillation. A corner passes, so far, if all of them could be measured in it.
func (j *judge) measureAll(ctx context.Context, settings []string, count int) (found Result, err error) {
	cases, err := j.cases(settings)
	if err != nil {
		return found, err
	}
	results, oscillations, err := j.measure(ctx, cases, func(test int) bool { return test < count })
	if err != nil {
		return found, err
	}
	corners := make([]Corner, len(j.corners))
	for i, c := range j.corners {
		corners[i] = Corner{c.Name, true, map[string]float64{}}
	}
	for i, t := range j.tests[:count] {
		worst := Test{ID: t.ID, Unit: t.Unit}
		for n := range cases {
			r, c := results[n][i], &corners[n%len(corners)]
			if least, seen := c.Margins[t.ID]; r.Margin != nil && (!seen || *r.Margin < least) {
				c.Margins[t.ID] = *r.Margin
			}
			c.Pass = c.Pass && oscillations[n] == "" && (r.NotShown == "" || i >= j.chosen)
			if worse := r.NotShown != "" || r.Margin != nil && (worst.After == nil || *r.Margin < *worst.After); !worse || worst.NotShown != "" {
				continue
			}
			if worst.After, worst.NotShown, worst.Corner = r.Margin, r.NotShown, c.Name; !t.OwnLoad {
				worst.Loop = new(n / len(corners))
			}
		}
		found.Tests = append(found.Tests, worst)
	}
	if found.Oscillation = cmp.Or(oscillations...); corners[0].Name != "" {
		found.Corners = corners
	}
	return found, nil
}

// stable reports whether no case oscillates, on its own loads or on those of its tests.
func stable(cases []*scenarios.Scenario) bool {
	return !slices.ContainsFunc(cases, func(s *scenarios.Scenario) bool {
		if !s.HasSchematic() {
			return false
		}
		spec, port := s.Q552(), s.Near().Port
		loads := slices.Concat([]hybrid.Impedance{spec.BalanceTestNetwork}, spec.MoreBalanceTestNetworks, spec.StabilityNetworks)
		return s.CheckStability() != nil || slices.ContainsFunc(loads, func(z hybrid.Impedance) bool { return port.Terminated(z).CheckStability() != nil })
	})
}
