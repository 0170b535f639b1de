package flat

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
	"github.com/tipring/tipring/internal/formula"
)

type expr = formula.Expr

var zero, half, one = formula.Number(0), formula.Number(0.5), formula.Number(1)

var (
	unaryOps = map[string]formula.Op{
		"abs": formula.Abs, "sgn": formula.Sign, "floor": formula.Floor, "nint": formula.Round, "sqrt": formula.Sqrt,
		"exp": formula.Exp, "ln": formula.Log, "sin": formula.Sin, "cos": formula.Cos, "tan": formula.Tan,
		"asin": formula.Asin, "acos": formula.Acos, "atan": formula.Atan, "sinh": formula.Sinh, "cosh": formula.Cosh,
		"tanh": formula.Tanh, "asinh": formula.Asinh, "acosh": formula.Acosh, "atanh": formula.Atanh,
	}
	binaryOps = map[string]formula.Op{
		"+": formula.Add, "-": formula.Subtract, "*": formula.Multiply, "/": formula.Divide, "min": formula.Min, "max": formula.Max,
		"<": formula.Less, "<=": formula.AtMost, "==": formula.Equal,
	}
	aliases = map[string]string{"arctan": "atan", "stp": "u", "ternary_fcn": "if", "sign": "sgn", "log": "ln", "tbl": "table", "fabs": "abs"}
)

func canonical(name string) string { return cmp.Or(aliases[name], name) }

func not(x *expr) *expr { return formula.Apply(formula.Equal, x, zero) }

func less(a, b *expr) *expr { return formula.Apply(formula.Less, a, b) }

func truncated(x *expr) *expr {
	return formula.Apply(formula.Sign, x).Times(formula.Apply(formula.Floor, formula.Apply(formula.Abs, x)))
}

// derived is a function that is built of the operations of package formula.
type derived struct {
	args int
	make func(v evaluation, x []*expr) *expr
}

func ofOne(f func(x *expr) *expr) derived {
	return derived{1, func(_ evaluation, x []*expr) *expr { return f(x[0]) }}
}

func ofTwo(f func(a, b *expr) *expr) derived {
	return derived{2, func(_ evaluation, x []*expr) *expr { return f(x[0], x[1]) }}
}

func logical(op formula.Op) derived {
	return derived{2, func(v evaluation, x []*expr) *expr { return formula.Apply(op, v.condition(x[0]), v.condition(x[1])) }}
}

func power(name string) derived {
	return derived{2, func(v evaluation, x []*expr) *expr { return v.power(name, x[0], x[1]) }}
}

var functions = map[string]derived{
	">":   ofTwo(func(a, b *expr) *expr { return less(b, a) }),
	">=":  ofTwo(func(a, b *expr) *expr { return formula.Apply(formula.AtMost, b, a) }),
	"!=":  ofTwo(func(a, b *expr) *expr { return not(formula.Apply(formula.Equal, a, b)) }),
	"%":   ofTwo(func(a, b *expr) *expr { return a.Minus(b.Times(truncated(a.Over(b)))) }),
	"div": ofTwo(func(a, b *expr) *expr { return truncated(a.Over(b)) }),
	"&&":  logical(formula.Min), "||": logical(formula.Max),
	"**": power("**"), "pow": power("pow"), "pwr": power("pwr"),
	"pwrs":  ofTwo(func(a, b *expr) *expr { return formula.Apply(formula.SignedPower, a, b) }),
	"hypot": ofTwo(func(a, b *expr) *expr { return formula.Apply(formula.Sqrt, a.Times(a).Plus(b.Times(b))) }),
	"atan2": ofTwo(func(y, x *expr) *expr {
		return formula.Apply(formula.Atan, y.Over(formula.Apply(formula.Sqrt, x.Times(x).Plus(y.Times(y))).Plus(x))).Scaled(2)
	}),

	"int":   ofOne(truncated),
	"round": ofOne(func(x *expr) *expr { return truncated(x.Plus(formula.Apply(formula.Sign, x).Scaled(0.5))) }),
	"ceil":  ofOne(func(x *expr) *expr { return zero.Minus(formula.Apply(formula.Floor, zero.Minus(x))) }),
	"log10": ofOne(func(x *expr) *expr { return formula.Apply(formula.Log, x).Over(formula.Number(math.Ln10)) }),
	"sqr":   ofOne(func(x *expr) *expr { return x.Times(x) }),
	"uramp": ofOne(func(x *expr) *expr { return formula.Apply(formula.Max, x, zero) }),
	"u2":    ofOne(func(x *expr) *expr { return x.Clamped(zero, one) }),
	"eq0":   ofOne(not), "ne0": ofOne(func(x *expr) *expr { return not(not(x)) }),
	"gt0": ofOne(func(x *expr) *expr { return less(zero, x) }), "le0": ofOne(func(x *expr) *expr { return not(less(zero, x)) }),
	"lt0": ofOne(func(x *expr) *expr { return less(x, zero) }), "ge0": ofOne(func(x *expr) *expr { return not(less(x, zero)) }),

	"u": {1, func(v evaluation, x []*expr) *expr {
		if v.at.Dialect == deck.Ngspice { // it is a half at 0
			return formula.Apply(formula.Sign, x[0]).Plus(one).Scaled(0.5)
		}
		return less(zero, x[0])
	}},
	"buf": {1, func(v evaluation, x []*expr) *expr { return v.condition(x[0]) }},
	"inv": {1, func(v evaluation, x []*expr) *expr { return not(v.condition(x[0])) }},
	"xor": {2, func(v evaluation, x []*expr) *expr {
		if !x[0].Truth() || !x[1].Truth() {
			v.differs("^ is an exclusive or, and no power", "write ** for a power")
		}
		return not(formula.Apply(formula.Equal, less(half, x[0]), less(half, x[1])))
	}},
	"if": {3, func(v evaluation, x []*expr) *expr { return formula.Apply(formula.If, v.condition(x[0]), x[1], x[2]) }},
	"limit": {3, func(_ evaluation, x []*expr) *expr {
		return x[0].Clamped(formula.Apply(formula.Min, x[1], x[2]), formula.Apply(formula.Max, x[1], x[2]))
	}},
}

// random are the functions of a Monte Carlo run. Here they give the nominal value.
var random = []string{"mc", "agauss", "aunif", "unif"}

func (v evaluation) apply(name string, args []*expr) (*expr, error) {
	name = canonical(name)
	switch {
	case slices.Contains(random, name) && len(args) > 1, name == "gauss" && len(args) == 3, name == "limit" && len(args) == 2:
		return args[0], nil
	case slices.Contains([]string{"gauss", "flat", "white"}, name) && len(args) == 1:
		return zero, nil
	case name == "table":
		return throughPoints(formula.Table, args, 1)
	case name == "pwl":
		return throughPoints(formula.Lines, args, 2)
	}
	f, known := functions[name]
	if op, is := unaryOps[name]; is {
		f, known = ofOne(func(x *expr) *expr { return formula.Apply(op, x) }), true
	} else if op, is := binaryOps[name]; is {
		f, known = ofTwo(func(a, b *expr) *expr { return formula.Apply(op, a, b) }), true
	}
	if !known {
		return nil, fmt.Errorf("unknown function %.40s; correct it, or define it with .func%s", name, v.notFound())
	}
	if len(args) != f.args {
		return nil, fmt.Errorf("%s has %d arguments; give it %d", name, len(args), f.args)
	}
	return f.make(v, args), nil
}

// throughPoints reads a value and pairs of numbers.
func throughPoints(join func(x *expr, xs, ys []float64) *expr, args []*expr, fewest int) (*expr, error) {
	errForm := errors.New("a table takes a value and pairs of numbers; write table(x, x1, y1, x2, y2)")
	if len(args) < 1+2*fewest || len(args)%2 == 0 {
		return nil, errForm
	}
	var xs, ys []float64
	for pair := range slices.Chunk(args[1:], 2) {
		x, fixedX := pair[0].Constant()
		y, fixedY := pair[1].Constant()
		if !fixedX || !fixedY {
			return nil, errForm
		}
		xs, ys = append(xs, x), append(ys, y)
	}
	if xs[0] > xs[len(xs)-1] {
		slices.Reverse(xs)
		slices.Reverse(ys)
	}
	for i := 1; i < len(xs); i++ {
		if xs[i] == xs[i-1] { // a step
			xs[i] += 1e-9 * (1 + math.Abs(xs[i]))
		}
		if xs[i] < xs[i-1] {
			return nil, errors.New("a table's points are out of order; list them with x rising")
		}
	}
	return join(args[0], xs, ys), nil
}
