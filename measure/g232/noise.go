package g232

import (
	"github.com/tipring/tipring/measure"
)

// noise reads each idle pair with a psophometer. Clause 10 leaves the limit to G.222.
func (s suite) noise() []measure.Test {
	return []measure.Test{{
		ID: "g232.noise", Clause: "G.232 10", Unit: "dBm0p", XUnit: channelUnit,
		Measure: func(b *measure.Bench) []measure.Point {
			return byChannel(func(n int) measure.Reading {
				p := pair.connect(b, s.terminal, n)
				p.WindowSeconds = 1
				return measure.Reading{Value: p.Send().Spectrum().Weighted(measure.Psophometric)}
			})
		},
	}}
}
