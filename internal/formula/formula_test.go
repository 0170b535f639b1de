package formula

import (
	"math"
	"testing"
)

func TestSlopesAreThoseOfTheValues(t *testing.T) {
	formulas := []*Expr{Table(Input(0).Times(Input(1)), []float64{0, 1}, []float64{3, 7}), Apply(If, Apply(Less, Input(0), Input(1)), Input(1).Scaled(3), Input(0))}
	for op := Add; op <= Atanh; op++ {
		args := []*Expr{Input(0), Input(1).Times(Input(1))}
		if op >= Abs {
			args = []*Expr{Input(0).Times(Input(1))}
		}
		formulas = append(formulas, Apply(op, args...))
	}
	for _, f := range formulas {
		for _, x := range [][]float64{{0.3, 0.8}, {-0.4, 1.3}, {1.7, 1.1}} {
			p, slopes, spare := f.Compile(2), make([]float64, 2), make([]float64, 2)
			p.At(slopes, x)
			for i := range x {
				const step = 1e-6
				x[i] += step
				above := p.At(spare, x)
				x[i] -= 2 * step
				want := (above - p.At(spare, x)) / (2 * step)
				if x[i] += step; math.Abs(slopes[i]-want) > 1e-6*(1+math.Abs(want)) {
					t.Errorf("%s at %v: a slope of %g, not %g", f.SPICE([]string{"x", "y"}), x, slopes[i], want)
				}
			}
		}
	}
}
