package g123

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
)

// impulses counts what passes −35 dBm0 at the encoder in five minutes (3.3).
func impulses(id string, end channel.End) measure.Test {
	const seconds = 300
	return measure.Test{
		ID: "g123." + id, Clause: "G.123 3.3", Unit: "counts", Mask: measure.Mask{Grade: measure.Text, Max: measure.Flat(5)},
		Measure: func(b *measure.Bench) []measure.Point {
			rig, counter := b.ConnectAll(end, nil, []channel.Tap{pcm}), measure.ImpulseCounter{ThresholdDBm0: -35}
			rig.Wait(1) // for the click of switching on
			for range seconds {
				counter.Take(rig.Record(1)[0])
			}
			return measure.Single(0, measure.Reading{Value: float64(counter.Count)})
		},
	}
}
