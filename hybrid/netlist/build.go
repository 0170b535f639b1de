package netlist

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist/internal/bias"
	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
	"github.com/tipring/tipring/hybrid/netlist/internal/linear"
)

// The most nodes of a linear circuit, and of one that may hold vendors' macromodels.
const mostNodes, mostModelNodes = 2000, 20_000

// Circuit makes the netlist a port. An error names the netlist's file and line,
// or is an [*OptionError].
func (n *Netlist) Circuit(o Options) (*Circuit, error) {
	port, err := n.port(o)
	if err != nil {
		return nil, err
	}
	c := newCircuit(n, o, port)
	var at *bias.Point
	if !port.Linear() {
		biased := c.biased()
		if biased.err != nil {
			return nil, biased.err
		}
		at, c.warnings = biased.Point, slices.Concat(biased.warnings, c.railWarnings(biased.Point))
	}
	if c.solver, err = linear.NewSolver(bias.Network(port, at)); err == nil {
		err = c.checkPaths()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", n.deck.Name, err)
	}
	c.warnings = slices.Concat(n.deck.Warnings, port.Warnings, c.warnings, c.testLoadWarnings())
	if err := c.checkGuesses(); err != nil {
		return nil, err
	}
	return c, nil
}

func (n *Netlist) port(o Options) (*flat.Port, error) {
	f, err := n.flatten(o)
	if err != nil {
		return nil, err
	}
	most := mostModelNodes
	if f.Linear() {
		most = mostNodes
	}
	if len(f.Nodes) > most+1 {
		return nil, fmt.Errorf("%s: has %d nodes, past the limit of %d; use simpler models", n.deck.Name, len(f.Nodes)-1, most)
	}
	terminals, err := n.terminals(f, o)
	if err != nil {
		return nil, err
	}
	return flat.NewPort(f, terminals)
}

func (o Options) load() bias.Load {
	return bias.Load{Ohms: cmp.Or(o.DCLoadOhms, 600), Volts: o.DCLoadVolts}
}

// checkGuesses takes back a stand-in that nobody asked for, if the circuit runs away with it.
func (c *Circuit) checkGuesses() error {
	if len(c.port.Guesses) == 0 {
		return nil
	}
	o, unstable := errors.AsType[*hybrid.Oscillation](c.CheckStability(&hybrid.Line{Loop: hybrid.Loop{Termination: hybrid.Resistor(600)}}))
	if !unstable || o.Hz > 0 {
		return nil
	}
	guess := c.port.Guesses[0]
	return guess.Errorf("%s: there is no subcircuit opamp; add its .subckt, or .include the file that has it "+
		"(LTspice's own, whose pins are in- in+ out, does not fit: it latches up)", guess.Part)
}
