package netlist

import (
	"errors"
	"fmt"
	"math/cmplx"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/bias"
	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
	"github.com/tipring/tipring/hybrid/netlist/internal/linear"
)

const probeHz = 1020

// checkPaths refuses a circuit that solves, but is no port.
func (c *Circuit) checkPaths() error {
	const leastOhms, mostOhms = 1e-3, 1e9
	t := c.at(probeHz)
	switch ohms := cmplx.Abs(t.Ohms()); {
	case cmplx.IsNaN(t.Transverse.PerVolt+t.Encoder.PerVolt) || cmplx.IsInf(t.Transverse.PerVolt+t.Encoder.PerVolt):
		return errors.New("its equations have no finite answer; look for a value that is far too large or small")
	case ohms < leastOhms:
		return errors.New("tip and ring are shorted to speech; put the port's impedance between them and the source or the part that joins them")
	case !(ohms < mostOhms):
		return errors.New("nothing joins tip and ring; connect the port's impedance across them")
	}
	return nil
}

// testLoadWarnings names the passive networks across the pair that take much of
// its current, while something else terminates it too.
func (c *Circuit) testLoadWarnings() (warnings []string) {
	const mostOhms, mostShare = 3000, 0.8
	for _, shunt := range c.port.Shunts() {
		solver, err := linear.NewSolver(bias.Network(shunt, nil))
		if err != nil {
			continue
		}
		r := solver.Terminals(probeHz)
		if ohms := cmplx.Abs(r.Ohms()); ohms < mostOhms && cmplx.Abs(c.at(probeHz).Ohms()) < mostShare*ohms {
			warnings = append(warnings, fmt.Sprintf("%v: %.0f Ω across tip and ring looks like a test load, and tipring connects its own; set leave_out = [%s] in [port.schematic]",
				shunt.Elements[0].Place, ohms, quotedTops(shunt.Elements)))
		}
	}
	return warnings
}

func quotedTops(elements []*flat.Element) string {
	var names []string
	for _, e := range elements {
		names = append(names, strconv.Quote(e.Top))
	}
	return strings.Join(slices.Compact(names), ", ")
}
