package q552

import "github.com/tipring/tipring/measure"

var trackingLevels = []float64{-55, -52.5, -50, -45, -40, -35, -30, -25, -20, -15, -10, -5, 0, 3}

// figure4 is G.714's mask, as the MT91L60's data sheet gives it.
var figure4 = measure.Mask{
	Grade: measure.Secondary,
	Min:   measure.Steps(-55, -1.6, -50, -0.6, -40, -0.3, 3),
	Max:   measure.Steps(-55, 1.6, -50, 0.6, -40, 0.3, 3),
}

// gainTracking measures how gain varies with level (3.1.1.4).
func (s suite) gainTracking() []measure.Test {
	return bothWays(
		measure.Test{ID: "q552.gain-tracking", Clause: "Q.552 3.1.1.4", Unit: "dB", XUnit: "dBm0"}, s.matched(), same(figure4),
		func(half halfConnection) []measure.Point {
			half.LargeSignal = true
			half.WindowSeconds = 0.5 // the faintest tones need the narrowest meter
			gain := func(dBm0 float64) measure.Reading { return half.Gain(referenceHz, dBm0).Level() }
			reference := gain(referenceDBm0).Value
			return measure.Over(trackingLevels, func(dBm0 float64) measure.Reading { return gain(dBm0).Minus(reference) })
		})
}
