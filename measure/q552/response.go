package q552

import (
	"slices"

	"github.com/tipring/tipring/measure"
)

var responseFrequencies = slices.Concat(
	[]float64{16, 50, 60, 100, 150, 200, 250}, measure.Range(300, 1000, 100),
	[]float64{referenceHz}, measure.Range(1100, 3600, 100),
)

func (s suite) figure5(d direction) measure.Mask {
	m := measure.Mask{
		Grade: measure.Unconfirmed,
		Min:   measure.Steps(0, -0.3, 3600),
		Max:   measure.Steps(300, 1.0, 400, 0.75, 600, 0.35, 2400, 0.55, 3000, 1.5, 3400),
	}
	if d == input {
		m.Min = measure.Steps(0, 0, 200, -0.3, 3600)
	}
	if s.LongCabling {
		m.Max = measure.Steps(300, 1.0, 400, 0.75, 600, 0.35, 2000, 0.45, 2400, 0.7, 3000, 1.7, 3400)
	}
	return m
}

// frequencyResponse measures loss relative to that at 1020 Hz (3.1.1.5).
func (s suite) frequencyResponse() []measure.Test {
	test, mask := measure.Test{ID: "q552.frequency-response", Clause: "Q.552 3.1.1.5", Unit: "dB", XUnit: "Hz", Worse: measure.Either}, s.figure5
	if s.EqualisesLine && s.Interface == Z {
		test.Note, mask = "no limit for a port that equalises its line", same(measure.Mask{})
	}
	return bothWays(test, s.matched(), mask,
		func(half halfConnection) []measure.Point {
			reference := half.Loss(referenceHz, referenceDBm0).Value
			relative := func(hz float64) measure.Reading {
				if hz == referenceHz {
					return measure.Reading{}
				}
				return half.Loss(hz, referenceDBm0).Minus(reference)
			}
			points := measure.Over(responseFrequencies, relative)
			survey := half.Survey()
			for i := range survey { // in place, since a copy costs a trial 1 %
				survey[i].Value -= reference
			}
			return half.bench.Seek(points, survey, relative)
		})
}
