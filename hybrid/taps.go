package hybrid

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid/internal/minimax"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The limits of a [TapSpec].
const (
	MaxTaps = 64
	MinBits = 2
	MaxBits = 32
)

// TapSpec asks for a digital balance filter.
type TapSpec struct {
	Count  int
	RateHz float64 // at which the taps are spaced; 8000 or more
	Bits   int     // of each tap, with its sign
	Goal   Goal
	// StabilityDB is the least stability loss to keep: on the loops, open and shorted. Nil is any.
	StabilityDB *float64
}

// Taps is a transversal filter in two's complement.
type Taps struct {
	RateHz float64
	Words  []int
	// FractionBits places the point: after the sign, unless a tap has to be 1 or more.
	FractionBits int
}

// Values returns what the words stand for.
func (t Taps) Values() []float64 {
	values := make([]float64, len(t.Words))
	for i, word := range t.Words {
		values[i] = math.Ldexp(float64(word), -t.FractionBits)
	}
	return values
}

// At returns the filter's gain.
func (t Taps) At(hz float64) (gain complex128) {
	delay := cmplx.Rect(1, -2*math.Pi*hz/t.RateHz)
	for i := len(t.Words) - 1; i >= 0; i-- {
		gain = gain*delay + complex(float64(t.Words[i]), 0)
	}
	return gain * complex(math.Ldexp(1, -t.FractionBits), 0)
}

func (s TapSpec) validate() error {
	switch {
	case s.Count < 1 || s.Count > MaxTaps:
		return fmt.Errorf("%d taps are out of range; give from 1 to the limit of %d", s.Count, MaxTaps)
	case s.Bits < MinBits || s.Bits > MaxBits:
		return fmt.Errorf("%d bits are out of range; give from %d to %d", s.Bits, MinBits, MaxBits)
	case !(s.RateHz >= 8000) || math.IsInf(s.RateHz, 1):
		return fmt.Errorf("taps at %g Hz cannot cover the voice band; give 8000 or more", s.RateHz)
	case s.StabilityDB != nil && !(math.Abs(*s.StabilityDB) <= -dsp.SilenceDB):
		return errors.New("the stability loss is out of range; give from -200 to 200 dB")
	}
	return nil
}

// BestTaps designs the digital balance filter that takes the place of t.Digital,
// the same on every run. It raises the echo loss of [EchoLossIntegral], since a
// filter has freedom enough to fit the few frequencies of [EchoLoss] and miss
// those between. If no taps keep the stability loss it returns the nearest, so
// check with [Transhybrid.StabilityLoss].
func (t Transhybrid) BestTaps(loops Population, spec TapSpec) (Taps, error) {
	if err := spec.validate(); err != nil {
		return Taps{}, err
	}
	if err := t.Validate(loops); err != nil {
		return Taps{}, err
	}
	t.Digital = nil
	matched, _ := t.gains(1000)
	d := tapDesign{TapSpec: spec, unit: cmplx.Abs(matched)}
	d.weigh(t, loops.shares())
	if spec.StabilityDB == nil {
		return d.best(), nil
	}
	var taps Taps
	d.Radius = dsp.Amplitude(-*spec.StabilityDB) / d.unit
	stabilise(loops, *spec.StabilityDB, func(watches []watch) Transhybrid {
		for _, w := range watches[len(d.Residuals):] {
			gain := cmplx.Abs(t.filtered(w.hz))
			r := d.residual(w.hz, complex(gain, 0)*t.Echo(w.lineOhms, w.hz))
			floats.Scale(gain, r.Re)
			floats.Scale(gain, r.Im)
			d.Residuals = append(d.Residuals, r)
		}
		taps = d.best()
		return Transhybrid{t.Hybrid, t.Matched, taps.At, t.Filters}
	})
	return taps, nil
}

// tapDesign is the problem with taps and echoes in units of the matched gain.
type tapDesign struct {
	TapSpec
	minimax.Problem
	unit float64
}

// residual returns the filter's gain at a frequency, less an echo.
func (d *tapDesign) residual(hz float64, echo complex128) minimax.Residual {
	r := minimax.Residual{Re: make([]float64, d.Count), Im: make([]float64, d.Count), Target: echo / complex(d.unit, 0)}
	for i := range d.Count {
		r.Im[i], r.Re[i] = math.Sincos(-2 * math.Pi * hz * float64(i) / d.RateHz)
	}
	return r
}

// tapWeight is how much each hertz counts. In the band it is G.122's 1/f. On
// either side, where the codec's filters have yet to stop the echo, it is just
// enough to keep the filter from making that worse.
func tapWeight(hz float64) float64 {
	const guard = 0.01
	weight := 1 / min(max(hz, echoLowHz), echoHighHz) / math.Log(echoHighHz/echoLowHz)
	if hz < echoLowHz || hz > echoHighHz {
		return guard * weight
	}
	return weight
}

// weigh makes each loop's echo power a quadratic in the taps, by the midpoint rule.
func (d *tapDesign) weigh(t Transhybrid, loops Population) {
	const stepHz = 20.0
	d.Curvature, d.Errors = mat.NewSymDense(d.Count, nil), make([]minimax.Error, len(loops))
	for k := range loops {
		d.Errors[k].Slope = make([]float64, d.Count)
	}
	for hz := stepHz / 2; hz < 4000; hz += stepHz {
		weight, r := stepHz*tapWeight(hz), d.residual(hz, 0)
		d.Curvature.SymRankOne(d.Curvature, weight, mat.NewVecDense(d.Count, r.Re))
		d.Curvature.SymRankOne(d.Curvature, weight, mat.NewVecDense(d.Count, r.Im))
		for k, l := range loops {
			echo, e := t.Echo(l.InputImpedance(hz), hz)/complex(d.unit, 0), &d.Errors[k]
			floats.AddScaled(e.Slope, -2*weight*real(echo), r.Re)
			floats.AddScaled(e.Slope, -2*weight*imag(echo), r.Im)
			e.AtZero += weight * squared(echo)
		}
	}
	if d.Goal == MeanPower {
		mean := minimax.Error{Slope: make([]float64, d.Count)}
		for k, e := range d.Errors {
			floats.AddScaled(mean.Slope, loops[k].Weight, e.Slope)
			mean.AtZero += loops[k].Weight * e.AtZero
		}
		d.Errors = []minimax.Error{mean}
	}
}

// withRidge adds a price on the taps' own power. Nothing else holds down the
// filter's gain above 4 kHz, which large taps of opposite signs would raise.
func (d *tapDesign) withRidge(ridge float64) minimax.Problem {
	p := d.Problem
	p.Curvature = mat.NewSymDense(d.Count, nil)
	p.Curvature.CopySym(d.Curvature)
	for i := range d.Count {
		p.Curvature.SetSym(i, i, p.Curvature.At(i, i)+ridge)
	}
	return p
}

// best solves in real numbers and rounds. While rounding costs much, it tries
// again for smaller taps, and with more of the stability loss in hand.
func (d *tapDesign) best() Taps {
	const leastRidge, nearEnough = 1e-6, 1.01
	judge := d.withRidge(leastRidge)
	best, least := Taps{d.RateHz, make([]int, d.Count), d.Bits - 1}, judge.Cost(make([]float64, d.Count))
	var bound float64
	for i, try := range []struct{ ridge, inHandDB float64 }{
		{leastRidge, 0.002}, {1e-5, 0.01}, {1e-4, 0.002}, {1e-4, 0.05}, {1e-3, 0.01}, {1e-3, 0.2}, {1e-2, 0.05}, {1e-1, 0.5},
	} {
		p := d.withRidge(try.ridge)
		p.Radius *= dsp.Amplitude(-try.inHandDB)
		x := p.Solve()
		if i == 0 {
			bound = judge.Cost(x)
		}
		if taps, y := d.round(judge, x); judge.Cost(y) < least {
			best, least = taps, judge.Cost(y)
		}
		if least <= nearEnough*bound {
			break
		}
	}
	return best
}

// round returns words near x, and the point that they stand for.
func (d *tapDesign) round(p minimax.Problem, x []float64) (Taps, []float64) {
	_, wholeBits := math.Frexp(floats.Norm(x, math.Inf(1)) * d.unit)
	taps := Taps{RateHz: d.RateHz, FractionBits: d.Bits - 1 - max(wholeBits, 0)}
	step, half := math.Ldexp(1, -taps.FractionBits)/d.unit, math.Ldexp(1, d.Bits-1)
	y := p.Round(x, minimax.Lattice{Step: step, Least: -half * step, Most: (half - 1) * step})
	for _, value := range y {
		taps.Words = append(taps.Words, int(math.Round(value/step)))
	}
	return taps, y
}
