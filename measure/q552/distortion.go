package q552

import (
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

var distortionLevels = []float64{-45, -40, -30, -20, -10, 0}

// figure12 is the limit for the coding alone, from the same sheet as figure4.
var figure12 = measure.Mask{Grade: measure.Secondary, Min: measure.Lines(-45, 24, -40, 29, -30, 35, 0, 35)}

// distortionMask adds the interface's analogue noise to Figure 12, which gives
// Figures 13 and 14 (3.2.3 and 3.3.3).
func (s suite) distortionMask(d direction) measure.Mask {
	noise := s.analogueNoise(d)
	if noise == 0 {
		return figure12
	}
	m := measure.Mask{Grade: measure.Derived}
	for _, dBm0 := range measure.Range(-45, 0, 1) {
		coding, _ := figure12.At(dBm0)
		m.Min = append(m.Min, measure.Corner{X: dBm0, Y: -dsp.PowerDB(dsp.Power(-*coding) + noise/dsp.Power(dBm0))})
	}
	return m
}

// totalDistortion measures a tone against all that comes with it (3.1.5).
func (s suite) totalDistortion() []measure.Test {
	return bothWays(
		measure.Test{ID: "q552.total-distortion", Clause: "Q.552 3.1.5", Unit: "dB", XUnit: "dBm0"}, s.matched(), s.distortionMask,
		func(half halfConnection) []measure.Point {
			half.LargeSignal, half.WindowSeconds = true, 1
			return measure.Over(distortionLevels, func(dBm0 float64) measure.Reading {
				// A tone that is lost in the noise is no doubt about the ratio, but a failure.
				return measure.Reading{Value: half.Send(measure.Tone(referenceHz, dBm0)).SignalToDistortion(referenceHz).Value}
			})
		})
}
