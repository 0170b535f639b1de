package formula

import "math"

// Program is a formula laid out to be worked many times, with no allocation.
// It serves one goroutine.
type Program struct {
	inputs int
	steps  []instruction
	// slots holds the inputs, a zero, and each step's result.
	slots  []dual
	result operand
}

// dual is a value with its slope against one input.
type dual struct{ value, slope float64 }

// operand is gain·slot + offset, so that sums and products with constants take no step.
type operand struct {
	slot         int
	gain, offset float64
}

func (o *operand) of(slots []dual) dual {
	s := slots[o.slot]
	return dual{o.gain*s.value + o.offset, o.gain * s.slope}
}

type instruction struct {
	op      Op
	a, b, c operand
	curve   *curve
}

// Compile lays out a formula of so many inputs.
func (e *Expr) Compile(inputs int) *Program {
	p := &Program{inputs: inputs}
	p.result = p.place(e, map[*Expr]operand{})
	p.slots = make([]dual, inputs+1+len(p.steps))
	return p
}

func (p *Program) place(e *Expr, placed map[*Expr]operand) (o operand) {
	switch e.op {
	case input:
		return operand{e.index, 1, 0}
	case constant:
		return operand{p.inputs, 0, e.value}
	}
	if o, done := placed[e]; done {
		return o
	}
	var args [3]operand
	for i, arg := range e.args {
		args[i] = p.place(arg, placed)
	}
	o, free := p.merged(e.op, args[0], args[1])
	if !free {
		s := instruction{e.op, args[0], args[1], args[2], e.curve}
		if e.op == If {
			s.a, s.b, s.c = args[1], args[2], args[0]
		}
		o, p.steps = operand{p.inputs + 1 + len(p.steps), 1, 0}, append(p.steps, s)
	}
	placed[e] = o
	return o
}

// merged returns an operation as one operand, if it is one.
func (p *Program) merged(op Op, a, b operand) (o operand, is bool) {
	if op == Subtract {
		op, b = Add, operand{b.slot, -b.gain, -b.offset}
	}
	if a.slot == p.inputs && (op == Add || op == Multiply) {
		a, b = b, a
	}
	switch fixed := b.slot == p.inputs; {
	case op == Add && (fixed || a.slot == b.slot):
		return operand{a.slot, a.gain + b.gain, a.offset + b.offset}, true
	case op == Multiply && fixed:
		return operand{a.slot, a.gain * b.offset, a.offset * b.offset}, true
	case op == Divide && fixed && b.offset != 0:
		return operand{a.slot, a.gain / b.offset, a.offset / b.offset}, true
	}
	return o, false
}

// At returns the formula's value, and writes its slope against each input. Where an
// operation has no finite answer it gives a huge one or 0, as SPICE's do.
func (p *Program) At(slopes, inputs []float64) (value float64) {
	if p.inputs == 0 {
		return p.run().value
	}
	for i, x := range inputs[:p.inputs] {
		p.slots[i] = dual{value: x}
	}
	for i := range p.inputs {
		p.slots[i].slope = 1
		y := p.run()
		value, slopes[i], p.slots[i].slope = y.value, y.slope, 0
	}
	return value
}

// Of is [Program.At] for a formula of one input.
func (p *Program) Of(x float64) (value, slope float64) {
	p.slots[0] = dual{x, 1}
	y := p.run()
	return y.value, y.slope
}

func (p *Program) run() dual {
	slots := p.slots
	results := slots[p.inputs+1:][:len(p.steps)]
	for i := range p.steps {
		s := &p.steps[i]
		a, b := s.a.of(slots), s.b.of(slots)
		switch {
		case s.op == Add:
			a = dual{a.value + b.value, a.slope + b.slope}
		case s.op == Subtract:
			a = dual{a.value - b.value, a.slope - b.slope}
		case s.op == Multiply:
			a = dual{a.value * b.value, a.slope*b.value + a.value*b.slope}
		case s.op == Max && a.value > b.value, s.op == Min && a.value < b.value:
		case s.op == Max && a.value < b.value, s.op == Min && a.value > b.value:
			a = b
		case s.op == Tanh:
			y := tanh(a.value)
			a = dual{y, (1 - y*y) * a.slope}
		case s.op == If:
			if s.c.of(slots).value == 0 {
				a = b
			}
		case s.op == piecewise:
			y, slope := s.curve.at(a.value)
			a = dual{y, slope * a.slope}
		default:
			y, perA, perB := operations[s.op].at(a.value, b.value)
			if a = (dual{y, perA*a.slope + perB*b.slope}); !(y*y+a.slope*a.slope < huge*huge) {
				a = dual{value: bounded(y)}
			}
		}
		results[i] = a
	}
	return p.result.of(slots)
}

const tanhSteps, tanhEnd = 8, 19

var tanhTable = func() (t [tanhSteps*tanhEnd + 1]float64) {
	for k := range t {
		t[k] = math.Tanh(float64(k) / tanhSteps)
	}
	return t
}()

// tanh is [math.Tanh] to 1e-13, by the sum of a tabulated angle and a small one.
func tanh(x float64) float64 {
	size := math.Abs(x)
	if !(size < tanhEnd) {
		return math.Copysign(1, x)
	}
	k := int(size * tanhSteps)
	rest := size - float64(k)/tanhSteps
	square := rest * rest
	small := rest + rest*square*(-1.0/3+square*(2.0/15+square*(-17.0/315+square*(62.0/2835-square*(1382.0/155925)))))
	if k > 0 {
		small = (tanhTable[k] + small) / (1 + tanhTable[k]*small)
	}
	return math.Copysign(small, x)
}

const huge = 1e32

func bounded(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return max(-huge, min(x, huge))
}
