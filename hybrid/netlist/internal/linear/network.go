// Package linear solves a network of linear parts by modified nodal analysis,
// and finds the natural frequencies at which it grows.
package linear

import "github.com/tipring/tipring/hybrid"

// Kind is a kind of part, by its letter in SPICE.
type Kind byte

// The kinds of part. Supplies carry no signal, so a voltage source is a short,
// and a current source is left out.
const (
	Resistor      Kind = 'R'
	Inductor      Kind = 'L'
	Capacitor     Kind = 'C'
	Coupling      Kind = 'K'
	VoltageGain   Kind = 'E'
	CurrentGain   Kind = 'F'
	Conductance   Kind = 'G' // from a voltage to a current
	Resistance    Kind = 'H' // from a current to a voltage
	VoltageSource Kind = 'V'
	DelayLine     Kind = 'T'
)

// Node is a node's number. That of earth is 0.
type Node int

// Pair is two nodes, the positive first.
type Pair [2]Node

// Part is one part, with SPICE's signs: a current runs through it from its
// positive node to its negative.
type Part struct {
	Name string
	Kind Kind
	// Across is where it is connected; a coupling has no place.
	Across Pair
	// Control is the input of an E or a G, and the far end of a delay line.
	Control Pair
	// Of holds, as indices of parts, the inductors of a coupling, or first the
	// voltage source whose current an F or an H follows.
	Of [2]int
	// Value is in ohms, henries or farads, or is a gain. That of a delay line is its impedance.
	Value  float64
	DelayS float64
}

// Amplifier is an op-amp, or a controlled source that stands for one.
type Amplifier struct {
	Name   string
	Output Pair
	Parts  []int // the indices of its controlled sources
}

// Network is a line circuit as a list of parts.
type Network struct {
	Nodes      []string // their names; the first is earth
	Parts      []Part
	Amplifiers []Amplifier

	Tip, Ring        Node
	Decoder, Encoder Pair // against earth, unless the pin is a pair
}

// Reduction is a network at one frequency, in the bridge of [hybrid.Terminals].
type Reduction struct {
	hybrid.Terminals
	Amplifiers []hybrid.Gains // of each one's output
}
