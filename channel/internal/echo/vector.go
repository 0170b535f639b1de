package echo

import (
	"slices"

	"github.com/tipring/tipring/internal/kernel"
)

var ones = slices.Repeat([]float32{1}, block)

func lastBlock(x []float32) []float32 { return x[len(x)-block:] }

// meanProduct returns the mean of the products of two blocks.
func meanProduct(a, b []float32) float64 {
	var sum [1]float32
	kernel.Filter(sum[:], a, b, 0, false)
	return float64(sum[0]) * (1.0 / block)
}

func power(x []float32) float64 { return meanProduct(x, x) }

// variance is the power of a block without its mean. An encoder's offset is no
// echo, and must not pass for noise or speech.
func variance(x []float32) float64 {
	mean := meanProduct(x, ones)
	return max(power(x)-mean*mean, 0)
}

// centre takes the mean out of a block, and returns it.
func centre(x []float32) float64 {
	mean := meanProduct(x, ones)
	kernel.AddScaled(x, ones, float32(-mean))
	return mean
}
