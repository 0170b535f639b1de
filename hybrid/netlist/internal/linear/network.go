// Package linear solves a network of linear parts by modified nodal analysis,
// and finds the natural frequencies at which it grows.
package linear

import "github.com/tipring/tipring/hybrid"

// Kind is a kind of part, by its letter in SPICE.
type Kind byte

// The kinds of part. A source gives the sum of its inputs, so a supply is a short or an open circuit.
const (
	Resistor      Kind = 'R'
	Inductor      Kind = 'L'
	Capacitor     Kind = 'C'
	Coupling      Kind = 'K'
	VoltageSource Kind = 'V'
	CurrentSource Kind = 'I'
	DelayLine     Kind = 'T'
)

// Pair is two nodes, the positive first. The number of earth is 0.
type Pair [2]int

// Part is one part, with SPICE's signs: a current runs through it from its
// positive node to its negative.
type Part struct {
	Name string
	Kind Kind
	// Across is where it is connected; a coupling has no place.
	Across Pair
	// Value is in ohms, henries or farads, or is a coupling. That of a delay line is its impedance.
	Value float64

	Inputs   []Input // of a source
	Windings [2]int  // of a coupling, as indices of parts
	Far      Pair    // the other end of a delay line
	DelayS   float64
}

// Input is a voltage or a current that a source follows, by Gain + s·PerS/(1 + s·LagS).
type Input struct {
	Across Pair
	// Through is 1 more than the index of the voltage source whose current it is, or 0 for a voltage.
	Through          int
	Gain, PerS, LagS float64
}

// Noise is an independent signal that adds to what one or two parts give: to the
// output of a source, or to the current of a resistor.
type Noise struct {
	Parts     [2]int
	PerRootHz [2]float64
	Flicker   bool // its power falls as 1/f from 1 Hz
}

// Amplifier is an op-amp, or a controlled source that stands for one.
type Amplifier struct {
	Name   string
	Output Pair
	Parts  []int // their indices
}

// Network is a line circuit as a list of parts.
type Network struct {
	Nodes      []string // their names; the first is earth
	Parts      []Part
	Amplifiers []Amplifier
	Noises     []Noise
	// LeakSiemens is from every node to earth. It settles what only a flat stretch of a formula touches.
	LeakSiemens float64

	Tip, Ring        int
	Decoder, Encoder Pair // against earth, unless the pin is a pair
}

// Reduction is a network at one frequency, in the bridge of [hybrid.Terminals].
type Reduction struct {
	hybrid.Terminals
	Amplifiers []hybrid.Gains // of each one's output
}
