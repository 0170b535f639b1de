package measure

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/internal/suggest"
	"github.com/tipring/tipring/measure/internal/playback"
)

// Test is a measurement with its limits.
type Test struct {
	ID          string // such as q552.tbrl
	Clause      string // such as Q.552 3.1.8.1
	Unit, XUnit string
	Mask        Mask
	Measure     func(*Bench) []Point
	// Worse may be left out if it is the side that the mask limits, or else Lower.
	Worse Worse
	Note  string // why the clause's limit does not apply, if it does not
	// OwnLoad says that its clause takes the loop off the port, so that one run serves for every loop.
	OwnLoad bool
}

// Bench is the test set while one test runs. It keeps the first error, after
// which its rigs record silence, so that a procedure need not check each step.
type Bench struct {
	seed    uint64
	frames  int64
	figures []Figure
	choices map[string]string
	streams []channel.Stream
	// Of the running test.
	mask  Mask
	worse Worse
	// settleSeconds is the least that any rig waits, while a search is on.
	settleSeconds float64
	room          *surveyRoom // nil until it is needed
	replay        replay
	ctx           context.Context // nil outside a test
	err           error
}

// NewBench returns a test set for measurements outside a [Test].
func NewBench(seed uint64) *Bench {
	return &Bench{seed: seed, replay: replay{flaws: map[playback.Flaw]bool{}}}
}

// Err returns the first thing that went wrong.
func (b *Bench) Err() error { return b.err }

// stopped reports whether there is no point in simulating any more.
func (b *Bench) stopped() bool {
	if b.ctx != nil {
		b.Fail(b.ctx.Err())
	}
	return b.err != nil
}

// Fail records err, if it is the first.
func (b *Bench) Fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

// Report adds a figure to the test's result.
func (b *Bench) Report(name string, value float64, unit string) {
	b.figures = append(b.figures, Figure{name, value, unit})
}

// Choose records a setting on which the verdict rests, and which the clause leaves open.
func (b *Bench) Choose(key, value string) {
	if b.choices == nil {
		b.choices = map[string]string{}
	}
	b.choices[key] = value
}

// Mask returns that of the running test, with the user's own limits.
func (b *Bench) Mask() Mask { return b.mask }

// Limit gives the running test a mask that only its procedure can know. One that
// the test already has, such as the user's own, stays.
func (b *Bench) Limit(m Mask) {
	if b.Fail(m.validate()); !b.mask.Limited() {
		b.mask = m
	}
}

// Spend counts time that passed outside any [Rig].
func (b *Bench) Spend(seconds float64) { b.frames += frames(seconds) }

func (t Test) worse() Worse {
	switch {
	case t.Worse != "":
		return t.Worse
	case len(t.Mask.Max) == 0:
		return Lower
	case len(t.Mask.Min) == 0:
		return Higher
	}
	return Either
}

func (t Test) bench(seed uint64) *Bench {
	b := NewBench(seed)
	b.mask, b.worse = t.Mask, t.worse()
	return b
}

// ErrNotShown is wrapped by the error of a test that a device cannot take, as a
// recording cannot if its signals are not in it.
var ErrNotShown = errors.New("not shown")

// NotShownError is [ErrNotShown] with its reason.
type NotShownError struct{ Why string }

func (e NotShownError) Error() string { return ErrNotShown.Error() + ": " + e.Why }
func (NotShownError) Unwrap() error   { return ErrNotShown }

// Run makes the measurement. It depends on the seed alone, not on other tests.
// A test that takes no reading, or whose mask is out of order, is an error.
func (t Test) Run(seed uint64) (Result, error) { return t.RunContext(context.Background(), seed) }

// RunContext is [Test.Run], which stops early when ctx is done.
func (t Test) RunContext(ctx context.Context, seed uint64) (Result, error) {
	b := t.bench(seed)
	b.ctx = ctx
	defer func() {
		if b.room != nil {
			surveyRooms.Put(b.room)
		}
	}()
	b.Fail(t.Mask.validate())
	if t.Measure == nil {
		b.Fail(errors.New("its Measure is nil; give the procedure"))
	}
	var points []Point
	if b.err == nil {
		points = t.Measure(b)
	}
	if b.err == nil && len(b.replay.flaws) > 0 {
		if points = t.traceFlaws(b, points); len(points) == 0 {
			b.Fail(NotShownError{Why: "the stimulus does not hold its signals"})
		}
	}
	if len(points) == 0 {
		b.Fail(errors.New("it took no reading, so it can neither pass nor fail; return at least one point"))
	}
	for _, p := range points {
		if math.IsNaN(p.Value+p.X) || math.IsInf(p.Value+p.X, 0) {
			b.Fail(fmt.Errorf("the reading at %g %s is not finite", p.X, t.XUnit))
		}
	}
	if b.err != nil {
		return Result{}, fmt.Errorf("%s: %w", t.ID, b.err)
	}
	r := Result{
		ID: t.ID, Clause: t.Clause, Unit: t.Unit, XUnit: t.XUnit, Mask: b.mask,
		Points: points, Figures: b.figures, SimulatedSeconds: seconds(b.frames),
		Worse: b.worse, Choices: b.choices, Note: t.Note, LimitedBy: b.limitingPart(),
	}
	r.judge()
	return r, nil
}

// Only returns the tests whose ID starts with one of the prefixes, or all of
// them if there is none. A prefix that matches nothing is an error.
func Only(tests []Test, prefixes []string) ([]Test, error) {
	if len(prefixes) == 0 {
		return tests, nil
	}
	matches := func(t Test, prefix string) bool {
		return strings.HasPrefix(t.ID, strings.ToLower(strings.TrimSpace(prefix)))
	}
	for _, prefix := range prefixes {
		if slices.ContainsFunc(tests, func(t Test) bool { return matches(t, prefix) }) {
			continue
		}
		var ids []string
		for _, t := range tests {
			ids = append(ids, t.ID)
		}
		only := ""
		if group, _, _ := strings.Cut(prefix, "."); slices.ContainsFunc(tests, func(t Test) bool { return matches(t, group+".") }) {
			only = " --only " + group
		}
		return nil, fmt.Errorf("no test of this scenario starts with %.40q; %stipring test --print-limits%s lists them", prefix, suggest.Ask(suggest.Holding(prefix, ids)), only)
	}
	return slices.DeleteFunc(slices.Clone(tests), func(t Test) bool {
		return !slices.ContainsFunc(prefixes, func(prefix string) bool { return matches(t, prefix) })
	}), nil
}
