package hybrid

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/dsp"
)

type kind uint8

const (
	open kind = iota
	short
	resistor
	capacitor
	inductor
	series
	parallel
	computed
)

// Impedance is a two-terminal network of resistors, capacitors and inductors.
// It is immutable. The zero value is an open circuit.
type Impedance struct {
	kind  kind
	value float64 // ohms, farads or henries
	parts []Impedance
	rule  *rule // if computed
}

type rule struct {
	name string
	ohms dsp.Response
	loop *Loop // whose input this is, if that is known
}

// Open returns an open circuit.
func Open() Impedance { return Impedance{kind: open} }

// Short returns a short circuit.
func Short() Impedance { return Impedance{kind: short} }

// Resistor returns a resistance.
func Resistor(ohms float64) Impedance { return component(resistor, ohms, Short()) }

// Capacitor returns a capacitance.
func Capacitor(farads float64) Impedance { return component(capacitor, farads, Open()) }

// Inductor returns an inductance.
func Inductor(henries float64) Impedance { return component(inductor, henries, Short()) }

// Computed returns an impedance that is known by its values and has no
// components, such as a schematic's. It prints as its name.
func Computed(name string, ohms dsp.Response) Impedance {
	return Impedance{kind: computed, rule: &rule{name: name, ohms: ohms}}
}

func component(k kind, value float64, ifZero Impedance) Impedance {
	if value == 0 {
		return ifZero
	}
	return Impedance{kind: k, value: value}
}

// Series joins impedances end to end.
func Series(parts ...Impedance) Impedance { return join(series, short, open, parts) }

// Parallel joins impedances side by side.
func Parallel(parts ...Impedance) Impedance { return join(parallel, open, short, parts) }

// join leaves no open or short inside a network, so that At meets no infinity.
func join(how, neutral, dominant kind, parts []Impedance) Impedance {
	z := Impedance{kind: how}
	for _, part := range parts {
		switch part.kind {
		case neutral:
		case dominant:
			return part
		case how:
			z.parts = append(z.parts, part.parts...)
		default:
			z.parts = append(z.parts, part)
		}
	}
	switch len(z.parts) {
	case 0:
		return Impedance{kind: neutral}
	case 1:
		return z.parts[0]
	}
	return z
}

// IsOpen reports whether no current can flow.
func (z Impedance) IsOpen() bool { return z.kind == open }

// IsShort reports whether no voltage can stand.
func (z Impedance) IsShort() bool { return z.kind == short }

// At returns the impedance in ohms. That of an open circuit is infinite.
func (z Impedance) At(hz float64) complex128 {
	var sum complex128
	switch z.kind {
	case open:
		return cmplx.Inf()
	case computed:
		return z.rule.ohms(hz)
	case resistor:
		return complex(z.value, 0)
	case capacitor:
		return complex(0, -1/(2*math.Pi*hz*z.value))
	case inductor:
		return complex(0, 2*math.Pi*hz*z.value)
	case series:
		for _, part := range z.parts {
			sum += part.At(hz)
		}
	case parallel:
		for i := range z.parts {
			sum += reciprocal(z.parts[i].At(hz))
		}
		return reciprocal(sum)
	}
	return sum
}

// reciprocal is 1/z, which is slow because it guards against overflow.
func reciprocal(z complex128) complex128 {
	if square := real(z)*real(z) + imag(z)*imag(z); square > 1e-200 && square < 1e200 {
		return complex(real(z)/square, -imag(z)/square)
	}
	return 1 / z
}

// phasors returns a voltage and a current that z can carry together. Unlike
// their ratio, both are finite for an open circuit.
func (z Impedance) phasors(hz float64) (volts, amperes complex128) {
	if z.IsOpen() {
		return 1, 0
	}
	return z.At(hz), 1
}

// Scaled returns z with each component's value multiplied by its own call of
// factor, from left to right: a network as it might be built.
func (z Impedance) Scaled(factor func() float64) Impedance {
	parts := make([]Impedance, len(z.parts))
	for i, part := range z.parts {
		parts[i] = part.Scaled(factor)
	}
	switch z.kind {
	case resistor:
		return Resistor(z.value * factor())
	case capacitor:
		return Capacitor(z.value * factor())
	case inductor:
		return Inductor(z.value * factor())
	case series:
		return Series(parts...)
	case parallel:
		return Parallel(parts...)
	}
	return z
}
