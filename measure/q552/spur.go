package q552

import (
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/internal/playback"
)

// singleFrequencyNoise searches the idle output for its strongest tone below,
// in and above the voice band (3.1.3). The one in the band is weighted.
func (s suite) singleFrequencyNoise() []measure.Test {
	const lowestHz, splitHz, highestHz = 20, 6000, 115000
	return []measure.Test{{
		ID: "q552.single-frequency-noise", Clause: "Q.552 3.1.3", Unit: "dBm0", XUnit: "Hz",
		Mask: measure.Mask{Grade: measure.Text, Max: measure.Steps(lowestHz, -50, 300, -73, 3400, -50, highestHz)},
		Measure: func(b *measure.Bench) []measure.Point {
			_ = s.readUpTo(b, output, playback.Path.HeardUpTo) // the voice band alone is worth searching
			// Bins of 0.5 Hz keep noise that 3.3.2.1 allows from reading as a tone.
			near, far := b.Connect(s.matched(), pcm, lineAt(16000)), b.Connect(s.matched(), pcm, lineAt(wideRateHz))
			near.WindowSeconds, far.WindowSeconds = 2.048, 0.256
			idle, flat := near.Send().FineSpectrum(), measure.Band(0, highestHz)
			above := idle.Strongest(3401, splitHz, flat)
			if beyond := far.Send().FineSpectrum().Strongest(splitHz, highestHz, flat); beyond.Value > above.Value {
				above = beyond
			}
			return []measure.Point{idle.Strongest(lowestHz, 299, flat), idle.Strongest(300, 3400, measure.Psophometric), above}
		},
	}}
}
