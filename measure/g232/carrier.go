package g232

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

// frequencyError measures how far a tone has moved when it comes back. Clause 4
// leaves the limit to G.225, which is not at hand.
func (s suite) frequencyError() []measure.Test {
	const sentHz = 1800
	return []measure.Test{{
		ID: "g232.frequency-error", Clause: "G.232 4", Unit: "Hz", XUnit: channelUnit,
		Mask: measure.Mask{Grade: measure.Unconfirmed, Min: measure.Flat(-2), Max: measure.Flat(2)},
		Measure: func(b *measure.Bench) []measure.Point {
			return byChannel(func(n int) measure.Reading {
				heard := pair.connect(b, s.unlocked, n).Send(measure.Tone(sentHz, 0)).Spectrum().Strongest(300, 3400, measure.Band(300, 3400))
				return measure.Reading{Value: heard.X - sentHz, AtFloor: heard.AtFloor}
			})
		},
	}}
}

// carrierLeak measures the carriers at the idle sender's output (clause 5).
func (s suite) carrierLeak() []measure.Test {
	idle := func(b *measure.Bench) measure.Recording {
		return b.ConnectAll(s.terminal, nil, []channel.Tap{group}).Send()
	}
	each := func(b *measure.Bench) []measure.Point {
		heard := idle(b)
		return byChannel(func(n int) measure.Reading { return heard.LevelAt(fdm.CarrierHz(n)) })
	}
	return []measure.Test{{
		ID: "g232.carrier-leak.each", Clause: "G.232 5.1", Unit: "dBm0", XUnit: channelUnit, Mask: atMost(-26), Measure: each,
	}, {
		ID: "g232.carrier-leak.sum", Clause: "G.232 5.1", Unit: "dBm0", Mask: atMost(-20),
		Measure: func(b *measure.Bench) []measure.Point { return measure.Single(0, powerSum(each(b))) },
	}, {
		ID: "g232.carrier-leak.out-of-band", Clause: "G.232 5.2", Unit: "dBm0", XUnit: "Hz", Mask: atMost(-50),
		Measure: func(b *measure.Bench) []measure.Point {
			const guardHz, topHz = 100, 0.45 * fdm.GroupRateHz
			heard, all := idle(b).Spectrum(), measure.Band(0, topHz)
			return []measure.Point{
				heard.Strongest(guardHz, fdm.GroupLowHz-guardHz, all), heard.Strongest(fdm.GroupHighHz+guardHz, topHz, all),
			}
		},
	}}
}

// powerSum adds levels. The sum is at the floor if all of them are.
func powerSum(levels []measure.Point) measure.Reading {
	power, atFloor := 0.0, true
	for _, p := range levels {
		power, atFloor = power+dsp.Power(p.Value), atFloor && p.AtFloor
	}
	return measure.Reading{Value: dsp.PowerDB(power), AtFloor: atFloor}
}
