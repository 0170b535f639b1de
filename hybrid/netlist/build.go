package netlist

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
	"github.com/tipring/tipring/hybrid/netlist/internal/linear"
	"github.com/tipring/tipring/hybrid/netlist/internal/ngspice"
)

const mostNodes = 2000

// Circuit makes the netlist a port. An error names the netlist's file and line,
// or is an [*OptionError].
func (n *Netlist) Circuit(o Options) (*Circuit, error) {
	f, err := n.flatten(o)
	if err != nil {
		return nil, err
	}
	terminals, err := n.terminals(f, o)
	if err != nil {
		return nil, err
	}
	port, err := flat.NewPort(f, terminals)
	if err != nil {
		return nil, err
	}
	m, warnings, err := n.model(port, ngspice.Load{Ohms: cmp.Or(o.DCLoadOhms, 600), Volts: o.DCLoadVolts})
	if err != nil {
		return nil, err
	}
	c := newCircuit(m, port)
	c.warnings = slices.Concat(n.deck.Warnings, f.Warnings, warnings, c.testLoadWarnings())
	if err := c.checkPaths(); err != nil {
		return nil, fmt.Errorf("%s: %w", n.deck.Name, err)
	}
	return c, nil
}

func (n *Netlist) model(p *flat.Port, load ngspice.Load) (m model, warnings []string, err error) {
	if slices.ContainsFunc(p.Elements, func(e *flat.Element) bool { return !e.Linear() }) {
		return ngspice.Analyse(p, load)
	}
	if len(p.Nodes) > mostNodes+1 {
		return nil, nil, fmt.Errorf("%s: has %d nodes, past the built-in solver's limit of %d; use simpler models", n.deck.Name, len(p.Nodes)-1, mostNodes)
	}
	if m, err = linear.NewSolver(lower(p)); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", n.deck.Name, err)
	}
	return m, nil, nil
}

// lower gives a port of linear elements to the solver.
func lower(p *flat.Port) *linear.Network {
	pair := func(nodes []int) linear.Pair { return linear.Pair{linear.Node(nodes[0]), linear.Node(nodes[1])} }
	n := &linear.Network{
		Nodes: p.Nodes, Tip: linear.Node(p.Tip), Ring: linear.Node(p.Ring), Decoder: pair(p.Decoder[:]), Encoder: pair(p.Encoder[:]),
	}
	for _, a := range p.Amplifiers {
		n.Amplifiers = append(n.Amplifiers, linear.Amplifier{Name: a.Name, Output: pair(a.Output[:])})
	}
	elements := slices.DeleteFunc(slices.Clone(p.Elements), func(e *flat.Element) bool { return e.Kind == 'I' })
	index := make(map[*flat.Element]int, len(elements))
	for i, e := range elements {
		index[e] = i
	}
	for i, e := range elements {
		part := linear.Part{Name: e.Name, Kind: linear.Kind(e.Kind), Value: e.Value, DelayS: e.DelayS}
		if len(e.Nodes) >= 2 {
			part.Across = pair(e.Nodes)
		}
		if len(e.Nodes) == 4 {
			part.Control = pair(e.Nodes[2:])
		}
		for k, other := range e.Of {
			part.Of[k] = index[other]
		}
		if e.Amplifier > 0 && e.Controlled() {
			a := &n.Amplifiers[e.Amplifier-1]
			a.Parts = append(a.Parts, i)
		}
		n.Parts = append(n.Parts, part)
	}
	return n
}
