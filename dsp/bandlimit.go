package dsp

import (
	"math"
	"sync"
)

// A sampled analogue signal is exact up to passEdge of its rate, and has
// nothing from stopEdge on.
const (
	passEdge = 0.45
	stopEdge = 0.55
)

// LookAhead is how far a [Path] must see into a band-limited signal, in
// samples of the lower of its two rates.
const LookAhead = 40

// bandLimit is the zero-phase low-pass between an analogue signal and its
// samples. Its edge is the integral of a Kaiser window, which confines the
// impulse response to ±LookAhead samples. The edge is antisymmetric about half
// the rate, so sampling a signal at its own rate gives it back.
func bandLimit(hz float64, rateHz int) float64 {
	x := (hz/float64(rateHz) - 0.5) / (stopEdge - 0.5)
	switch {
	case x <= -1:
		return 1
	case x >= 1:
		return 0
	}
	return 0.5 - math.Copysign(0.5, x)*edgeAt(math.Abs(x))
}

const edgeSteps = 1024

// edgeTable is the edge from its middle on, with a step before and two after.
var edgeTable = sync.OnceValue(func() (table []float64) {
	for i := -1; i <= edgeSteps+2; i++ {
		table = append(table, kaiserIntegral(float64(i)/edgeSteps)/kaiserIntegral(1))
	}
	return table
})

// edgeAt follows the table by cubics, to 1e-11.
func edgeAt(x float64) float64 {
	whole, t := math.Modf(x * edgeSteps)
	y := edgeTable()[int(whole):][:4]
	return (t*(t-1)*((t+1)*y[3]-(t-2)*y[0]))/6 + (t+1)*(t-2)*((t-1)*y[1]-t*y[2])/2
}

// kaiserIntegral is ∫₀ˣ I₀(β√(1−u²)) du, from the power series of I₀ and the
// recurrence for Jₙ = ∫₀ˣ (1−u²)ⁿ du.
func kaiserIntegral(x float64) float64 {
	const beta = 12.0
	sum, j, coefficient, power := x, x, 1.0, 1.0
	for n := 1.0; n <= 24; n++ {
		power *= 1 - x*x
		j = (x*power + 2*n*j) / (2*n + 1)
		coefficient *= beta * beta / (4 * n * n)
		sum += coefficient * j
	}
	return sum
}
