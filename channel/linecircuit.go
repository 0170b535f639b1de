package channel

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist"
)

// Schematic is a line circuit of real parts, such as package netlist reads. It
// takes the place of a port's Hybrid, Earth and CommonModeRejectionDB, and sets
// its gains; the port's relative levels remain as the targets.
type Schematic struct {
	Circuit hybrid.LineCircuit // nil for the ideal hybrid
	// What 0 dBm0 is at each of the codec's pins.
	DecoderVrms, EncoderVrms float64
}

// MaxBalanceTaps is the most taps of a [DigitalBalance].
const MaxBalanceTaps = 64

// UsualBalanceRateHz is the rate of a [DigitalBalance] where a scenario gives none.
const UsualBalanceRateHz = 16000

// DigitalBalance is the balance filter of a programmable codec. It takes the
// signal after the output filter, and subtracts its answer before the input
// filters. A tap of 1 takes 0 dBm0 to 0 dBm0. The zero value is no filter.
type DigitalBalance struct {
	Taps   []float64
	RateHz float64
}

// At returns the filter's gain.
func (b DigitalBalance) At(hz float64) (gain complex128) {
	if len(b.Taps) == 0 {
		return 0
	}
	delay := cmplx.Rect(1, -2*math.Pi*hz/b.RateHz)
	for i := len(b.Taps) - 1; i >= 0; i-- {
		gain = gain*delay + complex(b.Taps[i], 0)
	}
	return gain
}

func (p Port) validateLineCircuit() error {
	switch s, b := p.Schematic, p.DigitalBalance; {
	case len(b.Taps) > MaxBalanceTaps:
		return fmt.Errorf("%d balance taps are past the limit of %d", len(b.Taps), MaxBalanceTaps)
	case len(b.Taps) > 0 && !(b.RateHz > 0):
		return errors.New("the digital balance filter has no rate; give its RateHz")
	case s.Circuit != nil && !(s.DecoderVrms > 0 && s.EncoderVrms > 0):
		return errors.New("a schematic needs the voltage of 0 dBm0 at both pins; give DecoderVrms and EncoderVrms")
	case p.Ripple.Source != "":
		_, err := fromSupplyOf(s.Circuit, p.Ripple.Source)
		return err
	}
	return nil
}

func fromSupplyOf(c hybrid.LineCircuit, name string) (hybrid.LineCircuit, error) {
	card, ok := c.(*netlist.Circuit)
	if !ok {
		return nil, errors.New("the ripple names a source, but the port has no netlist; give it one, or leave the source out")
	}
	return card.FromSupply(name)
}

// lineCircuit returns the port's circuit, with the flat gains into it and out of
// it. Their other side is on the analogue scale, at 0 dBr.
func (p Port) lineCircuit() (c hybrid.LineCircuit, outGain, inGain float64) {
	if s := p.Schematic; s.Circuit != nil {
		zeroDBm := p.FullScaleVolts() * zeroDBmPeak / math.Sqrt2
		return s.Circuit, dsp.Amplitude(p.Output.GainErrorDB) * s.DecoderVrms / zeroDBm, dsp.Amplitude(p.Input.GainErrorDB) * zeroDBm / s.EncoderVrms
	}
	ideal := &hybrid.Ideal{Hybrid: p.Hybrid, Earth: p.Earth}
	if p.CommonModeRejectionDB.On {
		ideal.CommonModeGain = 1 / p.CommonModeRejectionDB.amplitude()
	}
	return ideal, dsp.Amplitude(p.Output.GainErrorDB + p.Output.LevelDBr), dsp.Amplitude(p.Input.GainErrorDB - p.Input.LevelDBr)
}

// Clips reports whether the port is a schematic whose parts limit in its samples.
func (p Port) Clips() bool {
	card, ok := p.Schematic.Circuit.(*netlist.Circuit)
	return ok && card.Route() == netlist.BuiltIn
}

// Impedance returns what the port presents across tip and ring.
func (p Port) Impedance() hybrid.Impedance {
	c, _, _ := p.lineCircuit()
	return c.Impedance()
}

// Line returns all that hangs on the end's port.
func (e End) Line() *hybrid.Line {
	return &hybrid.Line{Loop: e.WholeLoop(), Cable: e.CableEarth, Earth: e.Telephone.Earth}
}

// EchoPath returns the computed gain from the decoder to the encoder, in dBm0
// terms: with the pads and any digital balance, and without the codec's filters.
func (e End) EchoPath() dsp.Response {
	c, outGain, inGain := e.Port.lineCircuit()
	line := e.Line()
	return func(hz float64) complex128 {
		return c.Solve(line, hybrid.Drive{Decoder: complex(outGain*inGain, 0)}, hz).Encoder - e.Port.DigitalBalance.At(hz)
	}
}

// Transhybrid returns the port as the closed forms of package hybrid take it. For a
// schematic, that is the ideal hybrid with the same impedance and, on any balanced
// line, the same echo.
func (p Port) Transhybrid() hybrid.Transhybrid {
	_, outGain, inGain := p.lineCircuit()
	t := hybrid.Transhybrid{Hybrid: p.Hybrid, Matched: func(float64) complex128 { return complex(outGain*inGain, 0) }}
	if len(p.DigitalBalance.Taps) > 0 {
		t.Digital = p.DigitalBalance.At
	}
	if p.DigitalBalance = (DigitalBalance{}); p.Schematic.Circuit != nil {
		t.Hybrid, t.Matched = hybrid.Equivalent(p.Impedance(), p.Terminated(hybrid.Open()).EchoPath(), p.Terminated(hybrid.Short()).EchoPath())
	}
	return t
}

// CheckStability returns a [*hybrid.Oscillation] if the port oscillates on the
// end's loop. Such an end cannot be connected. For a schematic on a line with a
// [hybrid.Computed] impedance, it returns [hybrid.ErrStabilityUnknown].
func (e End) CheckStability() error {
	c, _, _ := e.Port.lineCircuit()
	return c.CheckStability(e.Line())
}

// Filters returns the gain of the codec's filters, both ways together, with the
// decoder's hold and the converters' delays. Its size is 1 at [ReferenceHz].
func (p Port) Filters() dsp.Response {
	c := newCircuit(p.Terminated(p.Nominal))
	return func(hz float64) complex128 { return c.inputFilter(hz) * c.outputFilter(hz) }
}
