package dsp

import (
	"math"
	"math/cmplx"
	"slices"
)

const (
	// A resonance damped by less than ringingHz takes a quarter of a second to
	// fall by 90 dB. Once there is one, every pole damped by less than modeHz
	// runs as a recursion, which leaves some 40 ms to the FIR.
	ringingHz = 7
	modeHz    = 50

	// splitError is the relative error of running a repeated pole as simple ones.
	splitError = 1e-7
)

// mode is the term Re(size·e^(growth·t)) of an impulse response, t in input samples.
type mode struct{ growth, size complex128 }

func (m mode) at(t float64) complex128 { return m.size * cmplx.Exp(m.growth*complex(t, 0)) }

// modes is the late part of an impulse response.
type modes []mode

// add adds the response at offset, offset+1, … to taps.
func (ms modes) add(taps []float64, offset float64) {
	for _, m := range ms {
		z, step := m.at(offset), cmplx.Exp(m.growth)
		for k := 0; k < len(taps) && math.Abs(real(z))+math.Abs(imag(z)) > leastState; k++ {
			taps[k] += real(z)
			z *= step
		}
	}
}

// cancelling returns what takes the modes out of one period of a periodic extension.
func (ms modes) cancelling(period int) modes {
	ms = slices.Clone(ms)
	for i, m := range ms {
		ms[i].size /= cmplx.Exp(m.growth*complex(float64(period), 0)) - 1
	}
	return ms
}

// audible leaves out each mode whose magnitudes sum to next to nothing of budget.
func (ms modes) audible(budget float64) modes {
	return slices.DeleteFunc(slices.Clone(ms), func(m mode) bool {
		return cmplx.Abs(m.size)/-real(m.growth) < budget/16/float64(len(ms))
	})
}

// lifetime is the input samples after which all that is left of the modes sums to less than budget.
func (ms modes) lifetime(budget float64) (samples float64) {
	for _, m := range ms {
		decay := -real(m.growth)
		samples = max(samples, math.Log(cmplx.Abs(m.size)/decay*float64(len(ms))/budget)/decay)
	}
	return samples
}

// findModes returns the modes of the path's lightly damped poles, if any rings.
// The compiler checks them against the impulse response, so an error here
// costs time and not accuracy.
func (spec PathSpec) findModes(bandRateHz int) (found modes) {
	if !slices.ContainsFunc(spec.PolesHz, func(p complex128) bool { return -real(p) < min(ringingHz, imag(p)) }) {
		return nil
	}
	simple := separate(spec.PolesHz)
	perSample := complex(2*math.Pi/float64(spec.InRateHz), 0)
	for i, pole := range spec.PolesHz {
		members := complex(2, 0) // it stands for its conjugate too
		if math.Abs(imag(pole)) < 1e-9*-real(pole) {
			members = 1
		} else if imag(pole) < 0 {
			continue
		}
		if -real(pole) < modeHz {
			delay := cmplx.Exp(-simple[i] * complex(2*math.Pi*spec.LatencySeconds, 0))
			found = append(found, mode{perSample * simple[i], members * perSample * delay * spec.residue(simple, i, bandRateHz)})
		}
	}
	return found
}

// separate spreads the m copies of a repeated pole p around a circle, which
// turns (s − p)ᵐ into (s − p)ᵐ − radiusᵐ.
func separate(poles []complex128) []complex128 {
	simple := slices.Clone(poles)
	for i, pole := range poles {
		var before, copies float64
		for k, other := range poles {
			if other == pole {
				if copies++; k < i {
					before++
				}
			}
		}
		if copies > 1 {
			simple[i] += cmplx.Rect(-real(pole)*math.Pow(splitError, 1/copies), 2*math.Pi*before/copies)
		}
	}
	return simple
}

// residue is that of the band-limited response at simple[i]. The response is
// known on the frequency axis alone, but times its denominator it is smooth, so
// a polynomial through Chebyshev points beside the pole carries it there.
func (spec PathSpec) residue(simple []complex128, i, bandRateHz int) complex128 {
	const points = 16
	pole := spec.PolesHz[i]
	var sum, weights complex128
	for k := range points {
		sin, cos := math.Sincos(math.Pi * (float64(k) + 0.5) / points)
		hz := imag(pole) - 2*real(pole)*cos
		s, positiveHz := complex(0, hz), max(math.Abs(hz), nearDCHz)
		value := spec.Response(positiveHz) * complex(bandLimit(positiveHz, bandRateHz), 0)
		if hz < 0 {
			value = cmplx.Conj(value)
		}
		for other, p := range spec.PolesHz {
			if value *= s - p; other != i {
				value /= simple[i] - simple[other]
			}
		}
		weight := complex(sin*float64(1-k%2*2), 0) / (simple[i] - s)
		sum, weights = sum+weight*value, weights+weight
	}
	return sum / weights
}
