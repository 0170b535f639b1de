package tune

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"strings"

	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/internal/computed"
	"github.com/tipring/tipring/scenarios/tune/internal/maximin"
	"golang.org/x/sync/errgroup"
)

// guide is what the search goes by: the closed forms, and after their readings those of any sampled tests.
type guide struct {
	model  *computed.Model
	bounds []computed.Limit
	// sampled says of each test whether it is measured at every point, and rows what is then read.
	sampled []bool
	rows    []row
	// kept says of each test that it has joined the search only so as to pass.
	kept []bool
	// bias is what each test's computed margin has been found to promise too much.
	bias []float64
	// margins holds each test's at the best point, or +Inf if the guide lacks it.
	margins []float64
	recent  map[string]*visit
}

// row is a sampled test's margin in one case: to one limit at one x, or if it has no side, the least of all.
type row struct {
	inCase, test int
	x            float64
	side         int
}

// visit is what has been made of a point.
type visit struct {
	cases    []*scenarios.Scenario
	readings []complex128
}

func (t *tuner) startGuide() {
	t.sampled, t.kept, t.bias = make([]bool, len(t.tests)), make([]bool, len(t.tests)), make([]float64, len(t.tests))
	anyComputed := slices.ContainsFunc(t.tests[:t.chosen], func(test measure.Test) bool { return computed.Covers(test.ID) })
	for i, test := range t.tests[:t.chosen] {
		t.sampled[i] = !computed.Covers(test.ID) && (!anyComputed || i == t.raised)
	}
}

// layOut finds the guide's readings and limits, with the sampled tests' points as they are now.
func (t *tuner) layOut() error {
	cases, err := t.cases(t.free.settings(t.best))
	if scenarios.Interrupted(err) {
		return err
	} else if err != nil {
		if cases, err = t.cases(nil); err != nil {
			return err
		}
	}
	var tests [][]measure.Test
	for n := range cases {
		tests = append(tests, t.testsIn(cases, n, func(test int) bool { return (test < t.chosen || t.kept[test]) && !t.sampled[test] }))
	}
	t.model, t.rows, t.recent = computed.New(cases, tests), nil, map[string]*visit{}
	t.bounds = slices.Clone(t.model.Limits)
	if !slices.Contains(t.sampled, true) {
		return nil
	}
	results, _, err := t.measure(t.ctx, cases, t.isSampled)
	for n := range cases {
		for _, test := range t.testsIn(cases, n, t.isSampled) {
			i := t.index(test.ID)
			t.rows = append(t.rows, row{inCase: n, test: i})
			for _, p := range results[n][i].Points {
				for side, limit := range []*float64{p.Min, p.Max} {
					if limit != nil {
						t.rows = append(t.rows, row{n, i, p.X, 1 - 2*side})
					}
				}
			}
		}
	}
	for k, r := range t.rows {
		t.bounds = append(t.bounds, computed.OfMargin(t.tests[r.test].ID, t.model.Readings+k))
	}
	return err
}

func (t *tuner) isSampled(test int) bool { return t.sampled[test] }

func (r row) margin(result measure.Result) float64 {
	for _, p := range result.Points {
		switch {
		case p.X != r.x:
		case r.side > 0 && p.Min != nil:
			return p.Value - *p.Min
		case r.side < 0 && p.Max != nil:
			return *p.Max - p.Value
		}
	}
	return *result.Margin
}

// refused reports whether there is an error. One that says nothing of the values ends the run.
func (t *tuner) refused(err error) bool {
	if scenarios.Interrupted(err) {
		t.stop(err)
	}
	return err != nil
}

// read returns nil if the cases cannot be measured.
func (t *tuner) read(cases []*scenarios.Scenario) []complex128 {
	readings := t.model.Read(cases)
	if readings == nil || len(t.rows) == 0 {
		return readings
	}
	results, oscillations, err := t.measure(t.ctx, cases, t.isSampled)
	if t.refused(err) || cmp.Or(oscillations...) != "" {
		return nil
	}
	for _, r := range t.rows {
		result := results[r.inCase][r.test]
		if result.Margin == nil {
			return nil
		}
		readings = append(readings, computed.Plain(r.margin(result)))
	}
	return readings
}

// look has no readings for values that the scenario refuses.
func (t *tuner) look(p maximin.Point) *visit {
	cases, err := t.cases(t.free.settings(p))
	if t.refused(err) {
		return &visit{}
	}
	return &visit{cases, t.read(cases)}
}

// visit is look for the search's own goroutine, which soon comes back to a point for its slopes.
func (t *tuner) visit(p maximin.Point) *visit {
	const mostKept = 32
	key := strings.Join(t.free.settings(p), "\n")
	if t.recent[key] == nil {
		if len(t.recent) == mostKept {
			clear(t.recent)
		}
		t.recent[key] = t.look(p)
	}
	return t.recent[key]
}

func (t *tuner) slopes(p maximin.Point, axes []int) [][]complex128 {
	here, slopes := t.visit(p), make([][]complex128, len(axes))
	inParallel(len(axes), func(k int) { slopes[k] = t.slope(here, p, axes[k]) })
	return slopes
}

func inParallel(count int, do func(i int)) {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range count {
		group.Go(func() error {
			do(i)
			return nil
		})
	}
	_ = group.Wait() // none fails
}

// slope is by a difference. For a part it needs no new circuit. For samples it is wide
// and central, since over a small span it would be noise.
func (t *tuner) slope(here *visit, p maximin.Point, axis int) []complex128 {
	const nudge, sampledSpan = 1e-4, 0.03
	k, a := t.free.owner(axis)
	at := func(distance float64) []complex128 {
		value := a.At(p[axis], distance)
		if part, ok := computed.Part(k.key); ok && len(t.rows) == 0 && p[axis] != 0 {
			readings, err := t.model.Nudged(here.cases, part, value/p[axis])
			t.refused(err)
			return readings
		}
		moved := slices.Clone(p)
		moved[axis] = value
		return t.look(moved).readings
	}
	span := nudge
	if len(t.rows) > 0 {
		span = sampledSpan
	}
	above, below, width := at(span), here.readings, span
	if above == nil || len(t.rows) > 0 {
		switch other := at(-span); {
		case other != nil && above != nil:
			below, width = other, 2*span
		case other != nil:
			above, below = here.readings, other
		}
	}
	if above == nil || below == nil {
		return nil
	}
	slope := make([]complex128, len(above))
	for i := range slope {
		slope[i] = (above[i] - below[i]) / complex(width, 0)
	}
	return slope
}

// improved keeps a point for [Progress], and for an interruption.
func (t *tuner) improved(p maximin.Point) {
	readings := t.visit(p).readings
	if t.ctx.Err() != nil || readings == nil {
		return
	}
	t.best, t.margins = p, slices.Repeat([]float64{math.Inf(1)}, len(t.tests))
	for _, l := range t.bounds {
		i := t.index(l.Test)
		t.margins[i] = min(t.margins[i], l.Margin(computed.Size(readings[l.From:l.To])))
	}
	t.tell(t.doing)
}

// meterDB is what two readings of one loss may differ by.
const meterDB = 0.02

// keptWeight makes a little margin ample, and a failure worse than any other.
const keptWeight = 20

func (t *tuner) problem() maximin.Problem {
	p := maximin.Problem{
		Start: t.best, Slopes: t.slopes, Improved: t.improved,
		Read:    func(p maximin.Point) []complex128 { return t.visit(p).readings },
		Allowed: func(p maximin.Point) bool { return stable(t.visit(p).cases) },
	}
	for _, k := range t.free {
		p.Axes = append(p.Axes, k.axes...)
	}
	for _, l := range t.bounds {
		i := t.index(l.Test)
		weight, least := t.weights[i], t.bias[i]
		if t.raised >= 0 || t.kept[i] {
			least += meterDB
		}
		if t.kept[i] {
			weight *= keptWeight
		}
		short := weight
		if i >= t.chosen && i < t.guarded {
			short *= keptWeight * keptWeight // no other test's failure may buy any clipping
		}
		p.Bounds = append(p.Bounds, maximin.Bound{Test: i, From: l.From, To: l.To, Margin: func(size float64) float64 {
			margin := l.Margin(size) - least
			return min(weight*margin, short*margin)
		}})
	}
	return p
}

// search goes on from the best point. The first time, it looks from other starts too.
func (t *tuner) search(first bool) (best maximin.Point, err error) {
	const otherStarts = 3
	if err := t.layOut(); err != nil {
		return t.best, err
	}
	p := t.problem()
	if t.doing = "searching"; first {
		p.OtherStarts = otherStarts
	}
	switch {
	case t.sweep != nil:
		best, err = t.centre(p)
	case t.raised >= 0:
		best, err = p.Raise(t.ctx, t.raised)
	default:
		best, err = p.Level(t.ctx)
	}
	if err != nil {
		return t.best, err
	}
	t.improved(best)
	return best, nil
}

// learn corrects the guide for each test that fails on samples, where the guide did not say so.
// It reports whether another search may do better.
func (t *tuner) learn(r Result) (learnt bool) {
	if r.Oscillation != "" || t.margins == nil {
		return false
	}
	if t.clips(r) && t.guarded < len(t.tests) && !t.kept[t.guarded] {
		for i := t.guarded; i < len(t.tests); i++ {
			t.kept[i], t.bias[i] = true, t.allowance(i)
		}
		return true
	}
	for _, test := range r.Tests {
		switch i := t.index(test.ID); {
		case t.sampled[i] || test.After != nil && *test.After >= 0:
		case test.After == nil:
			t.sampled[i] = test.Before != nil
			learnt = learnt || t.sampled[i]
		case math.IsInf(t.margins[i], 1):
			t.sampled[i], t.bias[i] = t.canRise(i, *test.After), t.allowance(i)
			t.kept[i], learnt = t.sampled[i], learnt || t.sampled[i]
		case t.margins[i] >= t.bias[i]:
			t.bias[i], learnt = t.margins[i]-*test.After+meterDB, true
		}
	}
	return learnt
}

// canRise reports whether any free value helps a test that fails. Sampling one that nothing moves would only be slow.
func (t *tuner) canRise(test int, margin float64) bool {
	const reach, clearly = 0.3, 0.2
	rises := func(other *float64) bool { return other != nil && *other > margin+clearly/t.weights[test] }
	if rises(t.before[test].After) {
		return true
	}
	t.tell("seeing what moves " + t.tests[test].ID)
	for axis, value := range t.best {
		_, a := t.free.owner(axis)
		for _, distance := range []float64{-reach, reach} {
			moved := slices.Clone(t.best)
			moved[axis] = a.Moved(value, distance)
			cases, err := t.cases(t.free.settings(moved))
			if t.refused(err) {
				continue
			}
			results, _, err := t.measure(t.ctx, cases, func(i int) bool { return i == test })
			if !t.refused(err) && !slices.ContainsFunc(results, func(in map[int]measure.Result) bool {
				r, made := in[test]
				return made && !rises(r.Margin)
			}) && len(results[0]) > 0 {
				return true
			}
		}
	}
	return false
}
