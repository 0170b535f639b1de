package hybrid

import (
	"math/cmplx"
	"slices"
)

// Admittance returns that of each mode at the complex frequency s, in radians a
// second, with the line's unbalance left out. It is for the study of stability,
// and is not a number if the line holds a [Computed] impedance.
func (l *Line) Admittance(s complex128) Modes {
	y := Modes{l.Loop.Termination.siemens(s), l.Earth.Impedance.siemens(s)}
	for _, section := range slices.Backward(l.Loop.Sections) {
		if section.BridgedTap {
			tap := l.behind(section, Modes{}, s)
			y = Modes{y.Transverse + tap.Transverse, y.Longitudinal + tap.Longitudinal}
		} else {
			y = l.behind(section, y, s)
		}
	}
	return y
}

// AsImpedance returns what the port sees of the loop. Unlike another [Computed]
// impedance, it is a load on which stability can be judged.
func (l Loop) AsImpedance(name string) Impedance {
	l.Sections = slices.Clone(l.Sections)
	z := Computed(name, l.InputImpedance)
	z.rule.loop = &l
	return z
}

// behind returns the admittance of a section that ends in y.
func (l *Line) behind(section Section, y Modes, s complex128) Modes {
	earth := Cable{section.Cable.OhmsPerKm / 4, l.Cable.MillihenriesPerKm, l.Cable.NanofaradsPerKm, 0}
	y.Longitudinal = earth.siemens(section.LengthKm, y.Longitudinal, s)
	for km, coil := range section.backward() {
		if coil != nil {
			y.Transverse /= 1 + y.Transverse/coil.siemens(s)
		}
		y.Transverse = section.Cable.siemens(km, y.Transverse, s)
	}
	return y
}

// fadingRadians stands for the skin effect. It leaves the voice band alone, and
// puts an end to a cable's resonances after some 25 of them.
const fadingRadians = 3000

func (c Cable) siemens(km float64, load, s complex128) complex128 {
	z := complex(c.OhmsPerKm*km, 0) + s*complex(c.MillihenriesPerKm*1e-3*km, 0)
	y := complex(c.MicrosiemensPerKm*1e-6*km, 0) + s*complex(c.NanofaradsPerKm*1e-9*km, 0)
	tanhc := complex(1, 0)
	if theta := cmplx.Sqrt(z * y); cmplx.Abs(theta) > 1e-6 {
		back := cmplx.Exp(-2 * theta / (1 + theta/fadingRadians))
		tanhc = (1 - back) / ((1 + back) * theta)
	}
	return (load + y*tanhc) / (1 + load*z*tanhc)
}

func (z Impedance) siemens(s complex128) (sum complex128) {
	switch z.kind {
	case short:
		return shortSiemens
	case resistor:
		return complex(1/z.value, 0)
	case capacitor:
		return s * complex(z.value, 0)
	case inductor:
		return 1 / (s * complex(z.value, 0))
	case computed:
		if loop := z.rule.loop; loop != nil {
			return (&Line{Loop: *loop}).Admittance(s).Transverse
		}
		return cmplx.NaN()
	case series:
		for _, part := range z.parts {
			sum += 1 / part.siemens(s)
		}
		return 1 / sum
	}
	for _, part := range z.parts {
		sum += part.siemens(s)
	}
	return sum
}
