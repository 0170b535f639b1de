package netlist

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/tipring/tipring/hybrid/netlist/internal/bias"
	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
	"github.com/tipring/tipring/hybrid/netlist/internal/ngspice"
	"github.com/tipring/tipring/internal/child"
	"github.com/tipring/tipring/internal/identity"
)

// biased is a port with its steady state, or the reason why it has none.
type biased struct {
	*bias.Point
	port     *flat.Port
	warnings []string
	err      error
}

// bias starts from the bias of the netlist as it was written, so that a change of a passive
// part needs no ngspice while the transistors stay where they were. The answer does not
// depend on what was asked before.
func (n *Netlist) bias(p *flat.Port, o Options) biased {
	if p.Linear() {
		return findBias(p, o.load())
	}
	written := n.biasAsWritten(o)
	if len(o.Values) == 0 || errors.Is(written.err, child.ErrFailed) {
		return written
	}
	if written.err == nil && sameButPassives(written.port, p) {
		if at, err := bias.Settle(p, written.Point, o.load()); err == nil && at.Holds() {
			return biased{at, p, written.warnings, nil}
		}
	}
	return findBias(p, o.load())
}

func (n *Netlist) biasAsWritten(o Options) biased {
	o.Values = nil
	b, err := once(n.biases, identity.Of(&o), func() (biased, error) {
		p, err := n.port(o)
		if err != nil {
			return biased{}, err
		}
		b := findBias(p, o.load())
		return b, b.err
	})
	b.err = err
	return b
}

// sameButPassives reports whether two ports have the same wiring, supplies and transistors.
func sameButPassives(a, b *flat.Port) bool {
	return a.BiasVolts == b.BiasVolts && reflect.DeepEqual(a.Conditions, b.Conditions) && slices.EqualFunc(a.Elements, b.Elements, func(e, f *flat.Element) bool {
		if e.Kind != f.Kind || !slices.Equal(e.Nodes, f.Nodes) || e.Foreign() != f.Foreign() || (e.Kind == 'V' || e.Kind == 'I') && e.Value != f.Value {
			return false
		}
		return !e.Foreign() || slices.Equal(e.Options, f.Options) && slices.Equal(e.Model.Values, f.Model.Values)
	})
}

func findBias(p *flat.Port, load bias.Load) biased {
	foreign := slices.ContainsFunc(p.Elements, (*flat.Element).Foreign)
	if !foreign {
		at, err := bias.Find(p, load)
		if err == nil || p.Linear() {
			return biased{Point: at, port: p, err: err}
		}
	}
	at, warnings, err := ngspice.Bias(p, load)
	if err == nil {
		err = ngspice.Measure(p, at)
	}
	if errors.Is(err, ngspice.ErrAbsent) && !foreign {
		cause := ngspice.Cause(p)
		err = cause.Errorf("%s: %w; check the supplies and the formulas, or install ngspice, which may find one", cause.Name, bias.ErrUnsettled)
	}
	if err != nil {
		return biased{err: err}
	}
	if finer, err := bias.Settle(p, at, load); err == nil && finer.Holds() {
		at = finer
	}
	return biased{at, p, warnings, nil}
}

// Amplifier is the steady state of an op-amp, or of a controlled source that stands for one.
type Amplifier struct {
	Part      string
	BiasVolts float64 // at its output
	// RailsVolts are its lowest and its highest supply, or nil if it has no pins for them.
	RailsVolts *[2]float64
}

// Amplifiers returns them in the order of [Circuit.Swings].
func (c *Circuit) Amplifiers() ([]Amplifier, error) {
	at := c.biased()
	if at.err != nil {
		return nil, at.err
	}
	amplifiers := make([]Amplifier, len(c.port.Amplifiers))
	for i, a := range c.port.Amplifiers {
		rails, _ := pinVolts(a, at.Point)
		amplifiers[i] = Amplifier{a.Name, at.Across(a.Output), rails}
	}
	return amplifiers, nil
}

// pinVolts returns an amplifier's rails, or nil, and the voltages of its other pins in rising
// order. Where no names tell, the rails are the lowest and the highest of four or more.
func pinVolts(a flat.Amplifier, at *bias.Point) (rails *[2]float64, others []float64) {
	sorted := func(nodes []int) (volts []float64) {
		for _, node := range nodes {
			volts = append(volts, at.Volts[node])
		}
		slices.Sort(volts)
		return volts
	}
	if len(a.Supplies) == 2 {
		return new([2]float64(sorted(a.Supplies))), sorted(a.Others)
	}
	if all := sorted(slices.Concat(a.Supplies, a.Others)); len(all) >= 4 {
		return &[2]float64{all[0], all[len(all)-1]}, all[1 : len(all)-1]
	}
	return nil, nil
}

// railWarnings names the amplifiers that rest against a rail, or whose feedback cannot bring their inputs together.
func (c *Circuit) railWarnings(at *bias.Point) (warnings []string) {
	for _, a := range c.port.Amplifiers {
		rails, inputs := pinVolts(a, at)
		if rails == nil {
			continue
		}
		low, high, output := rails[0], rails[1], at.Across(a.Output)
		if min(high-output, output-low) <= 0.02*(high-low)+1e-3 || len(inputs) == 2 && inputs[1]-inputs[0] > 0.05 {
			warnings = append(warnings, fmt.Sprintf("%v: %s is against a rail, at %.2f V on supplies of %.3g and %.3g V; check its bias, and the order of its inputs",
				a.Place, a.Name, output, low, high))
		}
	}
	return warnings
}
