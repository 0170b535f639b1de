package measure

import (
	"math"
	"math/cmplx"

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
		random := make([]float32, MultitonePeriod)
		dsp.NewGaussian(g.Seed, g.Stream).Add(random, 1)
		lines, total := make([]complex128, MultitonePeriod/2+1), 0.0
		binHz := float64(g.RateHz) / MultitonePeriod
		for k := 1; k < MultitonePeriod/2; k++ {
			power := share((float64(k)-0.5)*binHz, (float64(k)+0.5)*binHz)
			lines[k] = cmplx.Rect(math.Sqrt(power), math.Atan2(float64(random[2*k]), float64(random[2*k+1])))
			total += power
		}
		if total == 0 {
			return dsp.Sum{}, nil
		}
		scale := complex(g.Peak*dsp.Amplitude(dBm0)/(2*math.Sqrt(total)), 0)
		for k := range lines {
			lines[k] *= scale
		}
		return &periodic{period: fourier.NewFFT(MultitonePeriod).Sequence(nil, lines)}, nil
	}
}

type periodic struct {
	period []float64
	next   int
}

func (p *periodic) Add(dst []float32) {
	for i := range dst {
		dst[i] += float32(p.period[p.next])
		p.next = (p.next + 1) % MultitonePeriod
	}
}
