package flat

import (
	"math"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
	"github.com/tipring/tipring/internal/formula"
)

// differs warns of a reading on which simulators disagree. A library is
// taken to be right for the simulator that it names.
func (v evaluation) differs(reading, fix string) {
	if v.at.File == v.deck.Name {
		v.warn(v.at, "%s, as %v has it, though simulators differ; %s", reading, v.at.Dialect, fix)
	}
}

// condition returns 1 or 0. To LTspice a value over a half is true, and to the others any but 0.
func (v evaluation) condition(x *expr) *expr {
	if x.Truth() {
		return x
	}
	if v.at.Dialect != deck.LTspice {
		return not(not(x))
	}
	if value, settled := x.Constant(); settled && value <= 0.5 {
		v.differs("a condition of a half or less is false", "compare it with something")
	}
	return less(half, x)
}

// power works out **, pow or pwr, which differ in what they make of a negative base.
func (v evaluation) power(name string, base, exponent *expr) *expr {
	n, settled := exponent.Constant()
	even, odd := settled && math.Mod(n, 2) == 0, settled && math.Abs(math.Mod(n, 2)) == 1
	_, number := base.Constant()
	var signed bool
	switch inSource := v.source != nil; {
	case name == "pwr":
		signed = v.at.Dialect == deck.Ngspice && inSource
	case v.at.Dialect == deck.Ngspice:
		signed = odd && name == "pow" && !inSource
	default:
		signed = odd
	}
	if !base.NeverNegative() && (!even || name == "pwr") && (number || settled) {
		if signed {
			v.differs(name+" keeps the sign of a negative base", "write sgn(x)*abs(x)**y, or abs(x)**y")
		} else {
			v.differs(name+" drops the sign of a negative base", "write abs(x)**y, or sgn(x)*abs(x)**y")
		}
	}
	if signed {
		return formula.Apply(formula.SignedPower, base, exponent)
	}
	return formula.Apply(formula.Power, base, exponent)
}
