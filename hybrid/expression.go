package hybrid

import (
	"strconv"
	"strings"

	"github.com/tipring/tipring/internal/notation"
)

// Unit is that in which an expression gives a [Component].
type Unit string

// The units. An expression leaves out Ω.
const (
	Ohms         Unit = "Ω"
	Nanofarads   Unit = "nF"
	Microfarads  Unit = "uF"
	Millihenries Unit = "mH"
)

// Component is a resistor, a capacitor or an inductor, as an expression gives it.
type Component struct {
	Number float64
	Unit   Unit
}

// String returns a term of an expression, such as 600 or 150nF.
func (c Component) String() string { return c.Unit.term(notation.In(c.Number, 0)) }

func (u Unit) term(digits string) string { return digits + strings.TrimPrefix(string(u), string(Ohms)) }

// Components lists those of z, from left to right.
func (z Impedance) Components() (all []Component) {
	z.Expression(func(c Component) string {
		all = append(all, c)
		return ""
	})
	return all
}

// Expression is [Impedance.String] with each component, from left to right, written by term.
func (z Impedance) Expression(term func(Component) string) string {
	return z.expression(func(u Unit, digits string) string {
		number, _ := strconv.ParseFloat(digits, 64) // it has just been printed
		return term(Component{number, u})
	})
}

// String returns an expression that [ParseImpedance] reads back exactly,
// unless z is [Computed].
func (z Impedance) String() string { return z.expression(Unit.term) }

func (z Impedance) expression(term func(u Unit, digits string) string) string {
	switch z.kind {
	case open:
		return "open"
	case short:
		return "short"
	case computed:
		return z.rule.name
	case resistor:
		return term(Ohms, notation.In(z.value, 0))
	case capacitor:
		if z.value < 1e-6 {
			return term(Nanofarads, notation.In(z.value, -9))
		}
		return term(Microfarads, notation.In(z.value, -6))
	case inductor:
		return term(Millihenries, notation.In(z.value, -3))
	}
	terms := make([]string, len(z.parts))
	for i, part := range z.parts {
		terms[i] = part.expression(term)
		if part.kind == series {
			terms[i] = "(" + terms[i] + ")"
		}
	}
	if z.kind == series {
		return strings.Join(terms, " + ")
	}
	return strings.Join(terms, " || ")
}
