// Package formula is the one non-linear primitive: a function of a few voltages
// and currents. It gives its value with its slopes, and its text for ngspice.
package formula

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Expr is a constant, an input, or an operation on others. It never changes, so
// formulas may share their parts.
type Expr struct {
	op    Op
	value float64
	index int // of an input
	args  []*Expr
	curve *curve
	size  int // in operations, if nothing were shared
}

// Number returns a constant.
func Number(value float64) *Expr { return &Expr{op: constant, value: value, size: 1} }

// Input returns the voltage or the current with that number.
func Input(index int) *Expr { return &Expr{op: input, index: index, size: 1} }

// Apply returns an operation. One on constants is worked out, and may not be finite.
func Apply(op Op, args ...*Expr) *Expr {
	if op == If && args[0].op == constant {
		return args[2-int(truth(args[0].value != 0))]
	}
	return fold(&Expr{op: op, args: args})
}

func fold(e *Expr) *Expr {
	var x [3]float64
	varies := false
	for i, arg := range e.args {
		x[i], varies, e.size = arg.value, varies || arg.op != constant, e.size+arg.size
	}
	if e.size++; varies {
		return e
	}
	if e.op == piecewise {
		y, _ := e.curve.at(x[0])
		return Number(y)
	}
	y, _, _ := operations[e.op].at(x[0], x[1])
	return Number(y)
}

// Plus returns e + other.
func (e *Expr) Plus(other *Expr) *Expr { return Apply(Add, e, other) }

// Minus returns e − other.
func (e *Expr) Minus(other *Expr) *Expr { return Apply(Subtract, e, other) }

// Times returns e × other.
func (e *Expr) Times(other *Expr) *Expr { return Apply(Multiply, e, other) }

// Over returns e / other.
func (e *Expr) Over(other *Expr) *Expr { return Apply(Divide, e, other) }

// Scaled returns e × by.
func (e *Expr) Scaled(by float64) *Expr {
	if by == 1 {
		return e
	}
	return e.Times(Number(by))
}

// Clamped returns e held between two bounds.
func (e *Expr) Clamped(low, high *Expr) *Expr { return Apply(Max, low, Apply(Min, e, high)) }

// Constant returns e's value, if it follows no input.
func (e *Expr) Constant() (value float64, is bool) { return e.value, e.op == constant }

// Size returns how many operations its text holds.
func (e *Expr) Size() int { return e.size }

// Linear reports whether it is a constant plus a multiple of each input.
func (e *Expr) Linear() bool {
	switch e.op {
	case constant, input:
		return true
	case Add, Subtract:
		return e.args[0].Linear() && e.args[1].Linear()
	case Multiply:
		return e.args[0].op == constant && e.args[1].Linear() || e.args[1].op == constant && e.args[0].Linear()
	case Divide:
		return e.args[1].op == constant && e.args[0].Linear()
	}
	return false
}

// Truth reports whether its value is always 0 or 1.
func (e *Expr) Truth() bool {
	return slices.Contains([]Op{Less, AtMost, Equal}, e.op) || e.op == constant && (e.value == 0 || e.value == 1)
}

// NeverNegative reports whether that shows in its form.
func (e *Expr) NeverNegative() bool {
	switch e.op {
	case constant:
		return e.value >= 0
	case Abs, Sqrt, Exp, Power:
		return true
	case Max:
		return e.args[0].NeverNegative() || e.args[1].NeverNegative()
	case Add, Multiply, Divide:
		return e.args[0].NeverNegative() && e.args[1].NeverNegative()
	}
	return false
}

// Substituted returns e with other formulas in the place of its inputs.
func (e *Expr) Substituted(inputs []*Expr) *Expr {
	switch e.op {
	case constant:
		return e
	case input:
		return inputs[e.index]
	}
	args := make([]*Expr, len(e.args))
	for i, arg := range e.args {
		args[i] = arg.Substituted(inputs)
	}
	if e.op == If {
		return Apply(If, args...)
	}
	return fold(&Expr{op: e.op, args: args, curve: e.curve})
}

// SPICE returns it as ngspice's B source reads it, with a text for each input.
func (e *Expr) SPICE(inputs []string) string {
	number := func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
	switch e.op {
	case constant:
		return "(" + number(e.value) + ")"
	case input:
		return inputs[e.index]
	case piecewise:
		words := []string{e.args[0].SPICE(inputs)}
		for i, x := range e.curve.xs {
			words = append(words, number(x), number(e.curve.ys[i]))
		}
		return "pwl(" + strings.Join(words, ",") + ")"
	}
	texts := make([]any, len(e.args))
	for i, arg := range e.args {
		texts[i] = arg.SPICE(inputs)
	}
	return fmt.Sprintf(operations[e.op].spice, texts...)
}
