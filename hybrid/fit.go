package hybrid

import (
	"math"
	"math/cmplx"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// A fit is a chain of small passive terms, each in a positive amount, so it is
// passive and causal whatever the data.
const (
	fitLowHz, fitHighHz = 8.0, 20000.0
	closeEnough         = 3e-6 // rms, in the reflection coefficient
	slowestHz           = 4.0  // of any pole, which bounds the ringing
)

type shape uint8

const (
	flat        shape = iota // R
	falling                  // C
	rising                   // L
	lowPass                  // R || C
	highPass                 // R || L
	tank                     // R || L || C
	lossyCoil                // (R + L) || C
	lossyPlates              // (R + C) || L
)

// term is a small network whose poles are at −widthHz ± j·centreHz.
type term struct {
	shape             shape
	widthHz, centreHz float64
}

func singleElements() []term { return []term{{shape: flat}, {shape: falling}, {shape: rising}} }

// network returns the term at an impedance level. Its dual has the admittance
// that it has as an impedance, both in units of referenceOhms.
func (t term) network(amount float64, dual bool) Impedance {
	// Each takes the element's impedance at 1 Hz.
	r := func(x float64) Impedance { return Resistor(referenceOhms * amount * x) }
	l := func(x float64) Impedance { return Inductor(referenceOhms * amount * x / (2 * math.Pi)) }
	c := func(x float64) Impedance { return Capacitor(1 / (referenceOhms * amount * x * 2 * math.Pi)) }
	inSeries, inParallel := Series, Parallel
	if dual {
		inSeries, inParallel = Parallel, Series
		r = func(x float64) Impedance { return Resistor(referenceOhms / (amount * x)) }
		l = func(x float64) Impedance { return Capacitor(amount * x / (referenceOhms * 2 * math.Pi)) }
		c = func(x float64) Impedance { return Inductor(referenceOhms / (amount * x * 2 * math.Pi)) }
	}
	a, b := 2*t.widthHz, t.widthHz*t.widthHz+t.centreHz*t.centreHz
	switch t.shape {
	case falling:
		return c(1)
	case rising:
		return l(1)
	case lowPass:
		return inParallel(r(1), c(t.widthHz))
	case highPass:
		return inParallel(r(1), l(1/t.widthHz))
	case tank:
		return inParallel(r(1/a), l(1/b), c(1))
	case lossyCoil:
		return inParallel(inSeries(r(a/b), l(1/b)), c(1))
	case lossyPlates:
		return inParallel(inSeries(r(a/b), c(1)), l(1/b))
	}
	return r(1)
}

// at is network(1, false).At(hz)/referenceOhms, in closed form for speed.
func (t term) at(hz float64) complex128 {
	a, b := 2*t.widthHz, t.widthHz*t.widthHz+t.centreHz*t.centreHz
	above, below := complex(0, hz), complex(b-hz*hz, a*hz)
	switch t.shape {
	case flat:
		return 1
	case falling:
		return complex(0, -1/hz)
	case rising:
		return above
	case lowPass:
		above, below = complex(t.widthHz, 0), complex(t.widthHz, hz)
	case highPass:
		below = complex(t.widthHz, hz)
	case lossyCoil:
		above = complex(a, hz)
	case lossyPlates:
		above = complex(-hz*hz*a/b, hz)
	case tank:
	}
	return above * cmplx.Conj(below) * complex(1/squared(below), 0)
}

// fitNetwork fits both the impedance and the admittance, and keeps the better.
func fitNetwork(samples []sample) Impedance {
	samples = thinned(samples)
	var networks [2]Impedance
	var costs [2]float64
	var both sync.WaitGroup
	for i := range networks {
		both.Go(func() { networks[i], costs[i] = newFitter(samples, i == 1).fit() })
	}
	both.Wait()
	if costs[1] < costs[0] {
		return networks[1]
	}
	return networks[0]
}

// thinned keeps at most about 300 samples, most of them below 4 kHz.
func thinned(samples []sample) []sample {
	var kept []sample
	next := fitLowHz
	for _, s := range samples {
		if s.hz < next || s.hz > fitHighHz {
			continue
		}
		kept = append(kept, s)
		if next = s.hz + min(16, s.hz/8); s.hz > 4000 {
			next = s.hz + (s.hz-3800)/12
		}
	}
	return kept
}

// emphasis lets data outside the band guide the fit without spoiling it.
func emphasis(hz float64) float64 {
	if hz < 100 || hz > 4000 {
		return 0.02
	}
	return 1
}

type fitter struct {
	mixture
	samples []sample
	dual    bool
	weights []float64
	values  float64 // how many real numbers the data is worth
}

func newFitter(samples []sample, dual bool) *fitter {
	f := &fitter{samples: samples, dual: dual}
	for _, s := range samples {
		reflection := s.reflection
		if dual {
			reflection = -reflection
		}
		// With z = (1 + Γ)/(1 − Γ), this weight turns an error in z into one in Γ.
		gap := 1 - reflection
		weight := emphasis(s.hz) * squared(gap) / 2
		target := (1 + reflection) * cmplx.Conj(gap) * complex(emphasis(s.hz)/2, 0)
		f.weights, f.residual = append(f.weights, weight), append(f.residual, real(target), imag(target))
		f.values += 2 * emphasis(s.hz)
	}
	return f
}

// fit offers ever narrower resonances, and returns the network of least cost.
func (f *fitter) fit() (best Impedance, least float64) {
	terms := singleElements()
	for hz := slowestHz; hz < 10*fitHighHz; hz *= math.Sqrt2 {
		terms = append(terms, term{shape: lowPass, widthHz: hz}, term{shape: highPass, widthHz: hz})
	}
	pool := f.candidates(terms)
	least = math.Inf(1)
	for widthHz := 6400.0; widthHz > 10; widthHz /= 2 {
		f.grow(pool, 30)
		for step := 0.25; step > 0.002 && (step > 0.1 || len(f.members) < 24); step /= 2 {
			f.grow(f.candidates(f.neighbours(step)), 4)
		}
		z := f.network()
		if cost := f.cost(z); cost < least {
			best, least = z, cost
		}
		terms = terms[:0]
		for hz := widthHz / 2; hz < 4400+4*widthHz; hz += widthHz / 2 {
			terms = append(terms, term{lossyCoil, widthHz / 2, hz}, term{lossyPlates, widthHz / 2, hz})
		}
		if f.misfit() <= f.enough() {
			break
		}
		pool = append(pool, f.candidates(terms)...)
	}
	return best, least
}

func (f *fitter) enough() float64 { return closeEnough * closeEnough * f.values / 2 }

// grow admits only terms that explain more than they would of pure noise.
func (f *fitter) grow(pool []candidate, searches int) {
	f.improve(pool, f.enough(), 1/f.values, searches)
}

// neighbours returns terms a step away from each member, so that poles can move.
func (f *fitter) neighbours(step float64) []term {
	terms := singleElements()
	for _, m := range f.members {
		for _, by := range []float64{-step, step} {
			if m.shape >= lowPass {
				terms = append(terms, term{m.shape, m.widthHz * math.Exp(by), m.centreHz})
			}
			if m.shape >= tank {
				terms = append(terms, term{m.shape, m.widthHz, math.Abs(m.centreHz + by*m.widthHz)})
			}
		}
		if m.shape > tank {
			terms = append(terms, term{tank, m.widthHz, m.centreHz})
		}
	}
	return terms
}

// allows refuses a term that would ring for long, or hide between two samples.
func (f *fitter) allows(t term) bool {
	switch {
	case t.shape < lowPass:
		return true
	case t.shape == lowPass:
		return t.widthHz >= slowestHz
	case t.shape == highPass: // a load slows this pole down
		return t.widthHz >= 8*slowestHz
	}
	above := sort.Search(len(f.samples), func(i int) bool { return f.samples[i].hz >= t.centreHz })
	gapHz := f.samples[0].hz
	if above == len(f.samples) {
		gapHz = max(t.centreHz-f.samples[above-1].hz, 200)
	} else if above > 0 {
		gapHz = f.samples[above].hz - f.samples[above-1].hz
	}
	return t.widthHz >= max(gapHz/2, 2*slowestHz)
}

func (f *fitter) candidates(terms []term) []candidate {
	var all []candidate
	for _, t := range terms {
		if !f.allows(t) {
			continue
		}
		column := make([]float64, 2*len(f.samples))
		for i, s := range f.samples {
			z := t.at(s.hz)
			column[2*i], column[2*i+1] = f.weights[i]*real(z), f.weights[i]*imag(z)
		}
		if length := math.Sqrt(floats.Dot(column, column)); length > 0 {
			floats.Scale(1/length, column)
			all = append(all, candidate{t, column, length})
		}
	}
	return all
}

func (f *fitter) network() Impedance {
	var parts []Impedance
	for i, m := range f.members {
		amount := f.amounts[i] / m.length
		if f.amounts[i] < closeEnough/100 {
			continue
		}
		if m.shape == falling && amount < 2*slowestHz { // so large a capacitor would take seconds to charge
			m.term, amount = term{shape: lowPass, widthHz: slowestHz}, amount/slowestHz
		}
		parts = append(parts, m.network(amount, f.dual))
	}
	if f.dual {
		return Parallel(parts...)
	}
	return Series(parts...)
}

// cost is the Bayesian information criterion: a term must earn its place, or
// the fit would follow noise.
func (f *fitter) cost(z Impedance) float64 {
	misfit := f.enough()
	for _, s := range f.samples {
		misfit += squared(Reflection(z.At(s.hz), referenceOhms)-s.reflection) * emphasis(s.hz) * emphasis(s.hz)
	}
	return f.values*math.Log(misfit) + 2*float64(len(f.members))*math.Log(f.values)
}
