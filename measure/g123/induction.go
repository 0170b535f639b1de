package g123

import (
	"math"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

// inducedNoise measures the psophometric EMF that power lines cause at the
// subscriber's terminals (clause 1): the open-circuit voltage there with the
// induction on, less the power of what is there with it off.
func inducedNoise(end channel.End) measure.Test {
	end.Loop.Termination, end.Telephone.Extension = hybrid.Open(), hybrid.Open()
	end.Noise = channel.LineNoise{Induction: end.Noise.Induction}
	quiet := end
	quiet.Noise = channel.LineNoise{}
	return measure.Test{
		ID: "g123.induced-emf", Clause: "G.123 1", Unit: "mV", Mask: measure.Mask{Grade: measure.Text, Max: measure.Flat(1)},
		Measure: func(b *measure.Bench) []measure.Point {
			squareMillivolts := func(e channel.End) float64 {
				rig := b.Connect(e, pcm, channel.Tap{Point: channel.Line, RateHz: measure.PsophometerRateHz})
				rig.WindowSeconds = 2
				idle := rig.Send()
				idle.Peak = math.Sqrt2 / 1000 / e.Port.FullScaleVolts()
				return dsp.Power(idle.Spectrum().Weighted(measure.Psophometric))
			}
			rest := squareMillivolts(quiet)
			induced, floor := squareMillivolts(end)-rest, rest/100
			return measure.Single(0, measure.Reading{Value: math.Sqrt(max(induced, floor)), AtFloor: induced <= floor})
		},
	}
}
