package g122

import (
	"cmp"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
)

// stabilityLoss sweeps the loss from 0 to 4 kHz, whose least value is the
// stability loss (3.1), and then closes in on that least value.
func stabilityLoss(end channel.Device) measure.Test {
	const stepHz = 100.0
	sweep := slices.Concat([]float64{17, 53}, measure.Range(stepHz, 3900, stepHz), []float64{3967})
	mask := measure.Mask{Grade: measure.Choice, Min: measure.Steps(0, leastLossDB, 4000)}
	return measure.Test{
		ID: "g122.stability-loss", Clause: "G.122 3.1", Unit: "dB", XUnit: "Hz", Mask: mask,
		Measure: func(b *measure.Bench) []measure.Point {
			path := connect(b, end)
			points := measure.Over(sweep, path.loss)
			points = b.Seek(points, path.Survey(), path.loss)
			for range 3 {
				least := slices.Index(points, slices.MinFunc(points, func(a, b measure.Point) int { return cmp.Compare(a.Value, b.Value) }))
				// The upper gap goes first, which leaves the lower one's place alone.
				for _, i := range []int{least + 1, least} {
					if i > 0 && i < len(points) {
						hz := (points[i-1].X + points[i].X) / 2
						points = slices.Insert(points, i, measure.Point{X: hz, Reading: path.loss(hz)})
					}
				}
			}
			return points
		},
	}
}
