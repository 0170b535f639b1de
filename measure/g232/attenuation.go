package g232

import (
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/measure"
)

var graphB = measure.Mask{
	Grade: measure.Unconfirmed,
	Min:   measure.Steps(300, -0.9, 3400),
	Max:   measure.Steps(300, 3, 400, 1.7, 600, 0.9, 2400, 1.7, 3000, 3, 3400),
}

// attenuation measures loss against frequency within the band (clause 1).
// Graphs A and C are not at hand, so the mean and the halves have no limit here.
func (s suite) attenuation() []measure.Test {
	band := []float64{300, 350, 400, 500, 600, 1000, 1300, 1600, 2000, 2400, 2700, 3000, 3200, 3300, 3400}
	one := func(name, graph string, mask measure.Mask) measure.Test {
		return measure.Test{ID: "g232.attenuation." + name, Clause: "G.232 1, graph " + graph, Unit: "dB", XUnit: "Hz", Mask: mask, Worse: measure.Either}
	}
	return []measure.Test{
		s.meanLoss(one("mean", "A", measure.Mask{}), band),
		s.worstLoss(one("pair", "B", graphB), pair, band),
		s.worstLoss(one("send", "C", measure.Mask{}), sender, band),
		s.worstLoss(one("receive", "C", measure.Mask{}), receiver, band),
	}
}

// outOfBandLoss checks that there is loss, and no gain, on either side of the band (clause 2).
func (s suite) outOfBandLoss() []measure.Test {
	outside := []float64{50, 150, 200, 3600, 3700, 3850, 4300}
	one := func(name string) measure.Test {
		return measure.Test{ID: "g232.out-of-band-loss." + name, Clause: "G.232 2", Unit: "dB", XUnit: "Hz", Mask: atLeast(0)}
	}
	return []measure.Test{
		s.meanLoss(one("mean"), []float64{50, 150, 200, 250, 3600, 3700, 3850, 4300}),
		s.worstLoss(one("pair"), pair, outside),
		s.worstLoss(one("send"), sender, outside),
		s.worstLoss(one("receive"), receiver, outside),
	}
}

func (s suite) lossCurve(b *measure.Bench, e equipment, n int, frequencies []float64) []measure.Point {
	p := e.connect(b, s.terminal, n)
	p.SettleSeconds, p.WindowSeconds = 0.05, 0.125
	return relative(p.loss, frequencies)
}

func (s suite) worstLoss(t measure.Test, e equipment, frequencies []float64) measure.Test {
	return ofWorstChannel(t, func(b *measure.Bench, n int) []measure.Point { return s.lossCurve(b, e, n, frequencies) })
}

func (s suite) meanLoss(t measure.Test, frequencies []float64) measure.Test {
	t.Measure = func(b *measure.Bench) []measure.Point {
		mean := make([]measure.Point, len(frequencies))
		for n := 1; n <= fdm.Channels; n++ {
			for i, p := range s.lossCurve(b, pair, n, frequencies) {
				mean[i].X, mean[i].AtFloor = p.X, mean[i].AtFloor || p.AtFloor
				mean[i].Value += p.Value / fdm.Channels
			}
		}
		return mean
	}
	return t
}
