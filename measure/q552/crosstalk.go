package q552

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
)

// The activating signal carries a faint signal across the encoder's steps,
// which would otherwise hide it (µ-law) or enlarge it (A-law). None of its
// harmonics or their aliases comes near 1020 Hz at a low order.
const (
	activatingHz   = 1733
	activatingDBm0 = -35
)

// crosstalk sends 0 dBm0 into the neighbouring port and listens at this one (3.1.4).
func (s suite) crosstalk() []measure.Test {
	one := func(name, clause string, disturber channel.Point, victim channel.Tap, limitDBm0 float64) measure.Test {
		return measure.Test{
			ID: "q552.crosstalk." + name, Clause: clause, Unit: "dBm0", XUnit: "Hz",
			Mask: measure.Mask{Grade: measure.Text, Max: measure.Flat(limitDBm0)},
			Measure: func(b *measure.Bench) []measure.Point {
				in := []channel.Tap{{Point: disturber, RateHz: channel.FrameRateHz}}
				signals := []measure.Signal{measure.Tone(referenceHz, 0)}
				if victim == pcm {
					in, signals = append(in, line), append(signals, measure.Tone(activatingHz, activatingDBm0))
				}
				ports := b.ConnectAll(s.matched(), in, []channel.Tap{victim})
				ports.WindowSeconds = 4
				return measure.Single(referenceHz, ports.Send(signals...).LevelAt(referenceHz))
			},
		}
	}
	return []measure.Test{
		one("analogue-next", "Q.552 3.1.4.1", channel.NeighbourLine, line, -73),
		one("analogue-fext", "Q.552 3.1.4.1", channel.NeighbourLine, pcm, -70),
		one("digital-next", "Q.552 3.1.4.2", channel.NeighbourPCM, pcm, -70),
		one("digital-fext", "Q.552 3.1.4.2", channel.NeighbourPCM, line, -73),
	}
}
