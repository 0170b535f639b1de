// Package card tests what only a schematic has: its overload, its supplies and its loop current.
// No Recommendation limits these, so each has a limit only if the user gives one.
package card

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/measure"
)

// Spec holds the user's limits, each nil if there is none.
type Spec struct {
	OverloadDBm0, SupplyRejectionDB, LoopCurrentMA *float64
	DCLoadOhms                                     float64
}

// Tests returns none for a port that has no netlist.
func Tests(port channel.Port, spec Spec) (tests []measure.Test) {
	circuit, ok := port.Schematic.Circuit.(*netlist.Circuit)
	if !ok {
		return nil
	}
	tests = append(overload(port, circuit, spec.OverloadDBm0), supplyRejection(port, circuit, spec.SupplyRejectionDB)...)
	tests = append(tests, loopCurrent(circuit, spec))
	for i := range tests {
		tests[i].OwnLoad, tests[i].Worse = true, measure.Lower
	}
	return tests
}

func atLeast(least *float64) measure.Mask {
	if least == nil {
		return measure.Mask{}
	}
	return measure.Mask{Grade: measure.User, Min: measure.Flat(*least)}
}
