package dsp

import (
	"math"
	"math/cmplx"
)

// elliptic designs a Cauer low-pass with its edge at 1, from the ripple
// factors of its two bands. Arguments of the Jacobi functions are in units of
// the quarter period K.
func elliptic(order int, passFactor, stopFactor float64) Roots {
	n := float64(order)
	k1 := passFactor / stopFactor
	k1c := math.Sqrt(1 - k1*k1)

	// The degree equation, solved for the complement of the selectivity k.
	kc := math.Pow(k1c, n)
	complement := landen(k1c, k1)
	for i := 1; i < order; i += 2 {
		kc *= math.Pow(real(complement.sn(complex(float64(i)/n, 0))), 4)
	}
	k := math.Sqrt(1 - kc*kc)
	moduli := landen(k, kc)

	shift := landen(k1, k1c).arcSn(complex(0, 1/passFactor)) / complex(n, 0)
	var r Roots
	for i := 1; i < order; i += 2 {
		u := complex(1-float64(i)/n, 0)
		zero := 1i / (complex(k, 0) * moduli.sn(u))
		pole := 1i * moduli.sn(u+shift)
		r.ZerosHz = append(r.ZerosHz, zero, cmplx.Conj(zero))
		r.PolesHz = append(r.PolesHz, pole, cmplx.Conj(pole))
	}
	if order%2 == 1 {
		r.PolesHz = append(r.PolesHz, complex(real(1i*moduli.sn(shift)), 0))
	}
	return r
}

// landenModuli is a modulus followed by its descending Landen transforms.
type landenModuli []float64

// landen takes the complement too, since a modulus near 1 cannot carry it.
func landen(k, complement float64) landenModuli {
	moduli := landenModuli{k}
	for k > 1e-16 && len(moduli) < 32 {
		k, complement = (k/(1+complement))*(k/(1+complement)), 2*math.Sqrt(complement)/(1+complement)
		moduli = append(moduli, k)
	}
	return moduli
}

func (m landenModuli) sn(u complex128) complex128 {
	w := cmplx.Sin(u * math.Pi / 2)
	for i := len(m) - 1; i > 0; i-- {
		k := complex(m[i], 0)
		w = (1 + k) * w / (1 + k*w*w)
	}
	return w
}

func (m landenModuli) arcSn(w complex128) complex128 {
	for i := 1; i < len(m); i++ {
		previous := complex(m[i-1], 0)
		w = 2 * w / (complex(1+m[i], 0) * (1 + cmplx.Sqrt(1-previous*previous*w*w)))
	}
	return cmplx.Asin(w) * 2 / math.Pi
}
