package hybrid

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/dsp"
)

// EchoPath returns the gain across the hybrid with a loop connected, less the
// hybrid's matched losses.
func (h Hybrid) EchoPath(l Loop) dsp.Response {
	return func(hz float64) complex128 { return h.Echo(l.InputImpedance(hz), hz) }
}

// SidetonePath returns the gain across a telephone's hybrid h, at the far end of
// a loop from a port's impedance. The loop's termination is whatever else is
// across the line there: an open circuit for a telephone by itself.
func (h Hybrid) SidetonePath(l Loop, port Impedance) dsp.Response {
	beside := l.Termination
	l.Termination = Parallel(h.Impedance, beside)
	return func(hz float64) complex128 {
		_, fromLine := l.Solve(port, hz)
		return 2 * (fromLine.Line*divider(h.Impedance.At(hz), beside.At(hz)) - h.Expected(hz))
	}
}

// Reflection returns (z − reference)/(z + reference), Q.552 equation I-7.
func Reflection(ohms, referenceOhms complex128) complex128 {
	return 2*divider(referenceOhms, ohms) - 1
}

// tableI1 holds the weights of Q.552 Table I.1.
var tableI1 = [...]struct{ hz, echo, sidetone float64 }{
	{200, 0, 0}, {250, 0, 0.01}, {315, 0.05, 0.02}, {400, 0.1, 0.03}, {500, 0.1, 0.04},
	{630, 0.1, 0.05}, {800, 0.1, 0.08}, {1000, 0.1, 0.12}, {1250, 0.1, 0.12}, {1600, 0.1, 0.12},
	{2000, 0.1, 0.12}, {2500, 0.1, 0.12}, {3150, 0.05, 0.12}, {4000, 0, 0.05},
}

// EchoLoss returns a path's echo loss in dB by Q.552 equation I-11:
// −10·log Σ Kᵢ·|gain(fᵢ)|², over thirds of an octave.
func EchoLoss(path dsp.Response) float64 {
	sum := 0.0
	for _, band := range tableI1 {
		sum += band.echo * squared(path(band.hz))
	}
	return lossDB(sum)
}

// SidetoneLoss returns a path's sidetone loss in dB by equation I-11 with
// m = 0.2, which adds loudness and not power.
func SidetoneLoss(path dsp.Response) float64 {
	const m = 0.2
	sum := 0.0
	for _, band := range tableI1 {
		sum += band.sidetone * math.Pow(squared(path(band.hz)), m)
	}
	return lossDB(math.Pow(sum, 1/m))
}

// The band of G.122's echo loss.
const echoLowHz, echoHighHz = 300.0, 3400.0

// EchoFrequencies returns the edges of n bands of equal width in log f, from
// 300 to 3400 Hz.
func EchoFrequencies(n int) []float64 {
	n = max(n, 1)
	edges := make([]float64, n+1)
	for i := range n {
		edges[i] = echoLowHz * math.Pow(echoHighHz/echoLowHz, float64(i)/float64(n))
	}
	edges[n] = echoHighHz
	return edges
}

// EchoLossIntegral returns a path's echo loss in dB as G.122 4.2 defines it:
// 3.85 − 10·log ∫ |gain(f)|²/f df from 300 to 3400 Hz.
func EchoLossIntegral(path dsp.Response) float64 { return EchoLossTrapezoid(path, 1024) }

// EchoLossTrapezoid is the trapezoid rule of G.122 B.4, which reads the path at
// the [EchoFrequencies] of n bands.
func EchoLossTrapezoid(path dsp.Response, n int) float64 {
	edges := EchoFrequencies(n)
	return meanOverLogHz(edges, func(i int) float64 { return squared(path(edges[i])) })
}

// EchoLossTabulated is the form of G.122 B.4 for losses in dB at any rising
// frequencies from 300 to 3400 Hz. A loss may be infinite.
func EchoLossTabulated(hz, lossesDB []float64) (float64, error) {
	if len(hz) != len(lossesDB) {
		return 0, fmt.Errorf("%d frequencies have %d losses; give one loss for each", len(hz), len(lossesDB))
	}
	if len(hz) < 2 || hz[0] != echoLowHz || hz[len(hz)-1] != echoHighHz {
		return 0, errors.New("the table must start at 300 Hz and end at 3400 Hz")
	}
	for i := range hz {
		if i > 0 && !(hz[i] > hz[i-1]) {
			return 0, fmt.Errorf("%g Hz follows %g Hz; give each frequency once, in rising order", hz[i], hz[i-1])
		}
		if math.IsNaN(lossesDB[i]) {
			return 0, fmt.Errorf("the loss at %g Hz is not a number; leave that row out", hz[i])
		}
	}
	return meanOverLogHz(hz, func(i int) float64 { return dsp.Power(-lossesDB[i]) }), nil
}

// meanOverLogHz returns the mean of a power ratio as a loss. The text's 3.85
// and 3.24 dB are the width of the band, rounded.
func meanOverLogHz(hz []float64, power func(i int) float64) float64 {
	sum, below := 0.0, power(0)
	for i := 1; i < len(hz); i++ {
		above := power(i)
		sum += (below + above) / 2 * math.Log(hz[i]/hz[i-1])
		below = above
	}
	return lossDB(sum / math.Log(echoHighHz/echoLowHz))
}

// StabilityLoss returns a path's least loss from 0 to 4 kHz (G.122 B.4), and
// where it lies to the nearest hertz. 1 Hz stands for direct current.
func StabilityLoss(path dsp.Response) (dB, hz float64) {
	const lowHz, highHz, stepHz = 1, 4000, 16
	most := -1.0
	try := func(at float64) {
		at = min(max(at, lowHz), highHz)
		if gain := cmplx.Abs(path(at)); gain > most {
			most, hz = gain, at
		}
	}
	for at := 0.0; at <= highHz; at += stepHz {
		try(at)
	}
	for step := stepHz / 2.0; step >= 1; step /= 2 {
		centre := hz
		try(centre - step)
		try(centre + step)
	}
	return lossDB(most * most), hz
}

func squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// lossDB subtracts from zero so that no loss reads as −0.
func lossDB(powerGain float64) float64 { return 0 - dsp.PowerDB(powerGain) }
