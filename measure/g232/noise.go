package g232

import (
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

// noise reads each idle pair with a psophometer. Clause 10 leaves the limit to
// G.222, and G.123 2.1.2 quotes it in note 2.
func (s suite) noise() []measure.Test {
	const limitPW0p, pWPerMW = 200, 1e9
	return []measure.Test{{
		ID: "g232.noise", Clause: "G.232 10, G.123 2.1.2", Unit: "dBm0p", XUnit: channelUnit,
		Mask: atMost(dsp.PowerDB(limitPW0p / pWPerMW)),
		Measure: func(b *measure.Bench) []measure.Point {
			return byChannel(func(n int) measure.Reading {
				p := pair.connect(b, s.terminal, n)
				p.WindowSeconds = 1
				return measure.Reading{Value: p.Send().Spectrum().Weighted(measure.Psophometric)}
			})
		},
	}}
}
