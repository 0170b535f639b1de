package scenarios

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tipring/tipring/channel"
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
