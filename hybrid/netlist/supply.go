package netlist

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist/internal/bias"
	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
	"github.com/tipring/tipring/hybrid/netlist/internal/linear"
)

// Supply is a source of a steady voltage, outside any subcircuit.
type Supply struct {
	Name  string
	Volts float64
	// The tone that the netlist puts on it, if any; in volts rms.
	RippleHz, RippleVolts float64
}

// Supplies returns them in the netlist's order.
func (c *Circuit) Supplies() (supplies []Supply) {
	for _, e := range c.port.Elements {
		if e.Kind == 'V' && !e.Inner && e.Value != 0 {
			supplies = append(supplies, Supply{e.Name, e.Value, e.Sine.Hz, math.Abs(e.Sine.Peak) / math.Sqrt2})
		}
	}
	return supplies
}

// FromSupply returns the circuit with a signal on one of its voltage sources, which is driven in the decoder's place.
func (c *Circuit) FromSupply(name string) (hybrid.LineCircuit, error) {
	i := slices.IndexFunc(c.port.Elements, func(e *flat.Element) bool { return e.Kind == 'V' && flat.NameKey(e.Name) == flat.NameKey(name) })
	if i < 0 {
		var names []string
		for _, s := range c.Supplies() {
			names = append(names, s.Name)
		}
		if len(names) == 0 {
			return nil, fmt.Errorf("%s has no supply; draw one as a voltage source", c.netlist.deck.Name)
		}
		return nil, c.netlist.errNo("supply", name, names)
	}
	return c.supplies.get(i, func() *view {
		return c.view(func(hz float64) hybrid.Terminals { return c.inside(hz).From(i) })
	}), nil
}

// Noise returns the circuit three times, each with an independent noise in the decoder's place. For a
// drive of 1 they give volts per root hertz, and the sum of their powers is the noise of all its parts.
func (c *Circuit) Noise() (sources [3]hybrid.LineCircuit) {
	for i := range sources {
		sources[i] = c.view(func(hz float64) hybrid.Terminals {
			return c.noises.get(math.Float64bits(hz), func() *[3]hybrid.Terminals { return new(c.inside(hz).Noise()) })[i]
		})
	}
	return sources
}

// HasFeed reports whether a source of the netlist can drive direct current round the loop, even one of 0 V.
func (c *Circuit) HasFeed() bool {
	const leastGain, steadyHz = 1e-3, 1e-4
	meters := map[*flat.Element]bool{}
	for _, e := range c.port.Elements {
		for _, p := range e.Probes {
			meters[p.Through] = true
		}
	}
	open := &hybrid.Line{Loop: hybrid.Loop{Termination: hybrid.Open()}}
	return slices.ContainsFunc(c.port.Elements, func(e *flat.Element) bool {
		if e.Kind != 'V' || e.Inner || e.Value == 0 && (meters[e] || e.Signal || slices.Contains(e.Nodes, c.port.Tip) || slices.Contains(e.Nodes, c.port.Ring)) {
			return false
		}
		from := c.inside(steadyHz).From(e.Index)
		s, _ := from.Solve(open, hybrid.Drive{Decoder: 1}, steadyHz)
		return math.Abs(real(s.Port.Transverse)) > leastGain
	}) || !c.port.Linear() && math.Abs(c.loopAmperes(c.biased().Point)) > 1e-4
}

func (c *Circuit) loopAmperes(at *bias.Point) float64 {
	return (at.Across([2]int{c.port.Tip, c.port.Ring}) - at.Load.Volts) / at.Ohms
}

// LoopCurrent returns the size of the direct current in amperes, with a resistance in the place of that of the [Options].
func (c *Circuit) LoopCurrent(ohms float64) (float64, error) {
	at, err := c.biasOn(ohms)
	if err != nil {
		return 0, err
	}
	return math.Abs(c.loopAmperes(at)), nil
}

func (c *Circuit) biasOn(ohms float64) (*bias.Point, error) {
	own := c.biased()
	if own.err != nil || ohms == own.Ohms {
		return own.Point, own.err
	}
	load := bias.Load{Ohms: ohms, Volts: own.Load.Volts}
	if at, err := bias.Settle(c.port, own.Point, load); err == nil && at.Holds() {
		return at, nil
	}
	b := findBias(c.port, load)
	return b.Point, b.err
}

// The resistances of a short and of a long loop, each with its telephone.
const (
	ShortLoopOhms = 200
	LongLoopOhms  = 2000
)

// FollowsLoopCurrent reports whether the small-signal circuit on a short or a long loop differs
// by 0.5 % from this one, as when a core saturates. So it does if it has no bias there.
func (c *Circuit) FollowsLoopCurrent() bool {
	if c.port.Linear() || !c.HasFeed() && c.options.DCLoadVolts == 0 {
		return false
	}
	return slices.ContainsFunc([]float64{ShortLoopOhms, LongLoopOhms}, func(ohms float64) bool {
		at, err := c.biasOn(ohms)
		var there *linear.Solver
		if err == nil {
			there, err = linear.NewSolver(bias.Network(c.port, at))
		}
		return err != nil || slices.ContainsFunc([]float64{300, 3400}, func(hz float64) bool {
			a, b := c.at(hz), there.Terminals(hz)
			differs := func(x, y complex128) bool { return cmplx.Abs(x-y) > 0.005*cmp.Or(cmplx.Abs(x), 1) }
			return differs(a.Ohms(), b.Ohms()) || differs(a.Transverse.PerVolt, b.Transverse.PerVolt) ||
				differs(a.Encoder.PerAmpere.Transverse, b.Encoder.PerAmpere.Transverse)
		})
	})
}
