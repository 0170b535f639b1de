package measure

import (
	"math"
	"slices"

	"github.com/tipring/tipring/dsp"
)

// ImpulseCounter counts the times that a signal passes the peak of a sine at a
// threshold level. As in ITU-T O.71, it is deaf for 125 ms after each, and a
// high-pass at 200 Hz keeps hum and DC out. That takes the first 20 ms to settle.
type ImpulseCounter struct {
	ThresholdDBm0 float64
	Count         int

	deaf     int // samples left
	highpass *dsp.IIR
	filtered []float32
}

// Take counts the impulses in the next stretch of the signal.
func (c *ImpulseCounter) Take(r Recording) {
	if c.highpass == nil {
		c.highpass, c.deaf = newHumFilter(r.RateHz), r.RateHz/50
	}
	c.filtered = slices.Grow(c.filtered[:0], len(r.Samples))[:len(r.Samples)]
	c.highpass.Process(c.filtered, r.Samples)
	threshold := float32(r.Peak * dsp.Amplitude(c.ThresholdDBm0))
	i := c.deaf
	for ; i < len(c.filtered); i++ {
		if x := c.filtered[i]; x > threshold || x < -threshold {
			c.Count++
			i += max(r.RateHz/8-1, 0)
		}
	}
	c.deaf = i - len(c.filtered)
}

// newHumFilter returns a third-order Butterworth high-pass, by the bilinear transform.
func newHumFilter(rateHz int) *dsp.IIR {
	const edgeHz = 200
	k := math.Tan(math.Pi * edgeHz / float64(max(rateHz, dsp.MinRateHz)))
	first, second := 1+k, 1+k+k*k
	f, _ := dsp.NewIIR([]dsp.Biquad{ // stable for any k > 0
		{B0: 1 / first, B1: -1 / first, A1: (k - 1) / first},
		{B0: 1 / second, B1: -2 / second, B2: 1 / second, A1: 2 * (k*k - 1) / second, A2: (1 - k + k*k) / second},
	})
	return f
}
