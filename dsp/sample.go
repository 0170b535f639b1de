package dsp

import (
	"math"
	"math/cmplx"
	"slices"
)

const (
	// A response is first read at every coarsest bin.
	coarsest = 64
	// smoothError is how nearly a bin must follow from its neighbours, as a share of the
	// peak, for those around it to be interpolated. A resonance whose skirts are
	// smaller than this has less than the truncation in all.
	smoothError = 2e-7
	// nearDCHz stands in for 0 Hz, where a capacitor's impedance is not finite.
	nearDCHz = 1e-9
)

// midpoint holds Lagrange's weights for the middle of eight equal steps, from the inside out.
var midpoint = [...]float64{1225.0 / 2048, -245.0 / 2048, 49.0 / 2048, -5.0 / 2048}

// sample returns the response at multiples of stepHz. It halves the spacing again and
// again, and reads the response only where the last halving could not be foretold.
// Far above the voice band, that is almost nowhere.
func (r Response) sample(stepHz float64, count int) []complex128 {
	const reach = len(midpoint) * coarsest
	read := func(k int) complex128 { return r(max(float64(k)*stepHz, nearDCHz)) }
	last := (count/coarsest+1)*coarsest + 2*reach
	bins, peak := make([]complex128, last+1), leastGain
	for k := 0; k <= last; k += coarsest {
		if bins[k] = read(k); k < count {
			peak = max(peak, cmplx.Abs(bins[k]))
		}
	}
	tolerance := smoothError * smoothError * peak * peak
	rough, next := slices.Repeat([]bool{true}, last/coarsest), []bool(nil)
	for step := coarsest / 2; step >= 1; step /= 2 {
		// What finer steps will need beyond the count.
		end := min(count+2*len(midpoint)*(step-1), last)
		next = slices.Grow(next[:0], 2*len(rough))[:2*len(rough)]
		clear(next)
		for i, k := 0, step; k < end; i, k = i+1, k+2*step {
			var re, im float64
			inside := k >= 7*step && k+7*step <= last
			for j := 0; inside && j < len(midpoint); j++ {
				pair := bins[k-(2*j+1)*step] + bins[k+(2*j+1)*step]
				re, im = re+midpoint[j]*real(pair), im+midpoint[j]*imag(pair)
			}
			if bins[k] = complex(re, im); inside && !rough[i] {
				continue
			}
			bins[k] = read(k)
			if re, im = re-real(bins[k]), im-imag(bins[k]); !inside || !(re*re+im*im <= tolerance) {
				for j := max(2*i-2, 0); j < min(2*i+4, len(next)); j++ {
					next[j] = true
				}
			}
		}
		rough, next = next, rough
	}
	return bins[:count]
}

// sample returns the spectrum at multiples of InRateHz/size.
func (spec PathSpec) sample(bandRateHz, size int) spectrum {
	stepHz := float64(spec.InRateHz) / float64(size)
	bins := spec.Response.sample(stepHz, int(stopEdge*float64(bandRateHz)/stepHz)+1)
	var delay complex128
	turn := cmplx.Rect(1, -2*math.Pi*stepHz*spec.LatencySeconds)
	for k := range bins {
		if delay *= turn; k%1024 == 0 {
			delay = cmplx.Rect(1, -2*math.Pi*float64(k)*stepHz*spec.LatencySeconds)
		}
		if bins[k] *= delay; float64(k)*stepHz > passEdge*float64(bandRateHz) {
			bins[k] *= complex(bandLimit(float64(k)*stepHz, bandRateHz), 0)
		}
	}
	return spectrum{spec: spec, size: size, bins: bins}
}
