package q552

import "github.com/tipring/tipring/measure"

// figure6 is half of what a Nortel table allows a whole connection.
var figure6 = measure.Mask{Grade: measure.Secondary, Max: measure.Steps(500, 900, 600, 450, 1000, 150, 2600, 750, 2800)}

// groupDelay measures delay above its least value from 500 to 2800 Hz (3.1.2.2).
func (s suite) groupDelay() []measure.Test {
	return bothWays(
		measure.Test{ID: "q552.group-delay", Clause: "Q.552 3.1.2.2", Unit: "µs", XUnit: "Hz"}, s.matched(), same(figure6),
		func(half halfConnection) []measure.Point {
			return half.SeekGroupDelay(half.GroupDelayDistortion(measure.Range(500, 2800, 100), referenceDBm0), referenceDBm0)
		})
}
