package call

import (
	"math"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

// LeastLSTRdB keeps a listener from being troubled by the room's noise (Q.552 I.5).
const LeastLSTRdB = 13

// LSTR measures the listener sidetone rating of an end's telephone: the loss from
// its mouth to its ear, weighted for loudness (Q.552 equations I-9 to I-11).
func LSTR(end channel.End) measure.Test {
	end.NewCanceller, end.Changes, end.Noise = nil, nil, channel.LineNoise{}
	return measure.Test{
		ID: "call.lstr", Clause: "Q.552 I.5", Unit: "dB", Mask: measure.Mask{Grade: measure.Text, Min: measure.Flat(LeastLSTRdB)},
		Measure: func(b *measure.Bench) []measure.Point {
			const rateHz = 16000 // the weights go up to 4 kHz
			rig := b.Connect(end, channel.Tap{Point: channel.Mouth, RateHz: rateHz}, channel.Tap{Point: channel.Ear, RateHz: rateHz})
			// The two points' dBm0 leave out the ratings, and the port's relative levels.
			scaleDB := end.Port.Output.LevelDBr - end.Port.Input.LevelDBr
			atFloor := true
			loss := hybrid.SidetoneLoss(func(hz float64) complex128 {
				heard := rig.Send(measure.Tone(hz, 0)).LevelAt(hz)
				atFloor = atFloor && heard.AtFloor
				return complex(dsp.Amplitude(heard.Value+scaleDB), 0)
			})
			stmr := math.Min(loss+end.Telephone.SLRdB+end.Telephone.RLRdB-1, -dsp.SilenceDB)
			b.Report("STMR", stmr, "dB")
			return measure.Single(0, measure.Reading{Value: stmr + end.Telephone.DFactorDB, AtFloor: atFloor})
		},
	}
}
