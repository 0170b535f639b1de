package hybrid

import (
	"errors"
	"fmt"

	"github.com/tipring/tipring/dsp"
)

// LineCircuit is what lies between a codec's two filters and the wires: a linear
// network with the terminals decoder, encoder, tip, ring and earth. [Ideal] is
// one, and package netlist makes others from schematics. It is safe to share.
type LineCircuit interface {
	// Solve joins the circuit to a line.
	Solve(l *Line, d Drive, hz float64) Solution
	// Impedance is what it presents across tip and ring.
	Impedance() Impedance
	// CheckStability returns an [*Oscillation] if the circuit oscillates on the
	// line. Solve cannot tell: its answer looks healthy either way. If it cannot
	// tell either, it returns [ErrStabilityUnknown].
	CheckStability(l *Line) error
}

// Line is all that hangs on a port, as three conductors.
type Line struct {
	Loop  Loop
	Cable CableEarth // of every section
	Earth Earth      // of the termination
}

// Drive is what excites a line circuit and its line, in volts.
type Drive struct {
	Decoder   complex128 // at its pin
	Feed      complex128 // behind the port's impedance, but unknown to its hybrid
	Series    complex128 // in the pair, beside the port
	PortEarth complex128 // in the port's path to earth
	Induced   complex128 // longitudinal, spread along the cable
	Line      Modes      // behind the termination's impedances
}

// Solution is the voltages that a [Drive] makes.
type Solution struct {
	Port, Line Modes      // at the port, and across the termination
	Encoder    complex128 // at its pin
}

// ErrStabilityUnknown is the answer of a stability check that cannot judge.
var ErrStabilityUnknown = errors.New("there is no telling whether the circuit oscillates on a line that is known only by its values; " +
	"give the line as components, such as FitImpedance finds")

// Oscillation is a natural frequency of a circuit that grows.
type Oscillation struct {
	Hz float64 // 0 if it runs away without a swing
	// Part is the amplifier that has most to do with it, if that is known.
	Part string
}

func (o *Oscillation) Error() string {
	what, fix := fmt.Sprintf("oscillates at %.0f Hz", o.Hz), "lower the gain around its feedback loop there"
	if o.Hz == 0 {
		what, fix = "latches up (it runs away at 0 Hz)", "look for swapped inputs, or for too much positive feedback"
	}
	if o.Part != "" {
		what += ", through " + o.Part
	}
	return "the circuit " + what + "; " + fix
}

// Ideal is a [Hybrid] as a line circuit. Between matched ends it has no loss.
type Ideal struct {
	Hybrid Hybrid
	Earth  Earth
	// CommonModeGain is that of the input amplifier; 0 is perfect rejection.
	CommonModeGain float64
}

// floatingOhms is the leak that settles the longitudinal voltage of a port that floats.
const floatingOhms = 1e7

// Solve implements [LineCircuit]. It takes two conductors, or three if earth plays a part.
func (c *Ideal) Solve(l *Line, d Drive, hz float64) (s Solution) {
	// To the loop, an EMF in series with the pair is one behind Zt.
	emf := 2 * d.Decoder
	portEMF := emf + d.Feed - d.Series
	if c.Earth.balanced() && l.balanced() && c.CommonModeGain == 0 && d.Induced == 0 && d.PortEarth == 0 && d.Line.Longitudinal == 0 {
		perPort, perLine := l.Loop.Solve(c.Hybrid.Impedance, hz)
		s.Port.Transverse = portEMF*perPort.Port + d.Line.Transverse*perLine.Port
		s.Line.Transverse = portEMF*perPort.Line + d.Line.Transverse*perLine.Line
	} else {
		pair := Pair{Port: c.Hybrid.Impedance, PortEarth: c.Earth, Loop: l.Loop, Cable: l.Cable, LineEarth: l.Earth}
		if c.Earth.Impedance.IsOpen() {
			pair.PortEarth.Impedance = Resistor(floatingOhms)
		}
		s.Port, s.Line = pair.Solve(Modes{portEMF, d.PortEarth}, d.Line, d.Induced, hz)
	}
	s.Port.Transverse += d.Series
	if s.Encoder = s.Port.Transverse; emf != 0 {
		s.Encoder -= emf * c.Hybrid.Expected(hz)
	}
	s.Encoder += s.Port.Longitudinal * complex(c.CommonModeGain, 0)
	return s
}

// Impedance implements [LineCircuit].
func (c *Ideal) Impedance() Impedance { return c.Hybrid.Impedance }

// CheckStability implements [LineCircuit]. The ideal hybrid is passive to its line.
func (c *Ideal) CheckStability(*Line) error { return nil }

// Equivalent returns the ideal hybrid that has the same echo on every line as a
// circuit with the impedance zt, and with those echoes when open and shorted. It
// also returns the circuit's gain between matched ends, both ways together.
func Equivalent(zt Impedance, open, short dsp.Response) (h Hybrid, matched dsp.Response) {
	// By Q.552 equation I-2, the echo is 2·matched·(Z/(Zt + Z) − Zb/(Zt + Zb)).
	balance := Computed("the circuit's own balance", func(hz float64) complex128 { return -zt.At(hz) * short(hz) / open(hz) })
	return Hybrid{zt, balance}, func(hz float64) complex128 { return (open(hz) - short(hz)) / 2 }
}
