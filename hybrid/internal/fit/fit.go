// Package fit follows a measured impedance with a chain of small passive terms,
// each in a positive amount, so the model is passive and causal whatever the data.
package fit

import (
	"math"
	"math/cmplx"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"
)

const (
	// LowHz is the lowest sample that is fitted.
	LowHz = 8.0
	// HighHz is the highest.
	HighHz = 20000.0
	// ReferenceOhms is what samples and their errors are referred to.
	ReferenceOhms = 600

	closeEnough = 3e-6 // rms, in the reflection coefficient
	slowestHz   = 4.0  // of any pole, which bounds the ringing
)

// Sample is a measurement at one frequency. Unlike an impedance, its reflection
// coefficient is finite for an open circuit.
type Sample struct {
	Hz         float64
	Reflection complex128
}

// Reflection refers a finite impedance to [ReferenceOhms].
func Reflection(ohms complex128) complex128 { return 2*(ohms/(ReferenceOhms+ohms)) - 1 }

// Network fits both the impedance and the admittance, and builds the better.
func Network[Z any](samples []Sample, parts Parts[Z]) Z {
	samples = thinned(samples)
	var models [2][]portion
	var costs [2]float64
	var both sync.WaitGroup
	for i := range models {
		both.Go(func() { models[i], costs[i] = newFitter(samples, i == 1).fit() })
	}
	both.Wait()
	model, dual, join := models[0], costs[1] < costs[0], parts.Series
	if dual {
		model, join = models[1], parts.Parallel
	}
	networks := make([]Z, len(model))
	for i, p := range model {
		networks[i] = parts.network(p.term, p.amount, dual)
	}
	return join(networks...)
}

// thinned keeps at most about 300 samples, most of them below 4 kHz.
func thinned(samples []Sample) []Sample {
	var kept []Sample
	next := LowHz
	for _, s := range samples {
		if s.Hz < next || s.Hz > HighHz {
			continue
		}
		kept = append(kept, s)
		if next = s.Hz + min(16, s.Hz/8); s.Hz > 4000 {
			next = s.Hz + (s.Hz-3800)/12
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
	samples []Sample
	dual    bool
	weights []float64
	values  float64 // how many real numbers the data is worth
}

func newFitter(samples []Sample, dual bool) *fitter {
	f := &fitter{samples: samples, dual: dual}
	for _, s := range samples {
		reflection := s.Reflection
		if dual {
			reflection = -reflection
		}
		// With z = (1 + Γ)/(1 − Γ), this weight turns an error in z into one in Γ.
		gap := 1 - reflection
		weight := emphasis(s.Hz) * squared(gap) / 2
		target := (1 + reflection) * cmplx.Conj(gap) * complex(emphasis(s.Hz)/2, 0)
		f.weights, f.residual = append(f.weights, weight), append(f.residual, real(target), imag(target))
		f.values += 2 * emphasis(s.Hz)
	}
	return f
}

// fit offers ever narrower resonances, and returns the model of least cost.
func (f *fitter) fit() (best []portion, least float64) {
	terms := singleElements()
	for hz := slowestHz; hz < 10*HighHz; hz *= math.Sqrt2 {
		terms = append(terms, term{shape: lowPass, widthHz: hz}, term{shape: highPass, widthHz: hz})
	}
	pool := f.candidates(terms)
	least = math.Inf(1)
	for widthHz := 6400.0; widthHz > 10; widthHz /= 2 {
		f.grow(pool, 30)
		for step := 0.25; step > 0.002 && (step > 0.1 || len(f.members) < 24); step /= 2 {
			f.grow(f.candidates(f.neighbours(step)), 4)
		}
		model := f.model()
		if cost := f.cost(model); cost < least {
			best, least = model, cost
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
	above := sort.Search(len(f.samples), func(i int) bool { return f.samples[i].Hz >= t.centreHz })
	gapHz := f.samples[0].Hz
	if above == len(f.samples) {
		gapHz = max(t.centreHz-f.samples[above-1].Hz, 200)
	} else if above > 0 {
		gapHz = f.samples[above].Hz - f.samples[above-1].Hz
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
			z := t.at(s.Hz)
			column[2*i], column[2*i+1] = f.weights[i]*real(z), f.weights[i]*imag(z)
		}
		if length := math.Sqrt(floats.Dot(column, column)); length > 0 {
			floats.Scale(1/length, column)
			all = append(all, candidate{t, column, length})
		}
	}
	return all
}

// portion is a term of a model.
type portion struct {
	term
	amount float64
}

func (f *fitter) model() (model []portion) {
	for i, m := range f.members {
		amount := f.amounts[i] / m.length
		if f.amounts[i] < closeEnough/100 {
			continue
		}
		if m.shape == falling && amount < 2*slowestHz { // so large a capacitor would take seconds to charge
			m.term, amount = term{shape: lowPass, widthHz: slowestHz}, amount/slowestHz
		}
		model = append(model, portion{m.term, amount})
	}
	return model
}

// cost is the Bayesian information criterion: a term must earn its place, or
// the fit would follow noise.
func (f *fitter) cost(model []portion) float64 {
	misfit := f.enough()
	for _, s := range f.samples {
		var sum complex128
		for _, p := range model {
			sum += complex(p.amount, 0) * p.at(s.Hz)
		}
		reflection := (sum - 1) / (sum + 1)
		if f.dual {
			reflection = -reflection
		}
		misfit += squared(reflection-s.Reflection) * emphasis(s.Hz) * emphasis(s.Hz)
	}
	return f.values*math.Log(misfit) + 2*float64(len(f.members))*math.Log(f.values)
}

func squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
