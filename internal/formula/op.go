package formula

import "math"

// Op is an operation on one or two values; [If] takes three.
type Op uint8

// The operations. A comparison gives 0 or 1.
const (
	constant Op = iota
	input
	piecewise
	If // the second value, unless the first is 0
	Add
	Subtract
	Multiply
	Divide
	Power       // of the size of the first value
	SignedPower // likewise, with its sign
	Min
	Max
	Less
	AtMost
	Equal
	Abs
	Sign
	Floor
	Round // halves to even
	Sqrt
	Exp
	// Junction is Exp up to 0, and goes on straight, which keeps Newton's method in range.
	Junction
	Log
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Sinh
	Cosh
	Tanh
	Asinh
	Acosh
	Atanh
)

// operation gives a value with its slope against each argument. On a corner,
// the slope is the mean of the two sides.
type operation struct {
	spice string
	at    func(a, b float64) (y, perA, perB float64)
}

func unary(spice string, f func(float64) float64, slope func(x, y float64) float64) operation {
	return operation{spice, func(x, _ float64) (y, perX, _ float64) { y = f(x); return y, slope(x, y), 0 }}
}

func level(_, _ float64) float64 { return 0 }

var operations = [...]operation{
	If:       {spice: "(%s?%s:%s)"},
	Add:      {"(%s+%s)", func(a, b float64) (_, _, _ float64) { return a + b, 1, 1 }},
	Subtract: {"(%s-%s)", func(a, b float64) (_, _, _ float64) { return a - b, 1, -1 }},
	Multiply: {"(%s*%s)", func(a, b float64) (_, _, _ float64) { return a * b, b, a }},
	Divide:   {"(%s/%s)", func(a, b float64) (_, _, _ float64) { return a / b, 1 / b, -a / (b * b) }},
	Power: {"pow(%s,%s)", func(a, b float64) (_, _, _ float64) {
		y, perA, perB := power(math.Abs(a), b)
		return y, math.Copysign(1, a) * perA, perB
	}},
	SignedPower: {"pwr(%s,%s)", func(a, b float64) (_, _, _ float64) {
		y, perA, perB := power(math.Abs(a), b)
		return sign(a) * y, perA, sign(a) * perB
	}},
	Min:    {"min(%s,%s)", func(a, b float64) (_, _, _ float64) { return min(a, b), step(b - a), step(a - b) }},
	Max:    {"max(%s,%s)", func(a, b float64) (_, _, _ float64) { return max(a, b), step(a - b), step(b - a) }},
	Less:   {"(%s<%s)", func(a, b float64) (_, _, _ float64) { return truth(a < b), 0, 0 }},
	AtMost: {"(%s<=%s)", func(a, b float64) (_, _, _ float64) { return truth(a <= b), 0, 0 }},
	Equal:  {"(%s==%s)", func(a, b float64) (_, _, _ float64) { return truth(a == b), 0, 0 }},

	Abs:   unary("abs(%s)", math.Abs, func(x, _ float64) float64 { return sign(x) }),
	Sign:  unary("sgn(%s)", sign, level),
	Floor: unary("floor(%s)", math.Floor, level),
	Round: unary("nint(%s)", math.RoundToEven, level),
	Sqrt:  unary("sqrt(max(%s,1e-30))", math.Sqrt, func(_, y float64) float64 { return 0.5 / y }),
	Exp:   unary("exp(%s)", math.Exp, func(_, y float64) float64 { return y }),
	Junction: {"(exp(min(%[1]s,0))+max(%[1]s,0))", func(x, _ float64) (_, _, _ float64) {
		if x > 0 {
			return 1 + x, 1, 0
		}
		y := math.Exp(max(x, -200))
		return y, y, 0
	}},
	Log:   unary("ln(max(%s,1e-99))", math.Log, func(x, _ float64) float64 { return 1 / x }),
	Sin:   unary("sin(%s)", math.Sin, func(x, _ float64) float64 { return math.Cos(x) }),
	Cos:   unary("cos(%s)", math.Cos, func(x, _ float64) float64 { return -math.Sin(x) }),
	Tan:   unary("tan(%s)", math.Tan, func(_, y float64) float64 { return 1 + y*y }),
	Asin:  unary("asin(%s)", math.Asin, func(x, _ float64) float64 { return 1 / math.Sqrt(1-x*x) }),
	Acos:  unary("acos(%s)", math.Acos, func(x, _ float64) float64 { return -1 / math.Sqrt(1-x*x) }),
	Atan:  unary("atan(%s)", math.Atan, func(x, _ float64) float64 { return 1 / (1 + x*x) }),
	Sinh:  unary("sinh(%s)", math.Sinh, func(x, _ float64) float64 { return math.Cosh(x) }),
	Cosh:  unary("cosh(%s)", math.Cosh, func(x, _ float64) float64 { return math.Sinh(x) }),
	Tanh:  unary("tanh(%s)", math.Tanh, func(_, y float64) float64 { return 1 - y*y }),
	Asinh: unary("asinh(%s)", math.Asinh, func(x, _ float64) float64 { return 1 / math.Hypot(x, 1) }),
	Acosh: unary("acosh(%s)", math.Acosh, func(x, _ float64) float64 { return 1 / math.Sqrt(x*x-1) }),
	Atanh: unary("atanh(%s)", math.Atanh, func(x, _ float64) float64 { return 1 / (1 - x*x) }),
}

func power(size, exponent float64) (y, perSize, perExponent float64) {
	if y = math.Pow(size, exponent); size == 0 {
		return y, truth(exponent == 1), 0
	}
	return y, exponent * y / size, y * math.Log(size)
}

func truth(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

func sign(x float64) float64 { return truth(x > 0) - truth(x < 0) }

func step(x float64) float64 { return (1 + sign(x)) / 2 }
