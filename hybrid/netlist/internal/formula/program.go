package formula

import "math"

// Program is a formula laid out to be worked many times, with no allocation.
// It serves one goroutine.
type Program struct {
	inputs int
	steps  []instruction
	// slots holds the inputs, the constants and each step's result.
	slots  []slot
	result int32
}

type slot struct{ value, sway float64 } // sway is the slope of the result against it

type instruction struct {
	op         Op
	to         int32
	a, b, c    int32
	perA, perB float64
	curve      *curve
}

// Compile lays out a formula of so many inputs.
func (e *Expr) Compile(inputs int) *Program {
	p := &Program{inputs: inputs, slots: make([]slot, inputs)}
	p.result = p.place(e, map[*Expr]int32{})
	return p
}

func (p *Program) place(e *Expr, placed map[*Expr]int32) int32 {
	if e.op == input {
		return int32(e.index)
	}
	if at, done := placed[e]; done {
		return at
	}
	var args [3]int32
	for i, arg := range e.args {
		args[i] = p.place(arg, placed)
	}
	at := int32(len(p.slots))
	placed[e], p.slots = at, append(p.slots, slot{value: e.value})
	switch e.op {
	case constant:
	case If:
		p.steps = append(p.steps, instruction{op: If, to: at, a: args[1], b: args[2], c: args[0]})
	default:
		p.steps = append(p.steps, instruction{op: e.op, to: at, a: args[0], b: args[len(e.args)-1], curve: e.curve})
	}
	return at
}

// At returns the formula's value, and writes its slope against each input. Where an
// operation has no finite answer it gives a huge one or 0, as SPICE's do.
func (p *Program) At(slopes, inputs []float64) float64 {
	slots := p.slots
	for i, x := range inputs[:p.inputs] {
		slots[i] = slot{value: x}
	}
	for i := range p.steps {
		s := &p.steps[i]
		a, b := slots[s.a].value, slots[s.b].value
		var y float64
		switch s.op {
		case Add:
			y, s.perA, s.perB = a+b, 1, 1
		case Subtract:
			y, s.perA, s.perB = a-b, 1, -1
		case Multiply:
			y, s.perA, s.perB = a*b, b, a
		case If:
			if y, s.perA, s.perB = a, 1, 0; slots[s.c].value == 0 {
				y, s.perA, s.perB = b, 0, 1
			}
		case piecewise:
			y, s.perA = s.curve.at(a)
		default:
			if y, s.perA, s.perB = operations[s.op].at(a, b); !(math.Abs(y)+math.Abs(s.perA)+math.Abs(s.perB) < huge) {
				y, s.perA, s.perB = bounded(y), 0, 0
			}
		}
		slots[s.to] = slot{value: y}
	}
	slots[p.result].sway = 1
	for i := len(p.steps) - 1; i >= 0; i-- {
		s := &p.steps[i]
		sway := slots[s.to].sway
		slots[s.a].sway += sway * s.perA
		slots[s.b].sway += sway * s.perB
	}
	for i := range slopes[:p.inputs] {
		slopes[i] = slots[i].sway
	}
	return slots[p.result].value
}

const huge = 1e32

func bounded(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return max(-huge, min(x, huge))
}
