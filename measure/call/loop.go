package call

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
)

// openLoop returns the two parts of the four-wire loop, opened at the near end.
func openLoop(b *measure.Bench, c channel.Call) []*measure.Rig {
	c = bare(c)
	return []*measure.Rig{roundTrip(b, c, oneWayMs(b, c)), b.Connect(c.Near, pcm, pcm)}
}

// listenerEcho measures how far a signal's second arrival, after one more trip
// around the loop, lies below its first. The weighting is G.122's.
func listenerEcho(c channel.Call) measure.Test {
	return measure.Test{
		ID: "call.listener-echo", Clause: "G.122 1", Unit: "dB",
		Measure: func(b *measure.Bench) []measure.Point {
			return measure.Single(0, echoWeighted(b, openLoop(b, c)...))
		},
	}
}

// singingMargin measures the loss around the open loop. Where that is none, the
// loop sings if its phase agrees, and with any real delay it does so close by.
func singingMargin(c channel.Call) measure.Test {
	return measure.Test{
		ID: "call.singing-margin", Clause: "G.122 2.1", Unit: "dB", XUnit: "Hz",
		Mask: measure.Mask{Grade: measure.Derived, Min: measure.Flat(0)},
		Measure: func(b *measure.Bench) []measure.Point {
			loop := openLoop(b, c)
			read := func(hz float64) measure.Reading { return inTandem(hz, loop...) }
			return b.Seek(measure.Over(measure.Range(125, 3875, 50), read), loop[0].Survey().Plus(loop[1].Survey(), 1), read)
		},
	}
}
