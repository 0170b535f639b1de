package channel

import (
	"errors"
	"fmt"
	"math"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
)

// Port is the line card's side of a two-wire interface.
type Port struct {
	Law     Law
	Nominal hybrid.Impedance // what levels refer to
	Hybrid  hybrid.Hybrid

	Schematic      Schematic
	DigitalBalance DigitalBalance

	Input, Output Direction
	// InputNoiseDBm0p is white noise at the encoder's input.
	InputNoiseDBm0p Level
	// OutputNoiseDBmp arises at the decoder's output, and is stated at the port
	// with the nominal load, where a schematic has its target gain.
	OutputNoiseDBmp Level

	Earth hybrid.Earth
	// CommonModeRejectionDB is that of the input amplifier; off is perfect.
	CommonModeRejectionDB Level

	Converter Converter
	Ripple    Ripple
	Spur      Spur
	Crosstalk Crosstalk
	Drift     Drift
}

// Direction is the linear part of one half of the codec.
type Direction struct {
	LevelDBr    float64     // nominal relative level at the port
	GainErrorDB float64     // positive is more gain than the level calls for
	Filters     []dsp.Roots // in cascade, trimmed to unit gain at ReferenceHz
	DelayUs     float64     // on top of the filters' own, as of a conversion
}

// Converter holds the flaws of the encoder and the decoder.
type Converter struct {
	OffsetLSB float64 // at the encoder, in the law's smallest steps
	// The harmonics that each converter adds to a 0 dBm0 tone, relative to it.
	SecondHarmonicDB, ThirdHarmonicDB Level
	// Droops leaves out the equaliser that undoes the decoder's hold.
	Droops bool
}

// Spur is a tone, such as a clock's, that leaks into the output amplifier.
type Spur struct {
	Hz        float64
	LevelDBm0 Level
}

// Crosstalk couples a neighbouring port into this one.
type Crosstalk struct {
	CapacitancePF float64 // between the two pairs, at the ports
	// OnChipDB is the gain from the neighbour's filtered signals, in both
	// directions, to this port's encoder and output amplifier.
	OnChipDB Level
}

// Drift is how the gain of each direction follows the surroundings, and how
// far they swing. It acts on an [End] that is set to Soak.
type Drift struct {
	DBPerCelsius, SwingCelsius       float64
	DBPerSupplyPercent, SwingPercent float64
}

// gain is the factor at a time. The supply cycles every two minutes. In ten, the
// temperature rises through its swing, and rests for a cycle at each end so that it
// meets both of the supply's extremes there. In the next ten it falls.
func (d Drift) gain(seconds float64) float32 {
	risen := min(max((math.Abs(math.Remainder(seconds, 1200))-120)/360, 0), 1)
	celsius := d.SwingCelsius * (1 - math.Cos(math.Pi*risen)) / 2
	percent := d.SwingPercent * math.Sin(2*math.Pi*seconds/120)
	return float32(dsp.Amplitude(d.DBPerCelsius*celsius + d.DBPerSupplyPercent*percent))
}

// Validate reports whether the port can be simulated.
func (p Port) Validate() error {
	if p.Law != ALaw && p.Law != MuLaw {
		return errors.New("unknown law; use ALaw or MuLaw")
	}
	for _, z := range []hybrid.Impedance{p.Nominal, p.Impedance()} {
		if z.IsOpen() || z.IsShort() {
			return fmt.Errorf("a port's impedance cannot be %v; give both the nominal and the actual one a value", z)
		}
	}
	for _, direction := range []Direction{p.Input, p.Output} {
		if !(direction.DelayUs >= 0) {
			return fmt.Errorf("a delay of %g µs is not causal; give 0 or more", direction.DelayUs)
		}
		for _, filter := range direction.Filters {
			if err := filter.Validate(); err != nil {
				return err
			}
		}
	}
	return p.validateLineCircuit()
}
