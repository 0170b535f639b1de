package workbench

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/tune"
)

// tests returns those that any corner has.
func (c *circuit) tests() (all []measure.Test) {
	seen := map[string]bool{}
	for _, in := range c.corners {
		for _, t := range in.scenario.Tests() {
			if !seen[t.ID] {
				all, seen[t.ID] = append(all, t), true
			}
		}
	}
	return all
}

func idsOf(tests []measure.Test) (ids []string) {
	for _, t := range tests {
		ids = append(ids, t.ID)
	}
	return ids
}

func (in corner) known(id string) (measure.Result, bool) {
	stored, ok := in.results.Load(id)
	r, _ := stored.(measure.Result)
	return r, ok
}

// known returns a test's result in each corner where it has been measured. There may be no circuit.
func (c *circuit) known(id string) (all report.Results) {
	if c == nil {
		return nil
	}
	for _, in := range c.corners {
		if r, ok := in.known(id); ok {
			all = append(all, r)
		}
	}
	return all
}

func unheeded(report.Results) error { return nil }

// results is known, once the test has been tried.
func (c *circuit) results(ctx context.Context, id string) report.Results {
	if c != nil && !c.measured.Load() && len(c.known(id)) < len(c.corners) {
		_, _ = c.run(ctx, []string{id}, unheeded) // a failure leaves it unknown
	}
	return c.known(id)
}

// run is [scenarios.Corners.Run], which measures no test twice, and passes on each test's results together.
func (c *circuit) run(ctx context.Context, ids []string, done func(report.Results) error) (unmeasured []string, err error) {
	open := map[string]bool{} // measured in some corner, and not yet passed on
	for i, in := range c.corners {
		take := func(id string) error {
			if open[id] = true; i < len(c.corners)-1 {
				return nil
			}
			delete(open, id)
			return done(c.known(id))
		}
		own := in.scenario.Tests()
		var rest []measure.Test
		for _, id := range ids {
			if _, known := in.known(id); known {
				err = take(id)
			} else if n := slices.IndexFunc(own, func(t measure.Test) bool { return t.ID == id }); n >= 0 {
				rest = append(rest, c.timed(own[n]))
			}
			if err != nil {
				return nil, err
			}
		}
		missed, err := in.scenario.RunContext(ctx, rest, c.seed, func(r measure.Result) error {
			r.Corner = in.Name
			in.results.Store(r.ID, r)
			return take(r.ID)
		})
		if err != nil {
			return nil, err
		}
		unmeasured = append(unmeasured, slices.DeleteFunc(missed, func(id string) bool { return slices.Contains(unmeasured, id) })...)
	}
	for _, id := range slices.Sorted(maps.Keys(open)) {
		if err := done(c.known(id)); err != nil {
			return nil, err
		}
	}
	return unmeasured, nil
}

func (c *circuit) timed(t measure.Test) measure.Test {
	procedure := t.Measure
	t.Measure = func(b *measure.Bench) []measure.Point {
		began := time.Now()
		defer func() { c.took.Store(t.ID, time.Since(began)) }()
		return procedure(b)
	}
	return t
}

// quickestFirst sorts tests by how long they took on this circuit, if there is one.
func (c *circuit) quickestFirst(tests []measure.Test) {
	took := func(t measure.Test) time.Duration {
		stored, _ := c.took.Load(t.ID)
		d, _ := stored.(time.Duration)
		return d
	}
	if c != nil {
		slices.SortStableFunc(tests, func(a, b measure.Test) int { return cmp.Compare(took(a), took(b)) })
	}
}

// suite gathers what has been measured, as tipring test would.
func (c *circuit) suite() *report.Suite {
	suite := &report.Suite{Scenario: c.scenario.Name(), Seed: c.seed, Pass: true, Warnings: c.warnings}
	ids := append(idsOf(c.tests()), scenarios.OscillationID)
	for _, in := range c.corners {
		for _, id := range ids {
			if r, known := in.known(id); known {
				suite.Add(r)
			}
		}
	}
	return suite
}

// explain finds the parts that move each test that fails, in its worst corner, and passes on its results again.
func (c *circuit) explain(ctx context.Context, done func(report.Results) error) error {
	failing := slices.DeleteFunc(c.suite().Tests, func(r measure.Result) bool { return r.Pass || r.Sensitivity != nil })
	spec := tune.SensitivitySpec{Seed: c.seed}
	for _, in := range c.corners {
		spec.Corners = append(spec.Corners, in.Corner)
	}
	if err := tune.Sensitivity(ctx, c.scenario, failing, spec); err != nil {
		return err
	}
	for _, r := range failing {
		if r.Sensitivity == nil {
			continue
		}
		c.corners[slices.IndexFunc(c.corners, func(in corner) bool { return in.Name == r.Corner })].results.Store(r.ID, r)
		if err := done(c.known(r.ID)); err != nil {
			return err
		}
	}
	return nil
}

// wholeSuite measures whatever suite lacks.
func (c *circuit) wholeSuite(ctx context.Context) (*report.Suite, error) {
	unmeasured, err := c.run(ctx, idsOf(c.tests()), unheeded)
	if err == nil {
		err = c.explain(ctx, unheeded)
	}
	if err != nil {
		return nil, err
	}
	suite := c.suite()
	suite.Unmeasured = unmeasured
	c.addVitals(ctx, suite)
	return suite, nil
}

// addVitals adds what is computed of a schematic beside its tests.
func (c *circuit) addVitals(ctx context.Context, suite *report.Suite) (warnings []string) {
	warnings = c.scenario.OverloadWarnings(ctx)
	suite.Swings, suite.CannotClip, suite.Warnings = c.scenario.Swings(), c.scenario.CannotClip(), slices.Concat(suite.Warnings, warnings)
	return warnings
}
