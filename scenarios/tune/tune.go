// Package tune chooses the values of parts and keys so that a port passes its tests with the
// most margin, or the most yield, in every corner and on every loop.
//
// It searches on computed margins and their derivatives, and judges its answer by the tests
// themselves, on samples. A test that has no closed form joins the search, on samples, only if
// it fails that answer. The answer is the best of several local ones, and the same on every run.
package tune

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/sweep"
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
	// Without one, the least margin of all is raised, then the next least, and so on. Margins
	// are weighed: 0.25 dB of loss, 2 dB of stability and 100 µs each count as 10 dB of balance.
	Raise string
	// Loops holds the scenario on each loop that it has to serve; none is its own.
	Loops  []*scenarios.Scenario
	Limits *scenarios.Limits // nil for the built-in ones
	Seed   uint64
	// Corners are added to the scenario's own. The worst counts.
	Corners scenarios.CornerSpec
	// Vary holds spreads as for a sweep. With any, the yield over them is raised, in place of the least margin.
	Vary []string
	// Trials is the size of the sweeps that then measure the yield; 0 is a sweep's default.
	Trials int
	// Progress, if it is set, is told of each better point and of each new stage, on Run's goroutine.
	Progress func(Progress)
}

// Progress is the best so far. Its values may yet lie between those of the series.
type Progress struct {
	Doing string   // such as "searching" or "measuring the answer"
	Set   []string // each KEY=VALUE
	// Test has the least computed margin, by weight. It is empty if nothing has one yet.
	Test, Unit string
	Margin     float64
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
	Oscillation string   `json:"oscillation,omitempty"`
	Corners     []Corner `json:"corners,omitempty"`
	// The yields are measured on samples, if there were spreads.
	*sweep.Yield
	YieldBefore *float64 `json:"yield_before,omitempty"`
	Trials      int      `json:"trials,omitempty"`
	Warnings    []string `json:"warnings,omitempty"`
	// Interrupted says that this is the best so far. Its margins are computed, and it does not pass.
	Interrupted bool `json:"interrupted,omitempty"`
}

// Corner is the answer in one corner.
type Corner struct {
	Name string `json:"name"`
	Pass bool   `json:"pass"`
	// Margins holds each test's least on any loop, by its ID, if it could be measured.
	Margins map[string]float64 `json:"margins"`
}

// Change is a key before and after.
type Change struct {
	Key    string `json:"key"`
	Before string `json:"before"`
	After  string `json:"after"`
	// AtEnd says that a value has reached an end of its range.
	AtEnd bool `json:"at_end_of_range,omitempty"`
}

// Test holds a test's least margin on any loop and in any corner. A margin is nil where the
// port oscillates, or the test could not be made.
type Test struct {
	ID     string   `json:"id"`
	Unit   string   `json:"unit"`
	Before *float64 `json:"margin_before"`
	After  *float64 `json:"margin"`
	// Loop is the index of the worst loop after, or nil if the test has a load of its own.
	Loop *int `json:"worst_loop"`
	// Corner names the worst after.
	Corner string `json:"corner,omitempty"`
	// NotShown says why it could not be made.
	NotShown    string   `json:"not_shown,omitempty"`
	YieldBefore *float64 `json:"yield_before,omitempty"`
	Yield       *float64 `json:"yield,omitempty"`
}

// tuner is one run.
type tuner struct {
	*judge
	ctx  context.Context
	stop context.CancelCauseFunc
	spec Spec
	free freeKeys
	// raised is the index of that test, or -1.
	raised int
	before []Test
	sweep  *sweep.Sweep // nil without spreads

	guide
	best     maximin.Point
	doing    string
	warnings []string
}

// Run searches for the best values. Its errors name the flag of tipring tune that is at fault.
// If ctx ends it, it returns the best so far with that error.
func Run(ctx context.Context, s *scenarios.Scenario, spec Spec) (Result, error) {
	t, err := newTuner(s, spec)
	if err != nil {
		return Result{}, err
	}
	t.ctx, t.stop = context.WithCancelCause(ctx)
	defer t.stop(nil)
	r, err := t.run()
	switch {
	case ctx.Err() != nil:
		return t.soFar(), ctx.Err()
	case t.ctx.Err() != nil:
		return Result{}, context.Cause(t.ctx)
	}
	return r, err
}

func newTuner(s *scenarios.Scenario, spec Spec) (t *tuner, err error) {
	t = &tuner{spec: spec}
	if t.free, err = parseFree(s, spec.Free, spec.Series); err != nil {
		return nil, err
	}
	if t.judge, t.raised, t.warnings, err = newJudge(s, spec); err != nil {
		return nil, err
	}
	for _, k := range t.free {
		if c, set := t.corners.Setting(k.key); set {
			return nil, fmt.Errorf("--free %s: the corner %s sets it, and would undo any choice; keep one of the two", k.key, c.Name)
		}
		t.best = append(t.best, k.start...)
	}
	return t, t.planSweep()
}

func (t *tuner) run() (r Result, err error) {
	const mostRounds = 5
	if err := t.measureBefore(t.chosen); err != nil {
		return r, err
	}
	t.startGuide()
	// Each round corrects the guide by what the samples showed, until they agree on a pass.
	start, best := t.best, t.best
	for round := range mostRounds {
		if t.best, err = t.search(round == 0); err != nil {
			return r, err
		}
		t.tell("measuring the answer")
		answer, err := t.judgeAnswer()
		if err != nil {
			return r, fmt.Errorf("--free: no values in those ranges can be measured: %w", err)
		}
		if round == 0 || t.merit(answer) > t.merit(r) {
			r, best = answer, t.best
		}
		if r.Pass || !t.learn(answer) {
			break
		}
	}
	if t.best = best; t.clips(r) {
		t.best = start
		unchanged, err := t.judgeAnswer()
		if err != nil {
			return r, err
		}
		if t.merit(unchanged) > t.merit(r) {
			r, best = unchanged, start
			r.Warnings = append(r.Warnings, "the values that did better made the card clip, so these stay; give it more headroom, or free other parts")
		}
	}
	t.best, r.Warnings = best, slices.Concat(t.warnings, r.Warnings)
	return r, t.measureYield(&r)
}

func (t *tuner) measureBefore(count int) error {
	found, err := t.measureAll(t.ctx, nil, count)
	t.before = found.Tests
	return err
}

// clips reports whether an answer has had a test of clipping added to it.
func (t *tuner) clips(r Result) bool { return len(r.Tests) > t.chosen }

// merit is the least margin by weight. An answer that clips is below any that does not.
func (t *tuner) merit(r Result) float64 {
	least := math.Inf(1)
	for _, test := range r.Tests {
		if test.After == nil {
			return math.Inf(-1)
		}
		least = min(least, *test.After*t.weights[t.index(test.ID)])
	}
	if t.clips(r) {
		return least - 1e9
	}
	return least
}

// judgeAnswer measures the best point. A test of clipping that was not chosen counts only if
// it fails, and by more than it did at the start.
func (t *tuner) judgeAnswer() (r Result, err error) {
	r = Result{Set: t.free.settings(t.best), Values: t.free.changes(t.best)}
	found, err := t.measureAll(t.ctx, r.Set, t.guarded)
	if err != nil {
		return r, err
	}
	all := found.Tests
	r.Tests, r.Corners, r.Oscillation = all[:t.chosen:t.chosen], found.Corners, found.Oscillation
	for i := t.chosen; i < len(all) && r.Oscillation == ""; i++ {
		if all[i].After != nil && *all[i].After >= 0 {
			continue
		}
		if len(t.before) < len(t.tests) {
			if err := t.measureBefore(len(t.tests)); err != nil {
				return r, err
			}
		}
		if after := all[i].After; after != nil && *after < t.allowance(i) || after == nil && t.before[i].After != nil {
			r.Tests = append(r.Tests, all[i])
		} else {
			r.Warnings = append(r.Warnings, all[i].ID+" passes neither before nor after, so the card may clip; add it to --only")
		}
	}
	t.sumUp(&r)
	return r, nil
}

// allowance is the least margin that a test may have.
func (t *tuner) allowance(test int) float64 {
	const scatter = 2 // by weight, between two readings of much the same card
	if test < t.chosen || t.before[test].After == nil || *t.before[test].After >= 0 {
		return 0
	}
	return *t.before[test].After - scatter/t.weights[test]
}

func (t *tuner) sumUp(r *Result) {
	least := math.Inf(1)
	r.Pass = r.Oscillation == "" && !r.Interrupted
	for i := range r.Tests {
		test := &r.Tests[i]
		if n := t.index(test.ID); n < len(t.before) {
			test.Before = t.before[n].After
		}
		if r.Pass = r.Pass && test.After != nil && *test.After >= 0; test.After != nil && *test.After < least {
			least, r.Margin = *test.After, test.After
		}
	}
	for i, c := range r.Corners {
		maps.DeleteFunc(c.Margins, func(id string, _ float64) bool {
			return !slices.ContainsFunc(r.Tests, func(test Test) bool { return test.ID == id })
		})
		r.Corners[i].Pass = c.Pass && !slices.ContainsFunc(r.Tests, func(test Test) bool { return c.Margins[test.ID] < 0 })
	}
	if t.raised >= 0 {
		r.Margin = r.Tests[t.raised].After
	}
	if r.Oscillation != "" {
		r.Margin = nil
	}
}

func (t *tuner) tell(doing string) {
	if t.doing = doing; t.spec.Progress == nil {
		return
	}
	p, least := Progress{Doing: doing, Set: t.free.settings(t.best)}, math.Inf(1)
	for i, margin := range t.margins {
		if margin*t.weights[i] < least && (!t.kept[i] || margin < t.bias[i]) {
			least, p.Test, p.Unit, p.Margin = margin*t.weights[i], t.tests[i].ID, t.tests[i].Unit, margin
		}
	}
	t.spec.Progress(p)
}

func (t *tuner) soFar() Result {
	r := Result{Set: t.free.settings(t.best), Values: t.free.changes(t.best), Warnings: t.warnings, Interrupted: true}
	for i, test := range t.tests[:t.chosen] {
		if r.Tests = append(r.Tests, Test{ID: test.ID, Unit: test.Unit}); i < len(t.margins) && !math.IsInf(t.margins[i], 0) {
			r.Tests[i].After = &t.margins[i]
		}
	}
	t.sumUp(&r)
	return r
}
