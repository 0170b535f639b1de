package g123

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
)

// through makes a connection through the exchange (3.1): in at one port and out
// of its twin, both with their nominal load. As in a four-wire exchange, the
// other direction takes no part.
func through(b *measure.Bench, port channel.Port, rateHz int) *measure.Rig {
	end := port.Terminated(port.Nominal)
	exchange := channel.Call{Near: end, Far: end, Network: channel.Network{DelayMs: 20, ToNearPadDB: 200}}
	return b.ConnectAll(exchange, nil, []channel.Tap{{Point: channel.Line.Far(), RateHz: rateHz}})
}

// weightedNoise is clause 3.2, 1).
func weightedNoise(port channel.Port) measure.Test {
	return measure.Test{
		ID: "g123.weighted-noise", Clause: "G.123 3.2", Unit: "dBm0p", Mask: measure.Mask{Grade: measure.Text, Max: measure.Flat(-67)},
		Measure: func(b *measure.Bench) []measure.Point { return through(b, port, measure.PsophometerRateHz).IdleNoise() },
	}
}

// unweightedNoise is clause 3.2, 2).
func unweightedNoise(port channel.Port) measure.Test {
	return measure.Test{
		ID: "g123.unweighted-noise", Clause: "G.123 3.2", Unit: "dBm0", Mask: measure.Mask{Grade: measure.Text, Max: measure.Flat(-40)},
		Measure: func(b *measure.Bench) []measure.Point {
			rig := through(b, port, 48000)
			rig.WindowSeconds = 0.7
			return measure.Single(0, measure.Reading{Value: rig.Send().Spectrum().Weighted(measure.Band(30, 20000))})
		},
	}
}
