package dsp

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
)

// MaxOrder is the highest order of an analogue filter.
const MaxOrder = 16

// Roots is an analogue filter, given by its zeros and poles in the s plane
// divided by 2π. Both members of a conjugate pair are listed. Roots fix a
// response up to its gain; the zero value passes everything.
type Roots struct {
	ZerosHz, PolesHz []complex128
}

// At returns Π(jf − zero) / Π(jf − pole).
func (r Roots) At(hz float64) complex128 {
	s := complex(0, hz)
	numerator, denominator := complex(1, 0), complex(1, 0)
	for _, zero := range r.ZerosHz {
		numerator *= s - zero
	}
	for _, pole := range r.PolesHz {
		denominator *= s - pole
	}
	return numerator / denominator
}

// Validate reports whether the filter could be built: stable, and bounded at
// high frequencies.
func (r Roots) Validate() error {
	if len(r.PolesHz) > MaxOrder {
		return fmt.Errorf("%d poles are past the limit of order %d", len(r.PolesHz), MaxOrder)
	}
	if len(r.ZerosHz) > len(r.PolesHz) {
		return errors.New("more zeros than poles make the gain grow without bound; add poles")
	}
	for _, pole := range r.PolesHz {
		if !(real(pole) < 0) {
			return fmt.Errorf("the pole at %g Hz is not stable; give it a negative real part", pole)
		}
	}
	return nil
}

// Family is a classical filter approximation.
type Family string

// The families that a [Prototype] can design.
const (
	Butterworth Family = "butterworth"
	Chebyshev   Family = "chebyshev"
	Elliptic    Family = "elliptic"
)

// Prototype specifies a classical analogue filter.
type Prototype struct {
	Family   Family
	Order    int
	EdgeHz   float64 // where the loss leaves the ripple; 3 dB for Butterworth
	RippleDB float64 // Chebyshev and elliptic
	StopDB   float64 // elliptic
}

// Lowpass designs the filter as a low-pass.
func (p Prototype) Lowpass() (Roots, error) {
	unit, err := p.unitLowpass()
	if err != nil {
		return Roots{}, err
	}
	return unit.mapped(func(s complex128) complex128 { return s * complex(p.EdgeHz, 0) }), nil
}

// Highpass designs the filter as a high-pass.
func (p Prototype) Highpass() (Roots, error) {
	unit, err := p.unitLowpass()
	if err != nil {
		return Roots{}, err
	}
	r := unit.mapped(func(s complex128) complex128 { return complex(p.EdgeHz, 0) / s })
	// The low-pass's zeros at infinity move to the origin.
	r.ZerosHz = append(r.ZerosHz, make([]complex128, len(r.PolesHz)-len(r.ZerosHz))...)
	return r, nil
}

func (r Roots) mapped(f func(complex128) complex128) Roots {
	var out Roots
	for _, zero := range r.ZerosHz {
		out.ZerosHz = append(out.ZerosHz, f(zero))
	}
	for _, pole := range r.PolesHz {
		out.PolesHz = append(out.PolesHz, f(pole))
	}
	return out
}

// unitLowpass designs the low-pass with its edge at 1.
func (p Prototype) unitLowpass() (Roots, error) {
	switch {
	case p.Order < 1 || p.Order > MaxOrder:
		return Roots{}, fmt.Errorf("order %d is outside the limit of 1 to %d", p.Order, MaxOrder)
	case !(p.EdgeHz > 0):
		return Roots{}, fmt.Errorf("the edge of %g Hz must be above 0", p.EdgeHz)
	case p.Family != Butterworth && !(p.RippleDB > 0):
		return Roots{}, fmt.Errorf("the ripple of %g dB must be above 0", p.RippleDB)
	}
	switch p.Family {
	case Butterworth:
		return onEllipse(p.Order, 1, 1), nil
	case Chebyshev:
		a := math.Asinh(1/rippleFactor(p.RippleDB)) / float64(p.Order)
		return onEllipse(p.Order, math.Sinh(a), math.Cosh(a)), nil
	case Elliptic:
		if !(p.StopDB > p.RippleDB) {
			return Roots{}, fmt.Errorf("the stop band's %g dB must exceed the ripple of %g dB", p.StopDB, p.RippleDB)
		}
		r := elliptic(p.Order, rippleFactor(p.RippleDB), rippleFactor(p.StopDB))
		if r.Validate() != nil || cmplx.IsNaN(r.At(0)) {
			return Roots{}, errors.New("the edge is too sharp to compute; lower the order or deepen the stop band")
		}
		return r, nil
	}
	return Roots{}, fmt.Errorf("unknown filter family %q; use butterworth, chebyshev or elliptic", p.Family)
}

// rippleFactor is the ε for which the loss is 10·log(1 + ε²).
func rippleFactor(dB float64) float64 { return math.Sqrt(math.Expm1(dB * math.Ln10 / 10)) }

func onEllipse(order int, realAxis, imaginaryAxis float64) Roots {
	var r Roots
	for i := range order {
		sin, cos := math.Sincos(math.Pi * float64(2*i+1) / float64(2*order))
		r.PolesHz = append(r.PolesHz, complex(-realAxis*sin, imaginaryAxis*cos))
	}
	return r
}
