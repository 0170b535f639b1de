// Package weighting holds the noise weightings that both the noise sources
// and the instruments need.
package weighting

import (
	"math"
	"sort"
)

type curve []struct{ hz, dB float64 }

// O.41 Table 1.
var psophometric = curve{
	{16.66, -85}, {50, -63}, {100, -41}, {200, -21}, {300, -10.6}, {400, -6.3}, {500, -3.6}, {600, -2.0},
	{700, -0.9}, {800, 0}, {900, 0.6}, {1000, 1.0}, {1200, 0}, {1400, -0.9}, {1600, -1.7}, {1800, -2.4},
	{2000, -3.0}, {2500, -4.2}, {3000, -5.6}, {3500, -8.5}, {4000, -15}, {4500, -25}, {5000, -36}, {6000, -43},
}

// The Bell System's C-message weighting.
var cMessage = curve{
	{60, -55.7}, {100, -42.5}, {200, -25.1}, {300, -16.3}, {400, -11.2}, {500, -7.7}, {600, -5.0}, {700, -2.8},
	{800, -1.3}, {900, -0.3}, {1000, 0}, {1200, -0.4}, {1300, -0.7}, {1500, -1.2}, {1800, -1.3}, {2000, -1.1},
	{2500, -1.1}, {2800, -2.0}, {3000, -3.0}, {3300, -5.1}, {3500, -7.1}, {4000, -14.6}, {4500, -22.3}, {5000, -28.7},
	// Past the table, it falls by 12 dB an octave to 60 dB.
	{30000, -60},
}

// CMessage returns the C-message weight of power at a frequency.
func CMessage(hz float64) float64 { return cMessage.power(hz) }

// G227 is the network of ITU-T G.227, which shapes white noise like speech.
func G227(hz float64) complex128 {
	p := complex(0, hz/1000)
	return ((((p+130)*p+4001)*p+36040)*p + 400) / ((((11638*p+54050)*p+91238)*p+67280)*p + 18400)
}

// Psophometric returns the weight of power at a frequency, by ITU-T O.41.
func Psophometric(hz float64) float64 {
	if bin := int(hz / binHz); bin >= 0 && bin < len(atBins) && float64(bin)*binHz == hz {
		return atBins[bin]
	}
	return psophometric.power(hz)
}

// binHz is the usual spacing of a spectrum, at whose bins the weights are kept.
const binHz = 8000.0 / 2048

var atBins = func() (weights [2049]float64) {
	for bin := range weights {
		weights[bin] = psophometric.power(float64(bin) * binHz)
	}
	return weights
}()

// power joins the table's points by straight lines in dB against log f. The
// first line runs on towards 0 Hz, and the last point holds.
func (c curve) power(hz float64) float64 {
	if hz <= 0 {
		return 0
	}
	i := max(1, sort.Search(len(c), func(i int) bool { return c[i].hz >= hz }))
	dB := c[len(c)-1].dB
	if i < len(c) {
		low, high := c[i-1], c[i]
		dB = low.dB + (high.dB-low.dB)*math.Log(hz/low.hz)/math.Log(high.hz/low.hz)
	}
	return math.Exp(dB * math.Ln10 / 10)
}

// Mean returns the mean of density from 0 Hz to topHz.
func Mean(density func(hz float64) float64, topHz float64) float64 {
	const stepHz = 25
	sum := 0.0
	for hz := stepHz / 2.0; hz < topHz; hz += stepHz {
		sum += density(hz)
	}
	return sum * stepHz / topHz
}
