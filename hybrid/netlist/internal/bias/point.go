// Package bias finds a port's steady state, and its small-signal network there.
package bias

import (
	"math"

	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
)

// Load is what lies across the pair to direct current.
type Load struct{ Ohms, Volts float64 }

// Point is a port's steady state.
type Point struct {
	Load
	Volts   []float64 // by node
	Amperes []float64 // by element, in those that hold a voltage and in inductors
	// Devices has, by element, what ngspice has measured of each part that only it knows.
	Devices map[int]*Device
}

// Across returns the voltage between two nodes.
func (p *Point) Across(nodes [2]int) float64 { return p.Volts[nodes[0]] - p.Volts[nodes[1]] }

// Inputs returns the values of an element's probes.
func (p *Point) Inputs(e *flat.Element) []float64 {
	inputs := make([]float64, len(e.Probes))
	for i, probe := range e.Probes {
		if inputs[i] = p.Across(probe.Nodes); probe.Through != nil {
			inputs[i] = p.Amperes[probe.Through.Index]
		}
	}
	return inputs
}

// Device is a transistor near one bias, as currents from each of its other pins to a common one.
type Device struct {
	Pins []Pin
	// LagS is the time in which its capacitances charge.
	LagS float64
	// The covariance of the noise in its first two pins, in A²/Hz: the white part, and the flicker at 1 Hz.
	White, Flicker Covariance
}

// Pin is the current into one pin, and how it follows the voltage of each.
type Pin struct {
	Across          [2]int // its node, and the common one
	Volts, Amperes  float64
	Siemens, Farads []float64
}

// Covariance is that of two signals.
type Covariance struct{ First, Second, Both float64 }

// Holds reports whether the devices' measurements are good at this point: each
// current is within 1 % of what it was, and each voltage within 50 mV.
func (p *Point) Holds() bool {
	for _, d := range p.Devices {
		for _, pin := range d.Pins {
			moved := 0.0
			for k, other := range d.Pins {
				moved += pin.Siemens[k] * (p.Across(other.Across) - other.Volts)
			}
			if math.Abs(moved) > 0.01*math.Abs(pin.Amperes)+1e-10 || math.Abs(p.Across(pin.Across)-pin.Volts) > 0.05 {
				return false
			}
		}
	}
	return true
}
