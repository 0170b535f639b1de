package tune

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/tune/internal/maximin"
	"golang.org/x/sync/errgroup"
)

// judge measures the chosen tests on the loops.
type judge struct {
	loops  []*scenarios.Scenario
	tests  []measure.Test // for their IDs and units
	limits *scenarios.Limits
	seed   uint64
}

func (j *judge) index(id string) int {
	return slices.IndexFunc(j.tests, func(t measure.Test) bool { return t.ID == id })
}

func (j *judge) testsOn(loop int) (tests []int) {
	for i, t := range j.tests {
		if loop == 0 || !t.OwnLoad {
			tests = append(tests, i)
		}
	}
	return tests
}

func (j *judge) checks() (checks []maximin.Check) {
	for loop := range j.loops {
		for _, test := range j.testsOn(loop) {
			checks = append(checks, maximin.Check{Test: test, Case: loop})
		}
	}
	return checks
}

// measure returns results by the index of their test, and how the port oscillates if it does.
func (j *judge) measure(settings []string, loop int, tests []int) (results map[int]measure.Result, oscillation string, err error) {
	s, err := j.loops[loop].With(settings...)
	if err != nil {
		return nil, "", err
	}
	chosen := slices.DeleteFunc(j.limits.Apply(s.Tests()), func(t measure.Test) bool { return !slices.Contains(tests, j.index(t.ID)) })
	results = map[int]measure.Result{}
	_, err = s.Run(chosen, j.seed, func(r measure.Result) error {
		if r.ID == scenarios.OscillationID {
			oscillation = r.Figures[0].Name
			return nil
		}
		results[j.index(r.ID)] = r
		_, err := j.limits.Check(r)
		return err
	})
	return results, oscillation, err
}

// outcomes has no margins for values that the scenario refuses, or with which the port oscillates.
func (j *judge) outcomes(settings []string, loop int, tests []int) []maximin.Outcome {
	results, oscillation, err := j.measure(settings, loop, tests)
	outcomes := make([]maximin.Outcome, len(tests))
	for i, test := range tests {
		if outcomes[i].Margin = math.Inf(-1); err == nil && oscillation == "" {
			outcomes[i] = outcome(results[test])
		}
	}
	return outcomes
}

func outcome(r measure.Result) maximin.Outcome {
	const notLimited = 1e6
	if r.Margin == nil {
		return maximin.Outcome{Margin: notLimited, AtFloor: true}
	}
	o, seen := maximin.Outcome{Margin: *r.Margin, AtFloor: r.Worst().AtFloor}, map[float64]int{}
	for _, p := range r.Points {
		if p.Min != nil {
			o.Readings = append(o.Readings, maximin.Reading{ID: maximin.ReadingID{X: p.X, Count: seen[p.X]}, Margin: p.Value - *p.Min})
		}
		if p.Max != nil {
			o.Readings = append(o.Readings, maximin.Reading{ID: maximin.ReadingID{X: p.X, Upper: true, Count: seen[p.X]}, Margin: *p.Max - p.Value})
		}
		seen[p.X]++
	}
	return o
}

// measureAll returns each test's least margin on any loop, as After.
func (j *judge) measureAll(ctx context.Context, settings []string) (tests []Test, oscillation string, err error) {
	results, oscillations := make([]map[int]measure.Result, len(j.loops)), make([]string, len(j.loops))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for loop := range j.loops {
		group.Go(func() (err error) {
			if err = ctx.Err(); err == nil {
				results[loop], oscillations[loop], err = j.measure(settings, loop, j.testsOn(loop))
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, "", err
	}
	for i, t := range j.tests {
		worst := Test{ID: t.ID, Unit: t.Unit}
		for loop := range j.loops {
			if margin := results[loop][i].Margin; margin != nil && (worst.After == nil || *margin < *worst.After) {
				if worst.After = margin; !t.OwnLoad {
					worst.Loop = &loop
				}
			}
		}
		tests = append(tests, worst)
	}
	switch loop := slices.IndexFunc(oscillations, func(text string) bool { return text != "" }); {
	case loop > 0:
		oscillation = fmt.Sprintf("on loop %d, %s", loop+1, oscillations[loop])
	case loop == 0:
		oscillation = oscillations[0]
	}
	return tests, oscillation, nil
}
