// Package tune chooses the values of parts and keys so that a port passes its
// tests with the most margin, on one loop or on many.
//
// Every value that it tries is judged by the tests themselves, on samples. The
// answer is a local best, and the same on every run.
package tune

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/tune/internal/maximin"
)

// MaxValues is the most values that can be free.
const MaxValues = 32

// Spec says what may change, and to what end.
type Spec struct {
	// Free holds keys and patterns of keys, each as KEY,… or KEY=LOW..HIGH. Without
	// a range, a value may be from a quarter to four times what it is, and a level
	// 6 dB either way. An impedance frees each of its components.
	Free []string
	// Series holds resistors, capacitors, inductors and parameters to preferred values.
	Series hybrid.ESeries
	// Only holds prefixes of the IDs of the tests that count; none is all with a limit.
	Only []string
	// Raise is the ID of a test whose margin should be highest while the rest pass.
	// Without one, the least margin of all is raised, then the next least, and so on.
	Raise string
	// Loops holds the scenario on each loop that it has to serve; none is its own.
	Loops  []*scenarios.Scenario
	Limits *scenarios.Limits // nil for the built-in ones
	Seed   uint64
}

// Result is the answer, measured again.
type Result struct {
	Set  []string `json:"set"` // each KEY=VALUE
	Pass bool     `json:"pass"`
	// Margin is that of the raised test, or else the least of all. It is nil if
	// the port oscillates.
	Margin *float64 `json:"margin"`
	Values []Change `json:"values"`
	Tests  []Test   `json:"tests"`
	// Oscillation says how the port still oscillates, if it does.
	Oscillation string `json:"oscillation,omitempty"`
}

// Change is a key before and after.
type Change struct {
	Key    string `json:"key"`
	Before string `json:"before"`
	After  string `json:"after"`
	// AtEnd says that a value has reached an end of its range.
	AtEnd bool `json:"at_end_of_range,omitempty"`
}

// Test holds a test's least margin on any loop. A margin is nil where the port oscillates.
type Test struct {
	ID     string   `json:"id"`
	Unit   string   `json:"unit"`
	Before *float64 `json:"margin_before"`
	After  *float64 `json:"margin"`
	// Loop is the index of the worst loop after, or nil if the test has a load of its own.
	Loop *int `json:"worst_loop"`
}

// Run searches for the best values. Its errors name the flag of tipring tune that is at fault.
func Run(ctx context.Context, s *scenarios.Scenario, spec Spec) (Result, error) {
	free, err := parseFree(s, spec.Free, spec.Series)
	if err != nil {
		return Result{}, err
	}
	j, raised, err := newJudge(s, spec)
	if err != nil {
		return Result{}, err
	}
	before, _, err := j.measureAll(ctx, nil)
	if err != nil {
		return Result{}, err
	}
	problem := maximin.Problem{Checks: j.checks(), Measure: func(p maximin.Point, loop int, tests []int) []maximin.Outcome {
		return j.outcomes(free.settings(p), loop, tests)
	}}
	for _, k := range free {
		problem.Axes, problem.Start = append(problem.Axes, k.axes...), append(problem.Start, k.start...)
	}
	var best maximin.Point
	if raised >= 0 {
		best, err = problem.Raise(ctx, raised)
	} else {
		best, err = problem.Level(ctx)
	}
	if err != nil {
		return Result{}, err
	}
	r := Result{Set: free.settings(best), Values: free.changes(best)}
	if r.Tests, r.Oscillation, err = j.measureAll(ctx, r.Set); err != nil {
		return Result{}, fmt.Errorf("--free: no values in those ranges can be measured: %w", err)
	}
	r.sumUp(before, raised)
	return r, nil
}

func (r *Result) sumUp(before []Test, raised int) {
	least := math.Inf(1)
	for i := range r.Tests {
		t := &r.Tests[i]
		if t.Before = before[i].After; t.After != nil {
			least = min(least, *t.After)
		}
	}
	if r.Oscillation != "" {
		return
	}
	if r.Pass, r.Margin = least >= 0, &least; raised >= 0 {
		r.Margin = r.Tests[raised].After
	}
}

func newJudge(s *scenarios.Scenario, spec Spec) (j *judge, raised int, err error) {
	j = &judge{loops: spec.Loops, limits: spec.Limits, seed: spec.Seed}
	if len(j.loops) == 0 {
		j.loops = []*scenarios.Scenario{s}
	}
	if j.limits == nil {
		j.limits = &scenarios.Limits{}
	}
	all := j.limits.Apply(s.Tests())
	unlimited := func(t measure.Test) bool { return !t.Mask.Limited() }
	if j.tests, err = measure.Only(slices.Clone(all), spec.Only); err != nil {
		return nil, 0, fmt.Errorf("--only: %w", err)
	}
	j.tests, raised = slices.DeleteFunc(j.tests, unlimited), -1
	if spec.Raise != "" {
		test, err := oneTest(all, spec.Raise)
		if err == nil && unlimited(test) {
			err = fmt.Errorf("%s has no limit, and so no margin; give it one with --limits", test.ID)
		}
		if err != nil {
			return nil, 0, fmt.Errorf("--raise: %w", err)
		}
		if raised = j.index(test.ID); raised < 0 {
			raised, j.tests = len(j.tests), append(j.tests, test)
		}
	}
	if len(j.tests) == 0 {
		return nil, 0, errors.New("--only: none of those tests has a limit, and so a margin; name others")
	}
	return j, raised, nil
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
