package ngspice

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist/internal/linear"
	"github.com/tipring/tipring/internal/rational"
)

// poles is a rational fit to a table. It carries the table into the right half
// plane, where a growing mode shows.
type poles struct {
	rational.Model
	usable bool
	// index gives, for each of the table's responses, its place in the fit or -1.
	index   [][inputs]int
	growing []complex128 // in the bridge
}

func (t *Table) findPoles() *poles {
	const stride, tolerance, usableError, mostPoles = 10, 1e-6, 1e-4, 60
	var radians, peaks []float64
	for i := 0; i < points; i += stride {
		radians = append(radians, 2*math.Pi*lowestHz*math.Pow(10, float64(i)/perDecade))
	}
	p := &poles{index: make([][inputs]int, len(t.voltages))}
	var responses [][]complex128
	for k, v := range t.voltages {
		for input, all := range v {
			var some []complex128
			peak := 0.0
			for i := 0; i < points; i += stride {
				some, peak = append(some, all[i]), max(peak, cmplx.Abs(all[i]))
			}
			// A response that is next to nothing may be mere rounding error.
			if p.index[k][input] = -1; peak > [inputs]float64{1e-3, 0.1, 0.1}[input] && (k < 3 || input < 2) {
				p.index[k][input], responses, peaks = len(responses), append(responses, some), append(peaks, peak)
			}
		}
	}
	var worst float64
	p.Model, worst = rational.Fit(radians, responses, tolerance, mostPoles)
	p.usable = worst < usableError
	for i, pole := range p.Poles {
		if real(pole) <= 0 {
			continue
		}
		// A fit may put a pole on the right that does next to nothing. That one is not the circuit's.
		seen := false
		for k, peak := range peaks {
			seen = seen || cmplx.Abs(p.Residues[k][i])/real(pole) > 100*max(worst, tolerance)*peak
		}
		if seen {
			p.growing = append(p.growing, pole)
			continue
		}
		for k := range peaks {
			p.Residues[k][i] = 0
		}
	}
	return p
}

func (p *poles) perAmpere(voltage int, s complex128) hybrid.Gains {
	var ohms [inputs]complex128
	for input := 1; input < inputs; input++ {
		if k := p.index[voltage][input]; k >= 0 {
			ohms[input] = p.At(k, s)
		}
	}
	return hybrid.Gains{PerAmpere: hybrid.Modes{Transverse: ohms[1], Longitudinal: ohms[2]}}
}

// CheckStability returns a [*hybrid.Oscillation] if the port has a mode that grows on the line.
func (t *Table) CheckStability(l *hybrid.Line) error {
	// The fit's error would decide on a line that is quite open, or quite shorted.
	const leakSiemens, leadOhms = 1e-5, 0.5
	p := t.fit()
	if !p.usable {
		return nil
	}
	lossy := func(siemens complex128) complex128 { return siemens/(1+siemens*leadOhms) + leakSiemens }
	zero, found := linear.Growing(func(s complex128) complex128 {
		y := l.Admittance(s)
		terminals := hybrid.Terminals{Transverse: p.perAmpere(0, s), Longitudinal: p.perAmpere(1, s)}
		determinant := terminals.Mismatch(hybrid.Modes{Transverse: lossy(y.Transverse), Longitudinal: lossy(y.Longitudinal)})
		for _, pole := range p.growing {
			determinant *= (s - pole) / (s + pole)
		}
		return determinant
	})
	if found {
		return &hybrid.Oscillation{Hz: math.Abs(imag(zero)) / (2 * math.Pi)}
	}
	return nil
}
