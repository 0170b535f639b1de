package scenarios

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/measure"
)

// Swing is the most that a full-scale tone from 300 to 3400 Hz makes at the output
// of one of a schematic's amplifiers, with the nominal load. It is computed for
// small signals about the bias.
type Swing struct {
	Part string `json:"part"` // after "far " at the far end of a call
	// FromDecoder is for a tone at the decoder's pin, and FromLine for one from
	// the line at the level that should just fill the encoder.
	FromDecoder Peak `json:"from_decoder"`
	FromLine    Peak `json:"from_line"`

	BiasVolts float64 `json:"bias_volts"`
	// RailsVolts are its lowest and its highest supply. HeadroomDB is how much more than its greater
	// swing would take it to the nearer. A real output stops short of that: see port.overload.
	RailsVolts *[2]float64 `json:"rails_volts,omitempty"`
	HeadroomDB *float64    `json:"headroom_db,omitempty"`
}

// Peak is the amplitude of a tone.
type Peak struct {
	Volts float64 `json:"peak_volts"`
	Hz    float64 `json:"hz"`
}

// Swings returns the swing of each amplifier of the scenario's schematics. A port
// that oscillates on its nominal load has none.
func (s *Scenario) Swings() (swings []Swing) {
	for _, e := range s.schematicEnds() {
		p := e.Port
		end := p.Terminated(p.Nominal)
		circuit, ok := p.Schematic.Circuit.(*netlist.Circuit)
		if !ok || end.CheckStability() != nil {
			continue
		}
		fullScale := math.Sqrt2 / p.Law.Peak() // peak, over the rms of 0 dBm0
		decoder := fullScale * p.Schematic.DecoderVrms * dsp.Amplitude(p.Output.GainErrorDB)
		emf := 2 * fullScale * zeroDBmVrms(p.Nominal) * dsp.Amplitude(p.Input.LevelDBr)
		fromDecoder := peaks(circuit, end.Line(), hybrid.Drive{Decoder: complex(decoder, 0)})
		fromLine := peaks(circuit, end.Line(), hybrid.Drive{Line: hybrid.Modes{Transverse: complex(emf, 0)}})
		amplifiers, _ := circuit.Amplifiers() // port.loop-current tells why there is no bias
		for i, a := range amplifiers {
			swing := Swing{Part: e.prefix + a.Part, FromDecoder: fromDecoder[i], FromLine: fromLine[i], BiasVolts: a.BiasVolts, RailsVolts: a.RailsVolts}
			if rails, peak := a.RailsVolts, max(fromDecoder[i].Volts, fromLine[i].Volts); rails != nil && peak > 0 {
				const leastVolts = 1e-4 // which stands for none
				swing.HeadroomDB = new(dsp.AmplitudeDB(max(min(a.BiasVolts-rails[0], rails[1]-a.BiasVolts), leastVolts) / peak))
			}
			swings = append(swings, swing)
		}
	}
	return swings
}

// zeroDBmVrms is the voltage of 1 mVA in an impedance at the reference frequency (Q.551).
func zeroDBmVrms(z hybrid.Impedance) float64 {
	return math.Sqrt(1e-3 * cmplx.Abs(z.At(channel.ReferenceHz)))
}

// peaks returns the greatest swing of each amplifier over the band.
func peaks(c *netlist.Circuit, l *hybrid.Line, d hybrid.Drive) (most []Peak) {
	for _, hz := range measure.Range(300, 3400, 20) {
		for i, swing := range c.Swings(l, d, hz) {
			if i == len(most) {
				most = append(most, Peak{swing.Volts, hz})
			}
			if swing.Volts > most[i].Volts {
				most[i] = Peak{swing.Volts, hz}
			}
		}
	}
	return most
}
