package q552

import (
	"math"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

// analogueNoise is the allowance for feeding and signalling, in mW0p.
func (s suite) analogueNoise(d direction) float64 {
	switch {
	case s.Interface == Z && d == input:
		return dsp.Power(-67 - s.port.Input.LevelDBr)
	case s.Interface == Z:
		return dsp.Power(-67 - s.port.Output.LevelDBr)
	case s.SeparateSignalling:
		return 0
	}
	return dsp.Power(-70)
}

// noiseMask adds the converter's allowance to the analogue one (3.2.2.1 and 3.3.2.1).
func (s suite) noiseMask(d direction) measure.Mask {
	li, lo := s.port.Input.LevelDBr, s.port.Output.LevelDBr
	var converterDBm0p float64
	var stated bool // the text works this case out
	switch {
	case d == input:
		converterDBm0p, stated = -67, s.Interface != Z || li == 0
	case s.Interface == Z:
		converterDBm0p, stated = -70, lo == -7
	default:
		converterDBm0p, stated = max(-70, -75-lo), s.SeparateSignalling || lo >= -5 || lo == -6 || lo == -8
	}
	limit := dsp.PowerDB(dsp.Power(converterDBm0p) + s.analogueNoise(d))
	if stated {
		return measure.Mask{Grade: measure.Text, Max: measure.Flat(math.Round(limit*10) / 10)}
	}
	return measure.Mask{Grade: measure.Derived, Max: measure.Flat(limit)}
}

// weightedNoise reads the idle channel with a psophometer.
func (s suite) weightedNoise() []measure.Test {
	clause := "Q.552 3.2.2.1"
	if s.Interface == Z {
		clause = "Q.552 3.3.2.1"
	}
	one := func(d direction, meter channel.Tap) measure.Test {
		return measure.Test{
			ID: "q552.noise." + d.name, Clause: clause, Unit: "dBm0p", Mask: s.noiseMask(d),
			Measure: func(b *measure.Bench) []measure.Point { return b.Connect(s.matched(), d.from, meter).IdleNoise() },
		}
	}
	return []measure.Test{one(input, pcm), one(output, lineAt(measure.PsophometerRateHz))}
}
