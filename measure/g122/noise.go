package g122

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
	"gonum.org/v1/gonum/dsp/fourier"
)

// noisePeriod puts a line every 3.9 Hz.
const noisePeriod = 2048

// weightedNoise is pseudo-random noise that falls by 3 dB an octave from 300 to
// 3400 Hz. Only its phases are random, so one period has the exact spectrum,
// which true noise would take many seconds to approach.
type weightedNoise struct {
	period []float64
	next   int
}

func newWeightedNoise(g measure.Generator, dBm0 float64) *weightedNoise {
	random := make([]float32, noisePeriod)
	dsp.NewGaussian(g.Seed, g.Stream).Add(random, 1)
	lines, power := make([]complex128, noisePeriod/2+1), 0.0
	binHz := float64(g.RateHz) / noisePeriod
	for k := range noisePeriod / 2 {
		// A line at the band's edge has the share of its bin that lies inside.
		low, high := max((float64(k)-0.5)*binHz, 300), min((float64(k)+0.5)*binHz, 3400)
		if low < high {
			share := math.Log(high / low)
			lines[k] = cmplx.Rect(math.Sqrt(share), math.Atan2(float64(random[2*k]), float64(random[2*k+1])))
			power += share
		}
	}
	scale := complex(g.Peak*dsp.Amplitude(dBm0)/(2*math.Sqrt(power)), 0)
	for k := range lines {
		lines[k] *= scale
	}
	return &weightedNoise{period: fourier.NewFFT(noisePeriod).Sequence(nil, lines)}
}

// Add implements [dsp.Signal].
func (n *weightedNoise) Add(dst []float32) {
	for i := range dst {
		dst[i] += float32(n.period[n.next])
		n.next = (n.next + 1) % noisePeriod
	}
}
