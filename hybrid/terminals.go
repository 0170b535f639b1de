package hybrid

import "math/cmplx"

// BridgeOhms is the load of G.117's bridge: 300 Ω from each wire to earth.
const BridgeOhms = 300

// Terminals is a line circuit at one frequency, reduced to what its terminals
// show in the bridge. Unlike its own impedances, all of that is finite, whether
// the circuit floats or earths one wire.
type Terminals struct {
	Transverse, Longitudinal Gains // of the wires' voltage
	Encoder                  Gains
}

// Gains is how a voltage follows the circuit's three inputs.
type Gains struct {
	PerVolt complex128 // at the decoder
	// PerAmpere is for a current into tip and out of ring, and for one into both, half in each.
	PerAmpere Modes
}

// At returns the voltage for the given inputs.
func (g Gains) At(decoder complex128, amperes Modes) complex128 {
	return g.PerVolt*decoder + g.PerAmpere.Transverse*amperes.Transverse + g.PerAmpere.Longitudinal*amperes.Longitudinal
}

// unbridged takes the bridge off, but for a leak to earth.
var unbridged = matrix2{-1.0 / (2 * BridgeOhms), 0, 0, 0.1/floatingOhms - 2.0/BridgeOhms}

func (t *Terminals) ohms() matrix2 {
	return matrix2{t.Transverse.PerAmpere.Transverse, t.Transverse.PerAmpere.Longitudinal, t.Longitudinal.PerAmpere.Transverse, t.Longitudinal.PerAmpere.Longitudinal}
}

// Ohms returns the impedance across tip and ring, with nothing else on them.
func (t *Terminals) Ohms() complex128 {
	z := t.ohms()
	return identity2.plus(z.times(unbridged)).inverse().times(z)[0]
}

// Solve puts a line in the bridge's place. It also returns the current that has
// the same effect with the bridge on, from which [Gains.At] gives any other voltage.
func (t *Terminals) Solve(l *Line, d Drive, hz float64) (s Solution, amperes Modes) {
	line, z := l.walk(d.Line, d.Induced, hz), t.ohms()
	// The line's voltage is the circuit's less this.
	offset := vector2{d.Series, -d.PortEarth}
	y, j := line.y.plus(unbridged), line.j.plus(line.y.apply(offset))
	if d.Feed != 0 {
		if feed := d.Feed / t.Ohms(); !cmplx.IsInf(feed) {
			j[0] += feed
		}
	}
	driven := vector2{t.Transverse.PerVolt * d.Decoder, t.Longitudinal.PerVolt * d.Decoder}
	near := identity2.plus(z.times(y)).inverse().apply(driven.plus(z.apply(j)))
	far, current := line.toFar.apply(near.minus(offset)).plus(line.farOffset), j.minus(y.apply(near))
	amperes = Modes{current[0], current[1]}
	return Solution{Modes{near[0], near[1] + d.PortEarth}, Modes{far[0], far[1]}, t.Encoder.At(d.Decoder, amperes)}, amperes
}

// Mismatch is the factor by which the determinant of a circuit changes when a
// line of the given admittance takes the bridge's place, over one that has no
// zero while the line is passive. Where it is zero, the two oscillate.
func (t *Terminals) Mismatch(siemens Modes) complex128 {
	m := identity2.plus(t.ohms().times(unbridged.plus(matrix2{siemens.Transverse, 0, 0, siemens.Longitudinal})))
	return (m[0]*m[3] - m[1]*m[2]) / ((1 + siemens.Transverse*2*BridgeOhms) * (1 + siemens.Longitudinal*BridgeOhms/2))
}
