package flat

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// builtin is a function of expressions, and how ngspice writes it.
type builtin struct {
	args    int
	value   func(x []float64) float64
	formula string
}

func unary(f func(float64) float64, formula string) builtin {
	return builtin{1, func(x []float64) float64 { return f(x[0]) }, formula}
}

func binary(f func(a, b float64) float64, formula string) builtin {
	return builtin{2, func(x []float64) float64 { return f(x[0], x[1]) }, formula}
}

func truth(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

func sign(x float64) float64 { return truth(x > 0) - truth(x < 0) }

var builtins = map[string]builtin{
	"+":  binary(func(a, b float64) float64 { return a + b }, "(%s+%s)"),
	"-":  binary(func(a, b float64) float64 { return a - b }, "(%s-%s)"),
	"*":  binary(func(a, b float64) float64 { return a * b }, "(%s*%s)"),
	"/":  binary(func(a, b float64) float64 { return a / b }, "(%s/%s)"),
	"<":  binary(func(a, b float64) float64 { return truth(a < b) }, "(%s<%s)"),
	">":  binary(func(a, b float64) float64 { return truth(a > b) }, "(%s>%s)"),
	"<=": binary(func(a, b float64) float64 { return truth(a <= b) }, "(%s<=%s)"),
	">=": binary(func(a, b float64) float64 { return truth(a >= b) }, "(%s>=%s)"),
	"==": binary(func(a, b float64) float64 { return truth(a == b) }, "(%s==%s)"),
	"!=": binary(func(a, b float64) float64 { return truth(a != b) }, "(%s!=%s)"),
	"&&": binary(func(a, b float64) float64 { return truth(a > 0.5 && b > 0.5) }, "((%s>0.5)&&(%s>0.5))"),
	"||": binary(func(a, b float64) float64 { return truth(a > 0.5 || b > 0.5) }, "((%s>0.5)||(%s>0.5))"),

	"pow":   binary(math.Pow, "pow(%s,%s)"),
	"pwr":   binary(func(a, b float64) float64 { return math.Pow(math.Abs(a), b) }, "pow(abs(%s),%s)"),
	"pwrs":  binary(func(a, b float64) float64 { return sign(a) * math.Pow(math.Abs(a), b) }, "(sgn(%[1]s)*pow(abs(%[1]s),%[2]s))"),
	"min":   binary(math.Min, "min(%s,%s)"),
	"max":   binary(math.Max, "max(%s,%s)"),
	"hypot": binary(math.Hypot, "sqrt(%[1]s*%[1]s+%[2]s*%[2]s)"),

	"abs": unary(math.Abs, "abs(%s)"), "sqrt": unary(math.Sqrt, "sqrt(%s)"), "exp": unary(math.Exp, "exp(%s)"),
	"ln": unary(math.Log, "ln(%s)"), "log": unary(math.Log, "ln(%s)"), "log10": unary(math.Log10, "log10(%s)"),
	"sin": unary(math.Sin, "sin(%s)"), "cos": unary(math.Cos, "cos(%s)"), "tan": unary(math.Tan, "tan(%s)"),
	"asin": unary(math.Asin, "asin(%s)"), "acos": unary(math.Acos, "acos(%s)"), "atan": unary(math.Atan, "atan(%s)"),
	"sinh": unary(math.Sinh, "sinh(%s)"), "cosh": unary(math.Cosh, "cosh(%s)"), "tanh": unary(math.Tanh, "tanh(%s)"),
	"floor": unary(math.Floor, "floor(%s)"), "ceil": unary(math.Ceil, "ceil(%s)"), "round": unary(math.Round, "nint(%s)"),
	"int": unary(math.Trunc, "(sgn(%[1]s)*floor(abs(%[1]s)))"), "sgn": unary(sign, "sgn(%s)"),
	"u":     unary(func(x float64) float64 { return truth(x > 0) }, "u(%s)"),
	"uramp": unary(func(x float64) float64 { return max(x, 0) }, "uramp(%s)"),

	"if":    {3, func(x []float64) float64 { return x[2-int(truth(x[0] > 0.5))] }, "((%s>0.5)?%s:%s)"},
	"limit": {3, func(x []float64) float64 { return max(min(x[1], x[2]), min(x[0], max(x[1], x[2]))) }, "max(min(%[2]s,%[3]s),min(%[1]s,max(%[2]s,%[3]s)))"},
}

var aliases = map[string]string{"arctan": "atan", "nint": "round", "stp": "u", "ternary_fcn": "if", "sign": "sgn"}

// random are the functions of a Monte Carlo run. Here they give the nominal value.
var random = []string{"mc", "agauss", "aunif", "unif"}

func apply(name string, args []term) (term, error) {
	if alias, has := aliases[name]; has {
		name = alias
	}
	switch {
	case slices.Contains(random, name) && len(args) > 1, name == "gauss" && len(args) == 3:
		return args[0], nil
	case (name == "gauss" || name == "flat") && len(args) == 1:
		return term{}, nil
	case name == "table" || name == "tbl":
		return table(args)
	case name == "pow" && len(args) == 2 && args[1].formula == "" && math.Abs(math.Mod(args[1].number, 2)) == 1:
		name = "pwrs" // ngspice's pow drops the sign
	}
	f, known := builtins[name]
	if !known {
		return term{}, fmt.Errorf("unknown function %.40s; correct it, or define it with .func", name)
	}
	if len(args) != f.args {
		return term{}, fmt.Errorf("%s has %d arguments; give it %d", name, len(args), f.args)
	}
	numbers, texts := make([]float64, len(args)), make([]any, len(args))
	for i, arg := range args {
		numbers[i], texts[i] = arg.number, arg
	}
	if constant(args) {
		return term{number: f.value(numbers)}, nil
	}
	return term{formula: fmt.Sprintf(f.formula, texts...)}, nil
}

func constant(terms []term) bool {
	return !slices.ContainsFunc(terms, func(t term) bool { return t.formula != "" })
}

// table joins points by straight lines, and is level beyond them.
func table(args []term) (term, error) {
	if len(args) < 3 || len(args)%2 == 0 || !constant(args[1:]) {
		return term{}, errors.New("a table takes a value and pairs of numbers; write table(x, x1, y1, x2, y2)")
	}
	x, points := args[0], args[1:]
	value, formula := points[1].number, []string{points[1].String()}
	for i := 2; i < len(points); i += 2 {
		from, to := points[i-2], points[i]
		if to.number <= from.number {
			return term{}, errors.New("a table's points are out of order; list them with x rising")
		}
		slope := term{number: (points[i+1].number - points[i-1].number) / (to.number - from.number)}
		value += slope.number * (max(from.number, min(x.number, to.number)) - from.number)
		formula = append(formula, fmt.Sprintf("%v*(max(%v,min(%v,%v))-%[2]v)", slope, from, x, to))
	}
	if x.formula == "" {
		return term{number: value}, nil
	}
	return term{formula: "(" + strings.Join(formula, "+") + ")"}, nil
}
