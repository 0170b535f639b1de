package echo

import (
	"math"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/kernel"
)

// comfort makes noise with the level and the spectrum of the background.
type comfort struct {
	background correlation
	blocks     int // learnt from, up to backgroundBlocks

	source *dsp.Gaussian
	shape  [2 * kernel.Lanes]float32 // a filter of unit power
	white  [2*kernel.Lanes + block]float32
}

const backgroundBlocks = 32

func (c *comfort) learn(background []float32) {
	c.blocks = min(c.blocks+1, backgroundBlocks)
	rate := 1 / float64(c.blocks)
	var r correlation
	r.measure(background)
	r[0] += 1e-6 * quiet
	c.background.blend(1-rate, rate, &r)
	if c.background[0] < 1e-3*quiet {
		c.background = correlation{c.background[0]} // the lags would decay into denormals
	}

	a, _ := c.background.whitener(1e-3 * c.background[0])
	h, energy := [len(c.shape)]float64{1}, 1.0
	for n := 1; n < len(h); n++ {
		sum := 0.0
		for k := min(n, order); k >= 1; k-- { // the newest term last, so that the sums overlap
			sum -= a[k] * h[n-k]
		}
		h[n], energy = sum, energy+sum*sum
	}
	gain := 1 / math.Sqrt(energy)
	for n := range h {
		c.shape[n] = kernel.Flushed(float32(gain * h[n]))
	}
}

// generate makes a block of noise, of no more than the given power.
func (c *comfort) generate(dst []float32, most float64) {
	fresh := c.white[copy(c.white[:], c.white[block:]):]
	clear(fresh)
	c.source.Add(fresh, float32(math.Sqrt(min(c.background[0], most))))
	kernel.Filter(dst, c.shape[:], c.white[:], 1, false)
}
