package q552

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

// fdmInterference feeds the images of each tone into a carrier channel, and
// finds the most that another channel hears (3.1.7.2).
//
// The tone itself is notched out first: the crosstalk of its unwanted sideband
// is the terminal's doing, and would fall on the same frequency as an image's.
func (s suite) fdmInterference() []measure.Test {
	frequencies := []float64{referenceHz, 2100, 2700, 3100, 3300, 3400}
	return []measure.Test{{
		ID: "q552.fdm-interference", Clause: "Q.552 3.1.7.2", Unit: "dBm0", XUnit: "Hz",
		Mask: measure.Mask{Grade: measure.Text, Max: measure.Steps(300, -65, 3400)},
		Measure: func(b *measure.Bench) []measure.Point {
			const n, rateHz, settleSeconds, windowSeconds = 6, 32000, 0.03, 0.02
			port := b.Connect(s.matched(), pcm, lineAt(rateHz))
			port.SettleSeconds, port.WindowSeconds = settleSeconds, settleSeconds+windowSeconds

			// The images at 8 kHz ∓ f fall in these on the lower sideband, then on the upper.
			var neighbours []channel.Tap
			for _, m := range []int{n + 1, n + 2, n - 2, n - 3} {
				neighbours = append(neighbours, channel.Tap{Point: fdm.Voice(m), RateHz: channel.FrameRateHz})
			}
			carrier := b.ConnectAll(s.terminal(), []channel.Tap{{Point: fdm.Voice(n), RateHz: rateHz}}, neighbours)

			return measure.Over(frequencies, func(hz float64) measure.Reading {
				carrier.Play(replay(port.Send(measure.Tone(hz, 0)).Without(hz)))
				carrier.Wait(settleSeconds)
				loudest := dsp.SilenceDB
				for _, heard := range carrier.Record(windowSeconds) {
					loudest = max(loudest, heard.Level())
				}
				return measure.Reading{Value: loudest}
			})
		},
	}}
}

// terminal is a carrier terminal that adds nothing of its own.
func (s suite) terminal() fdm.Terminal {
	usual := fdm.Default()
	t := fdm.Terminal{Send: usual.Send, Receive: usual.Receive, GroupOhms: usual.GroupOhms}
	t.Send.Filter.StopDB = s.FDMStopDB
	return t
}

// replay sends a recording once, at its own rate and its own level in dBm0.
func replay(r measure.Recording) measure.Signal {
	return func(g measure.Generator) (dsp.Signal, error) {
		return &replayed{r.Samples, float32(g.Peak / r.Peak)}, nil
	}
}

type replayed struct {
	left []float32
	gain float32
}

func (t *replayed) Add(dst []float32) {
	n := min(len(dst), len(t.left))
	for i, x := range t.left[:n] {
		dst[i] += t.gain * x
	}
	t.left = t.left[n:]
}
