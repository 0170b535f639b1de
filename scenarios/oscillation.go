package scenarios

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

// The ID and the unit of the failure that [Scenario.Run] adds if a port oscillates.
// Its reading counts the loads on which it does.
const (
	OscillationID   = "port.oscillation"
	OscillationUnit = "loads"
)

// namedEnd is an end whose port is a schematic.
type namedEnd struct {
	prefix string // of what is said about it
	channel.End
}

func (s *Scenario) schematicEnds() []namedEnd {
	ends := []namedEnd{{"", s.call.Near}, {"far ", s.call.Far}}
	return slices.DeleteFunc(ends, func(e namedEnd) bool { return !s.HasPort() || e.Port.Schematic.Circuit == nil })
}

// HasSchematic reports whether the port at either end is a schematic.
func (s *Scenario) HasSchematic() bool { return len(s.schematicEnds()) > 0 }

// instability is what is wrong with a port on one load.
type instability struct {
	load string
	err  error
}

func (s *Scenario) instabilities() (found []instability) {
	for _, e := range s.schematicEnds() {
		for _, load := range []struct {
			name string
			end  channel.End
		}{
			{"on its nominal load", e.Port.Terminated(e.Port.Nominal)},
			{"open", e.Port.Terminated(hybrid.Open())},
			{"shorted", e.Port.Terminated(hybrid.Short())},
			{"on the scenario's loop", e.End},
		} {
			if err := load.end.CheckStability(); err != nil {
				found = append(found, instability{e.prefix + "port " + load.name, err})
			}
		}
	}
	return found
}

// CheckStability returns an error that wraps a [*hybrid.Oscillation] if the port
// at either end oscillates: on its nominal load, open, shorted or on its loop.
func (s *Scenario) CheckStability() error {
	found := s.instabilities()
	if len(found) == 0 {
		return nil
	}
	return fmt.Errorf("with the %s, %w", found[0].load, found[0].err)
}

// oscillationTest counts the loads, and names each with its frequency and its
// part. It is computed, since a circuit that oscillates cannot be simulated.
func oscillationTest(found []instability) measure.Test {
	return measure.Test{
		ID: OscillationID, Clause: "computed", Unit: OscillationUnit, XUnit: "Hz",
		Mask: measure.Mask{Grade: measure.Derived, Max: measure.Flat(0)},
		Measure: func(b *measure.Bench) (points []measure.Point) {
			for _, f := range found {
				o, ok := errors.AsType[*hybrid.Oscillation](f.err)
				if !ok {
					b.Fail(f.err)
					return nil
				}
				b.Report(fmt.Sprintf("with the %s, %v", f.load, o), o.Hz, "Hz")
				if points == nil {
					points = measure.Single(o.Hz, measure.Reading{Value: float64(len(found))})
				}
			}
			return points
		},
	}
}

// Run runs some of the scenario's tests, and passes each result to done. If the
// port oscillates, on the loads of [Scenario.CheckStability] or on one that a test
// puts across it, the last result is a failure with the [OscillationID], whichever
// tests were chosen and whatever their limits. The IDs of those that could
// therefore not be measured are returned.
func (s *Scenario) Run(tests []measure.Test, seed uint64, done func(measure.Result) error) (unmeasured []string, err error) {
	return s.run(context.Background(), tests, seed, 1, done)
}

// RunContext is [Scenario.Run] on every core, with the same results in the same
// order. It stops early when ctx is done.
func (s *Scenario) RunContext(ctx context.Context, tests []measure.Test, seed uint64, done func(measure.Result) error) (unmeasured []string, err error) {
	return s.run(ctx, tests, seed, runtime.GOMAXPROCS(0), done)
}

func (s *Scenario) run(ctx context.Context, tests []measure.Test, seed uint64, workers int, done func(measure.Result) error) (unmeasured []string, err error) {
	found, i := s.instabilities(), -1
	for result, err := range measure.RunAll(ctx, tests, seed, workers) {
		i++
		test := tests[i]
		// A port that oscillates on one load may be on the edge of it on another.
		if _, oscillates := errors.AsType[*hybrid.Oscillation](err); oscillates || len(found) > 0 && errors.Is(err, dsp.ErrRinging) {
			if unmeasured = append(unmeasured, test.ID); len(found) == 0 {
				found = []instability{{"load of " + test.ID, err}}
			}
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.name, err)
		}
		if err := done(result); err != nil {
			return nil, err
		}
	}
	if len(found) == 0 {
		return nil, nil
	}
	result, err := oscillationTest(found).Run(seed)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.name, err)
	}
	return unmeasured, done(result)
}
