package q552

import (
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

// stability measures the least loss from Ti to To over the worst terminations (3.1.8.2).
func (s suite) stability() []measure.Test {
	// The level leaves room for an echo path with gain.
	const dBm0 = -20
	grade := measure.Choice // the clause leaves 0 to 6 dB to each nation
	if s.StabilityLossDB != 6 {
		grade = measure.User
	}
	mask := measure.Mask{Grade: grade, Min: measure.Steps(200, s.StabilityLossDB, 3600)}
	return []measure.Test{{
		ID: "q552.stability", Clause: "Q.552 3.1.8.2", Unit: "dB", XUnit: "Hz", Mask: mask,
		Measure: func(b *measure.Bench) []measure.Point {
			if _, recorded := s.device.(measure.Recorded); recorded {
				b.Choose("termination", "as recorded")
			}
			var rigs []*measure.Rig
			for _, z := range append([]hybrid.Impedance{hybrid.Open(), hybrid.Short()}, s.StabilityNetworks...) {
				rigs = append(rigs, s.echoRig(b, z))
			}
			least := func(hz float64) measure.Reading { return leastLoss(rigs, hz, dBm0) }
			points := measure.Over(measure.Range(200, 3600, 100), least)
			for _, rig := range rigs {
				points = b.Seek(points, rig.Survey(), least)
			}
			return points
		},
	}}
}
