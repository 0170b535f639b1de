package g232

import (
	"math"

	"github.com/tipring/tipring/measure"
)

var table1 = measure.Mask{Grade: measure.Text, Max: measure.Steps(400, 5000, 500, 3000, 600, 1500, 1000, 500, 2600, 2500, 3000)}

// groupDelay measures each pair's delay above its least value (clause 3).
func (s suite) groupDelay() []measure.Test {
	// The delay rises towards the band's edges, so the corners of Table 1 decide.
	frequencies := []float64{400, 500, 600, 1000, 1500, 1900, 2200, 2600, 3000}
	return []measure.Test{{
		ID: "g232.group-delay", Clause: "G.232 3", Unit: "µs", XUnit: "Hz", Mask: table1,
		Measure: func(b *measure.Bench) []measure.Point {
			longest := 0.0
			curves := everyChannel(func(n int) []measure.Point {
				points, leastUs := pair.connect(b, s.terminal, n).GroupDelayAboveLeast(frequencies, -10)
				longest = math.Max(longest, leastUs)
				return points
			})
			b.Report("absolute delay", longest, "µs")
			return worst(b.Mask(), curves)
		},
	}}
}
