package g122

import (
	"math"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

// echoLoss measures the weighted mean loss of clause 4.2 by swept tone, and
// reports beside it the reading by Annex A's weighted noise.
func echoLoss(end channel.Device) measure.Test {
	return measure.Test{
		ID: "g122.echo-loss", Clause: "G.122 4.2", Unit: "dB",
		Mask: measure.Mask{Grade: measure.Choice, Min: measure.Flat(leastLossDB)},
		Measure: func(b *measure.Bench) []measure.Point {
			path := connect(b, end)
			byTone := path.echoLossByTone(b)
			// The noise is as strong as its peaks and the path's gain allow.
			byNoise := path.echoLossByNoise(-7 + min(byTone.Value-leastLossDB, 0))
			name := "by weighted noise"
			if byNoise.AtFloor {
				name += ", at least"
			}
			b.Report(name, byNoise.Value, "dB")
			return measure.Single(0, byTone)
		},
	}
}

// echoLossByTone applies the trapezoid rule (B.4). The reading is at the floor
// if the tones that noise hid could move it by a tenth of a decibel.
func (p echoPath) echoLossByTone(b *measure.Bench) measure.Reading {
	// The top band is 170 Hz wide, which follows the ripple of a loaded loop.
	frequencies := hybrid.EchoFrequencies(48)
	var all, heard []float64
	for _, hz := range frequencies {
		loss := p.loss(hz)
		all = append(all, loss.Value)
		if loss.AtFloor {
			loss.Value = math.Inf(1)
		}
		heard = append(heard, loss.Value)
	}
	mean := func(lossesDB []float64) float64 {
		dB, err := hybrid.EchoLossTabulated(frequencies, lossesDB)
		b.Fail(err)
		return dB
	}
	return measure.Reading{Value: mean(all), AtFloor: mean(heard)-mean(all) > 0.1}
}

// echoLossByNoise follows Annex A: note the level with the sender straight into
// the receiver, then read it through the path. The reading is at the floor if
// the idle channel's noise could move it by the annex's 0.25 dB.
func (p echoPath) echoLossByNoise(dBm0 float64) measure.Reading {
	receive := func(r measure.Recording) float64 { return r.Spectrum().Weighted(measure.Band(280, 3420)) }
	// The analyser's four windows then cover one period evenly.
	const frames = measure.MultitonePeriod * 7 / 4
	p.WindowSeconds = float64(frames) / channel.FrameRateHz
	var direct measure.Recording
	echo := receive(p.Send(func(g measure.Generator) (dsp.Signal, error) {
		noise, err := measure.Multitone(annexAShare, dBm0)(g)
		direct = measure.Recording{Samples: make([]float32, frames), RateHz: g.RateHz, Peak: g.Peak}
		noise.Add(direct.Samples)
		return noise, err
	}))
	idle := receive(p.Send())
	return measure.Reading{Value: receive(direct) - echo, AtFloor: echo-idle < 12.5}
}

// annexAShare falls by 3 dB an octave from 300 to 3400 Hz. A line at the band's
// edge has the share of its bin that lies inside.
func annexAShare(lowHz, highHz float64) float64 {
	return max(math.Log(min(highHz, 3400)/max(lowHz, 300)), 0)
}
