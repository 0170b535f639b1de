package q552

import (
	"math"

	"github.com/tipring/tipring/measure"
)

// drift follows a tone for ten minutes while temperature and supply swing, and
// gives its greatest change between any two moments, since the interval may start at
// either (3.1.1.3).
func (s suite) drift() []measure.Test {
	const totalSeconds, everySeconds = 600, 5
	// At exactly 1020 Hz the tone is locked to the codec's clock, and its level
	// would move in steps of 0.03 dB.
	const hz = referenceHz + 1
	soaked := s.port.Terminated(s.port.Nominal)
	soaked.Soak = true
	return bothWays(
		measure.Test{ID: "q552.drift", Clause: "Q.552 3.1.1.3", Unit: "dB", XUnit: "Hz"}, soaked,
		same(measure.Mask{Grade: measure.Text, Min: measure.Flat(-0.2), Max: measure.Flat(0.2)}),
		func(half halfConnection) []measure.Point {
			start := half.Send(measure.Tone(hz, referenceDBm0)).LevelAt(hz).Value
			least, most, worst := start, start, 0.0
			for range totalSeconds / everySeconds {
				half.Wait(everySeconds - half.WindowSeconds)
				level := half.Record(half.WindowSeconds)[0].LevelAt(hz).Value
				for _, change := range []float64{level - least, level - most} {
					if math.Abs(change) > math.Abs(worst) {
						worst = change
					}
				}
				least, most = min(least, level), max(most, level)
			}
			return measure.Single(referenceHz, measure.Reading{Value: worst})
		})
}
