// Package sinc is the kernel of every interpolator that is drawn in the time domain.
package sinc

import "math"

// Windowed is sin πt/πt up to ±reach, under the exponential of a semicircle. That
// is all but Kaiser's window of the same beta, and needs no Bessel function.
func Windowed(t, reach, beta float64) float64 {
	switch u, x := t/reach, math.Pi*t; {
	case t == 0:
		return 1
	case math.Abs(u) > 1:
		return 0
	default:
		return math.Exp(beta*(math.Sqrt(1-u*u)-1)) * (math.Sin(x) / x)
	}
}
