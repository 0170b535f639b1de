package tune

import (
	"cmp"
	"errors"
	"math"
	"runtime"
	"slices"

	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/internal/computed"
	"github.com/tipring/tipring/scenarios/sweep"
	"github.com/tipring/tipring/scenarios/tune/internal/maximin"
	"gonum.org/v1/gonum/stat"
)

func (t *tuner) planSweep() (err error) {
	spec := t.spec
	switch {
	case len(spec.Vary) == 0:
		return nil
	case t.raised >= 0:
		return errors.New("--vary raises the yield, and --raise a margin; keep one of the two")
	case len(t.loops) > 1:
		return errors.New("--vary: give the loops as corners, as in --corners loop.length_km=0,4, or draw them, as in --vary loop.length_km=0..4")
	}
	t.sweep, err = sweep.New(sweep.Spec{
		Loaded: t.loops[0], Masks: t.limits, Corners: spec.Corners, Vary: spec.Vary, Only: spec.Only, Seed: spec.Seed, Trials: spec.Trials,
	})
	if err == nil {
		known := slices.Concat(t.warnings, t.loops[0].Warnings())
		t.warnings = append(t.warnings, slices.DeleteFunc(t.sweep.Warnings(), func(w string) bool { return slices.Contains(known, w) })...)
	}
	return err
}

// centre raises the yield. It counts each margin in deviations of its own spread, so that their soft
// minimum follows the chance of failing, much as in Antreich and Graeb's worst-case distances.
// The spreads change with the values, and are found again after each climb.
func (t *tuner) centre(p maximin.Problem) (best maximin.Point, err error) {
	// Two to three deviations out, the tail of a Gaussian falls e times in 1/hardness of one.
	const rounds, hardness = 3, 2.5
	stepped := slices.Clone(p.Axes)
	for i, a := range p.Axes {
		if !a.Whole {
			p.Axes[i].Steps = nil
		}
	}
	if best, err = p.Level(t.ctx); err != nil {
		return nil, err
	}
	t.doing, p.OtherStarts = "centring", 0
	for round := 0; round <= rounds && err == nil; round++ {
		if round == rounds {
			p.Axes = stepped
		}
		if bounds := t.inDeviations(best); bounds != nil {
			p.Bounds = bounds
		}
		p.Start = best
		best, err = p.Soften(t.ctx, hardness)
	}
	return best, err
}

// inDeviations returns the bounds as they lie among cards that are drawn about a point, or nil if too few can be read.
func (t *tuner) inDeviations(p maximin.Point) (bounds []maximin.Bound) {
	const cards = 96
	nominal := t.visit(p).readings
	base, err := t.loops[0].With(t.free.settings(p)...)
	if t.refused(err) || nominal == nil {
		return nil
	}
	about, drawn := t.sweep.About(base), make([][]complex128, cards)
	inParallel(cards, func(n int) {
		// They come after the sweep's own, which thus judges cards that the search has not seen.
		card, err := about.Card(about.Header().Trials + n)
		var cases []*scenarios.Scenario
		if err == nil {
			cases, err = t.corners.Of(card)
		}
		if !t.refused(cmp.Or(t.ctx.Err(), err)) {
			drawn[n] = t.read(cases)
		}
	})
	if drawn = slices.DeleteFunc(drawn, func(readings []complex128) bool { return readings == nil }); len(drawn) < cards/2 {
		return nil
	}
	sizes := make([]float64, len(drawn))
	for _, l := range t.bounds {
		for n, readings := range drawn {
			sizes[n] = computed.Size(readings[l.From:l.To])
		}
		test := t.index(l.Test)
		bounds = append(bounds, maximin.Bound{Test: test, From: l.From, To: l.To, Margin: distance(l, computed.Size(nominal[l.From:l.To]), sizes, t.bias[test])})
	}
	return bounds
}

// distance returns how many deviations a mean size is inside a limit, as a function of the nominal one.
func distance(l computed.Limit, nominal float64, sizes []float64, bias float64) func(size float64) float64 {
	mean, deviation := stat.MeanStdDev(sizes, nil)
	if math.Abs(mean-nominal) < 3*stat.StdErr(deviation, float64(len(sizes))) {
		mean = nominal // the difference may be the luck of the draw
	}
	edge, upper := l.Edge()
	perSize := (l.Margin(edge*(1+1e-6)) - l.Margin(edge)) / (edge * 1e-6)
	edge, deviation = edge+bias/perSize, math.Hypot(deviation, meterDB/2/perSize)
	switch {
	case !upper:
		return func(size float64) float64 { return (size + mean - nominal - edge) / deviation }
	case mean < nominal:
		return func(size float64) float64 { return (edge - size - mean + nominal) / deviation }
	}
	// About a null, the tolerances add their power to that of the nominal card.
	added := mean*mean - nominal*nominal
	return func(size float64) float64 { return (edge - math.Sqrt(size*size+added)) / deviation }
}

// measureYield sweeps the card on samples, as it was and as it is.
func (t *tuner) measureYield(r *Result) error {
	if t.sweep == nil {
		return nil
	}
	before, err := t.runSweep("sweeping the old values", nil)
	if err != nil {
		return err
	}
	after, err := t.runSweep("sweeping the new values", r.Set)
	if err != nil {
		return err
	}
	r.Yield, r.YieldBefore, r.Trials = &after.Yield, &before.Share, after.Trials
	share := func(s sweep.Summary, id string) *float64 {
		if i := slices.IndexFunc(s.Tests, func(test sweep.TestSummary) bool { return test.ID == id }); i >= 0 {
			return &s.Tests[i].Share
		}
		return nil
	}
	for i, test := range r.Tests {
		r.Tests[i].YieldBefore, r.Tests[i].Yield = share(before, test.ID), share(after, test.ID)
	}
	if after.High < before.Share {
		r.Warnings = append(r.Warnings, "the old values yield more; keep them, or free other parts")
	}
	return nil
}

func (t *tuner) runSweep(doing string, settings []string) (sweep.Summary, error) {
	t.tell(doing)
	base, err := t.loops[0].With(settings...)
	if err != nil {
		return sweep.Summary{}, err
	}
	tally := sweep.NewTally(t.sweep.Header())
	err = t.sweep.About(base).Run(t.ctx, sweep.Whole, runtime.GOMAXPROCS(0), tally, func(sweep.Trial) error { return nil })
	return tally.Summary(), err
}
