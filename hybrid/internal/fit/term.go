package fit

import (
	"math"
	"math/cmplx"
)

type shape uint8

const (
	flat        shape = iota // R
	falling                  // C
	rising                   // L
	lowPass                  // R || C
	highPass                 // R || L
	tank                     // R || L || C
	lossyCoil                // (R + L) || C
	lossyPlates              // (R + C) || L
)

// term is a small network whose poles are at −widthHz ± j·centreHz.
type term struct {
	shape             shape
	widthHz, centreHz float64
}

func singleElements() []term { return []term{{shape: flat}, {shape: falling}, {shape: rising}} }

// at is the term's impedance for an amount of 1, in units of [ReferenceOhms].
func (t term) at(hz float64) complex128 {
	a, b := 2*t.widthHz, t.widthHz*t.widthHz+t.centreHz*t.centreHz
	above, below := complex(0, hz), complex(b-hz*hz, a*hz)
	switch t.shape {
	case flat:
		return 1
	case falling:
		return complex(0, -1/hz)
	case rising:
		return above
	case lowPass:
		above, below = complex(t.widthHz, 0), complex(t.widthHz, hz)
	case highPass:
		below = complex(t.widthHz, hz)
	case lossyCoil:
		above = complex(a, hz)
	case lossyPlates:
		above = complex(-hz*hz*a/b, hz)
	case tank:
	}
	return above * cmplx.Conj(below) * complex(1/squared(below), 0)
}

// Parts makes networks of type Z.
type Parts[Z any] struct {
	Resistor, Inductor, Capacitor func(value float64) Z
	Series, Parallel              func(parts ...Z) Z
}

// network returns the term at an impedance level. Its dual has the admittance
// that it has as an impedance, both in units of ReferenceOhms.
func (p Parts[Z]) network(t term, amount float64, dual bool) Z {
	// Each takes the element's impedance at 1 Hz.
	r := func(x float64) Z { return p.Resistor(ReferenceOhms * amount * x) }
	l := func(x float64) Z { return p.Inductor(ReferenceOhms * amount * x / (2 * math.Pi)) }
	c := func(x float64) Z { return p.Capacitor(1 / (ReferenceOhms * amount * x * 2 * math.Pi)) }
	inSeries, inParallel := p.Series, p.Parallel
	if dual {
		inSeries, inParallel = p.Parallel, p.Series
		r = func(x float64) Z { return p.Resistor(ReferenceOhms / (amount * x)) }
		l = func(x float64) Z { return p.Capacitor(amount * x / (ReferenceOhms * 2 * math.Pi)) }
		c = func(x float64) Z { return p.Inductor(ReferenceOhms / (amount * x * 2 * math.Pi)) }
	}
	a, b := 2*t.widthHz, t.widthHz*t.widthHz+t.centreHz*t.centreHz
	switch t.shape {
	case falling:
		return c(1)
	case rising:
		return l(1)
	case lowPass:
		return inParallel(r(1), c(t.widthHz))
	case highPass:
		return inParallel(r(1), l(1/t.widthHz))
	case tank:
		return inParallel(r(1/a), l(1/b), c(1))
	case lossyCoil:
		return inParallel(inSeries(r(a/b), l(1/b)), c(1))
	case lossyPlates:
		return inParallel(inSeries(r(a/b), c(1)), l(1/b))
	}
	return r(1)
}
