package call

import (
	"math"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

// acceptableTELR is G.131's "acceptable" curve, taken as G.107's TERV = 14.
func acceptableTELR() measure.Mask {
	m := measure.Mask{Grade: measure.Unconfirmed}
	for ms := 0.0; ms < 2*channel.MaxDelayMs; ms = max(ms+0.1, ms*1.05) {
		least := 14 + 40*math.Log10((1+ms/10)/(1+ms/150)) - 6*math.Exp(-0.3*ms*ms)
		m.Min = append(m.Min, measure.Corner{X: ms, Y: least})
	}
	return m
}

// talkerEcho measures the talker echo loudness rating against the one-way
// delay: the weighted loss from the mouth to the far hybrid and back to the ear
// (G.122 B.5), and what a canceller there adds once it has converged.
func talkerEcho(c channel.Call) measure.Test {
	return measure.Test{
		ID: "call.telr", Clause: "G.131", Unit: "dB", XUnit: "ms", Mask: acceptableTELR(),
		Measure: func(b *measure.Bench) []measure.Point {
			ms, near := oneWayMs(b, c), bare(c).Near
			telr := echoWeighted(b, b.Connect(near, mouth, pcm), roundTrip(b, bare(c), ms), b.Connect(near, pcm, ear))

			// The rigs read in dBm0, which leaves out the nominal ratings.
			in, _ := channel.Input(near, channel.Mouth)
			out, _ := channel.Output(near, channel.Ear)
			telr.Value += dsp.AmplitudeDB(in.InPeak / out.OutPeak)

			if c.Far.NewCanceller != nil {
				b.Report("without the canceller", telr.Value, "dB")
				cancelled := bare(c)
				cancelled.Far.NewCanceller = c.Far.NewCanceller
				erle := converge(roundTrip(b, bare(c), ms), roundTrip(b, cancelled, ms), 2*ms/1000).final
				telr = measure.Reading{Value: telr.Value + erle.Value, AtFloor: telr.AtFloor || erle.AtFloor}
			}
			return measure.Single(ms, telr)
		},
	}
}
