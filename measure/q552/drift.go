package q552

import (
	"math"

	"github.com/tipring/tipring/measure"
)

// drift follows a tone for ten minutes while temperature and supply swing, and
// gives its greatest change from the start (3.1.1.3).
func (s suite) drift() []measure.Test {
	const totalSeconds, everySeconds = 600, 5
	// At exactly 1020 Hz the tone is locked to the codec's clock, and its level
	// would move in steps of 0.03 dB.
	const hz = referenceHz + 1
	soaked := s.matched()
	soaked.Soak = true
	return bothWays(
		measure.Test{ID: "q552.drift", Clause: "Q.552 3.1.1.3", Unit: "dB", XUnit: "Hz"}, soaked,
		same(measure.Mask{Grade: measure.Text, Min: measure.Flat(-0.2), Max: measure.Flat(0.2)}),
		func(half halfConnection) []measure.Point {
			start := half.Send(measure.Tone(hz, referenceDBm0)).LevelAt(hz)
			var worst measure.Reading
			for range totalSeconds / everySeconds {
				half.Wait(everySeconds - half.WindowSeconds)
				change := half.Record(half.WindowSeconds)[0].LevelAt(hz).Minus(start.Value)
				if math.Abs(change.Value) > math.Abs(worst.Value) {
					worst = change
				}
			}
			return measure.Single(referenceHz, worst)
		})
}
