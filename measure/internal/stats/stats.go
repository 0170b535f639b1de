// Package stats holds the small sums that the instruments share.
package stats

import "slices"

// Quantile returns the value that a share of xs, from 0 to under 1, lies below. It is 0 if there are none.
func Quantile(xs []float64, share float64) float64 {
	if len(xs) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(xs))[int(share*float64(len(xs)))]
}

// SumOfSquares sums in float64.
func SumOfSquares(samples []float32) (sum float64) {
	for _, x := range samples {
		sum += float64(x) * float64(x)
	}
	return sum
}
