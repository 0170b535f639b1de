package measure

import (
	"math"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/fft"
	"github.com/tipring/tipring/internal/kernel"
)

// MultitonePeriod is the samples after which a [Multitone] repeats. At 8 kHz it
// puts a line every 3.9 Hz.
const MultitonePeriod = 2048

// Multitone is pseudo-random noise. Only its phases are random, so one period
// has the exact spectrum, which true noise would take many seconds to approach.
// share gives the power, on any scale, of the line that stands for a band.
func Multitone(share func(lowHz, highHz float64) float64, dBm0 float64) Signal {
	return func(g Generator) (dsp.Signal, error) {
		_, period := multitone(g, MultitonePeriod, share, dBm0)
		return newPeriodic(period, 1), nil
	}
}

// multitone returns the lines, each as half of its tone's peak, and one period.
func multitone(g Generator, period int, share func(lowHz, highHz float64) float64, dBm0 float64) ([]complex128, []float32) {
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
		return lines, nil
	}
	scale := complex(g.Peak*dsp.Amplitude(dBm0)/(2*math.Sqrt(total)), 0)
	for k := range lines {
		lines[k] *= scale
	}
	return lines, fft.Signal(lines)
}

type periodic struct {
	period []float32
	next   int
	gain   float32
}

func newPeriodic(period []float32, gain float64) dsp.Signal {
	if period == nil {
		return dsp.Sum{}
	}
	return &periodic{period: period, gain: float32(gain)}
}

func (p *periodic) Add(dst []float32) {
	for len(dst) > 0 {
		n := min(len(dst), len(p.period)-p.next)
		kernel.AddWeighted(dst[:n], p.period[p.next:], p.period, p.gain, 0)
		dst = dst[n:]
		p.Skip(int64(n))
	}
}

// Skip passes over samples.
func (p *periodic) Skip(samples int64) {
	p.next = int((int64(p.next) + samples) % int64(len(p.period)))
}
