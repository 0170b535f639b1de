package q552

import "github.com/tipring/tipring/measure"

// singleFrequencyNoise searches the idle output for its strongest tone below,
// in and above the voice band (3.1.3). The one in the band is weighted.
func (s suite) singleFrequencyNoise() []measure.Test {
	const lowestHz, highestHz = 20, 115000
	return []measure.Test{{
		ID: "q552.single-frequency-noise", Clause: "Q.552 3.1.3", Unit: "dBm0", XUnit: "Hz",
		Mask: measure.Mask{Grade: measure.Text, Max: measure.Steps(lowestHz, -50, 300, -73, 3400, -50, highestHz)},
		Measure: func(b *measure.Bench) []measure.Point {
			half := b.Connect(s.matched(), pcm, lineAt(wideRateHz))
			half.WindowSeconds = 0.256
			idle, flat := half.Send().Spectrum(), measure.Band(0, highestHz)
			return []measure.Point{
				idle.Strongest(lowestHz, 299, flat),
				idle.Strongest(300, 3400, measure.Psophometric),
				idle.Strongest(3401, highestHz, flat),
			}
		},
	}}
}
