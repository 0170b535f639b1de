package q552

import "github.com/tipring/tipring/measure"

// loss measures the actual less the nominal loss (3.1.1.2). In dBm0 the
// nominal loss is none.
func (s suite) loss() []measure.Test {
	return bothWays(
		measure.Test{ID: "q552.loss", Clause: "Q.552 3.1.1.2", Unit: "dB", XUnit: "Hz"}, s.matched(),
		same(measure.Mask{Grade: measure.Text, Min: measure.Flat(-0.3), Max: measure.Flat(0.7)}),
		func(half halfConnection) []measure.Point {
			half.LargeSignal = true
			return measure.Single(referenceHz, half.Loss(referenceHz, referenceDBm0))
		})
}
