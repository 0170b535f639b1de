package measure

import (
	"math"

	"github.com/tipring/tipring/dsp"
	"gonum.org/v1/gonum/dsp/fourier"
)

// MultitonePeriod is the samples after which a [Multitone] repeats. At 8 kHz it
// puts a line every 3.9 Hz.
const MultitonePeriod = 2048

// Multitone is pseudo-random noise. Only its phases are random, so one period
// has the exact spectrum, which true noise would take many seconds to approach.
// share gives the power, on any scale, of the line that stands for a band.
func Multitone(share func(lowHz, highHz float64) float64, dBm0 float64) Signal {
	return func(g Generator) (dsp.Signal, error) {
		_, signal := multitone(g, MultitonePeriod, share, dBm0)
		return signal, nil
	}
}

// multitone also returns the lines, each as half of its tone's peak.
func multitone(g Generator, period int, share func(lowHz, highHz float64) float64, dBm0 float64) ([]complex128, dsp.Signal) {
	random := make([]float32, period)
	dsp.NewGaussian(g.Seed, g.Stream).Add(random, 1)
	lines, total := make([]complex128, period/2+1), 0.0
	binHz := float64(g.RateHz) / float64(period)
	for k := 1; k < period/2; k++ {
		weight, phase := share((float64(k)-0.5)*binHz, (float64(k)+0.5)*binHz), complex(float64(random[2*k+1]), float64(random[2*k]))
		if size := power(phase); size > 0 {
			lines[k], total = phase*complex(math.Sqrt(weight/size), 0), total+weight
		}
	}
	if total == 0 {
		return lines, dsp.Sum{}
	}
	scale := complex(g.Peak*dsp.Amplitude(dBm0)/(2*math.Sqrt(total)), 0)
	for k := range lines {
		lines[k] *= scale
	}
	return lines, &periodic{period: fourier.NewFFT(period).Sequence(nil, lines)}
}

type periodic struct {
	period []float64
	next   int
}

func (p *periodic) Add(dst []float32) {
	for i := range dst {
		dst[i] += float32(p.period[p.next])
		if p.next++; p.next == len(p.period) {
			p.next = 0
		}
	}
}
