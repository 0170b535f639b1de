package flat

import (
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
	"github.com/tipring/tipring/internal/formula"
)

// Element is one part of a kind that SPICE knows. Every controlled source, switch
// and formula is of kind B.
type Element struct {
	deck.Place
	Name  string // as X1.R2 inside a subcircuit
	Index int    // among the elements of its port
	Kind  byte   // its letter, in upper case
	// Top is the top-level part that it belongs to.
	Top   string
	Inner bool // it is inside a subcircuit, or helps to model a part
	Nodes []int
	// Value is in ohms, henries or farads, or is a coupling, or the steady value of a source.
	Value  float64
	DelayS float64
	// Windings are the inductors of a coupling.
	Windings [2]*Element

	// Formula is the voltage across it if it Holds, or else the current through it. A
	// diode has one if the built-in solver knows all of its model.
	Formula *formula.Expr
	Probes  []Probe // the formula's inputs
	Holds   bool
	Switch  bool

	Model    *Model
	Options  []Setting // of a semiconductor
	Junction Junction  // of a diode that has a formula

	Signal bool // it is a source of more than a steady value
	Sine   Sine // that a source carries
	Noise  Noise

	// Amplifier counts from 1. It is 0 outside any.
	Amplifier int

	instance *instance // nil at the top level
	gain     bool      // it was written as a voltage source that follows something
	windings [2]string
}

// Probe is the voltage between two nodes, or else the current in a voltage source.
type Probe struct {
	Nodes   [2]int
	Through *Element

	through string // until it is linked
}

// Sine is a tone on top of a source's steady value.
type Sine struct{ Hz, Peak float64 }

// Noise is what a resistor or a source adds by itself.
type Noise struct {
	Kelvin float64 // of a resistor; 0 if it is noiseless
	// PerRootHz is in a source's own unit, and its power doubles at KneeHz.
	PerRootHz, KneeHz float64
}

// Linear reports whether the element needs no bias.
func (e *Element) Linear() bool {
	if e.Formula != nil {
		return e.Formula.Linear()
	}
	return e.Model == nil
}

// Foreign reports whether only ngspice has a model of the element.
func (e *Element) Foreign() bool { return e.Model != nil && e.Formula == nil }

// Drives reports whether the element holds its first two nodes at a voltage.
func (e *Element) Drives() bool { return e.Kind == 'V' || e.Holds }

// senses returns the nodes whose voltages it follows.
func (e *Element) senses() (nodes []int) {
	for _, p := range e.Probes {
		if p.Through == nil {
			nodes = append(nodes, p.Nodes[:]...)
		}
	}
	return nodes
}

// follows returns the parts whose currents it follows or couples.
func (e *Element) follows() (others []*Element) {
	if e.Kind == 'K' {
		return e.Windings[:]
	}
	for _, p := range e.Probes {
		if p.Through != nil {
			others = append(others, p.Through)
		}
	}
	return others
}

// volts makes a voltage an input of the element's formula.
func (e *Element) volts(plus, minus int) *formula.Expr {
	return e.probe(Probe{Nodes: [2]int{plus, minus}})
}

// amperes does that for the current in a part.
func (e *Element) amperes(name string) *formula.Expr {
	return e.probe(Probe{through: strings.ToLower(name)})
}

func (e *Element) probe(p Probe) *formula.Expr {
	if !slices.Contains(e.Probes, p) {
		e.Probes = append(e.Probes, p)
	}
	return formula.Input(slices.Index(e.Probes, p))
}
