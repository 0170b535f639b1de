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
// of one of a schematic's amplifiers, with the nominal load. It is computed, and
// leaves out any bias.
type Swing struct {
	Part string `json:"part"` // after "far " at the far end of a call
	// FromDecoder is for a tone at the decoder's pin, and FromLine for one from
	// the line at the level that should just fill the encoder.
	FromDecoder Peak `json:"from_decoder"`
	FromLine    Peak `json:"from_line"`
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
		names, fromDecoder := peaks(circuit, end.Line(), hybrid.Drive{Decoder: complex(decoder, 0)})
		_, fromLine := peaks(circuit, end.Line(), hybrid.Drive{Line: hybrid.Modes{Transverse: complex(emf, 0)}})
		for i, name := range names {
			swings = append(swings, Swing{e.prefix + name, fromDecoder[i], fromLine[i]})
		}
	}
	return swings
}

// zeroDBmVrms is the voltage of 1 mVA in an impedance at the reference frequency (Q.551).
func zeroDBmVrms(z hybrid.Impedance) float64 {
	return math.Sqrt(1e-3 * cmplx.Abs(z.At(channel.ReferenceHz)))
}

// peaks returns the amplifiers, and the greatest swing of each over the band.
func peaks(c *netlist.Circuit, l *hybrid.Line, d hybrid.Drive) (names []string, most []Peak) {
	for _, hz := range measure.Range(300, 3400, 20) {
		for i, swing := range c.Swings(l, d, hz) {
			if i == len(names) {
				names, most = append(names, swing.Part), append(most, Peak{swing.Volts, hz})
			}
			if swing.Volts > most[i].Volts {
				most[i] = Peak{swing.Volts, hz}
			}
		}
	}
	return names, most
}
