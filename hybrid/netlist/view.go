package netlist

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist/internal/bias"
	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
	"github.com/tipring/tipring/internal/identity"
)

// view is a line circuit that follows from the insides of another. It is as stable as that.
type view struct {
	serial identity.Serial
	of     *Circuit
	at     func(hz float64) hybrid.Terminals
}

func (c *Circuit) view(at func(hz float64) hybrid.Terminals) *view {
	return &view{identity.NewSerial(), c, at}
}

func (v *view) Solve(l *hybrid.Line, d hybrid.Drive, hz float64) hybrid.Solution {
	t := v.at(hz)
	s, _ := t.Solve(l, d, hz)
	return s
}

func (v *view) Impedance() hybrid.Impedance {
	return hybrid.Computed("the schematic's own", func(hz float64) complex128 { return new(v.at(hz)).Ohms() })
}

func (v *view) CheckStability(l *hybrid.Line) error { return v.of.CheckStability(l) }

// Nudged returns the circuit with a part or a parameter multiplied by a factor near 1, to first
// order and at the same bias. One adjoint solve at each frequency serves every part.
func (c *Circuit) Nudged(part string, factor float64) (hybrid.LineCircuit, error) {
	key := flat.NameKey(part)
	i := slices.IndexFunc(c.port.Settable, func(s flat.Setting) bool { return flat.NameKey(s.Name) == key })
	if i < 0 {
		return nil, &OptionError{"part", part, fmt.Errorf("%s has no part or parameter %.40q; name one of its Parts", c.netlist.deck.Name, part)}
	}
	o := c.options
	o.Values = map[string]float64{}
	maps.Copy(o.Values, c.options.Values)
	maps.DeleteFunc(o.Values, func(name string, _ float64) bool { return flat.NameKey(name) == key })
	o.Values[part] = c.port.Settable[i].Value * factor
	p, err := c.netlist.port(o)
	if err != nil {
		return nil, err
	}
	var at *bias.Point
	if !c.port.Linear() {
		at = c.biased().Point
	}
	if sameButPassives(c.port, p) {
		if change, small := c.solver.ChangeTo(bias.Network(p, at)); small {
			return c.view(func(hz float64) hybrid.Terminals { return c.inside(hz).After(change) }), nil
		}
	}
	whole, err := c.netlist.Circuit(o)
	if err != nil {
		return nil, err
	}
	return whole, nil
}
