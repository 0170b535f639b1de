package dsp

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	// truncation is the share of a path's peak gain that may be left out.
	truncation = 3.16e-5
	// leastGain keeps a path that cancels, such as a perfect hybrid, from being
	// judged against its own rounding error. It rises towards 1 with the length
	// of the response, so a tail that no one could measure is not chased.
	leastGain = 1e-3

	// An impulse response is found from one period of its periodic extension.
	shortestPeriodSeconds = 0.06
	longestPeriodSeconds  = 4
	// A response that outlasts fitPeriodSeconds is searched for slow poles.
	fitPeriodSeconds = 0.1
)

// compile doubles the period until the impulse response dies away inside it.
func compile(spec PathSpec) (*Path, error) {
	bandRateHz := spec.bandRateHz()
	known, fitted := spec.findModes(bandRateHz), false
	floor := leastGain
	size := 1 << int(math.Ceil(math.Log2((shortestPeriodSeconds+spec.LatencySeconds)*float64(spec.InRateHz))))
	var whole spectrum
	for ; size <= 2*longestPeriodSeconds*spec.InRateHz; size *= 2 {
		whole = spec.sample(whole.bins, bandRateHz, size)
		whole.modes = known
		peak := whole.peak()
		if math.IsNaN(peak) || peak > 1e9 {
			return nil, errors.New("the network has no finite response; add resistance where it resonates or is shorted")
		}
		budget := truncation * max(peak, floor)
		floor = min(4*floor, 1)
		if path, err := whole.path(budget); !errors.Is(err, ErrRinging) {
			return path, err
		}
		if fitted || float64(size) < fitPeriodSeconds*float64(spec.InRateHz) {
			continue
		}
		if slow := spec.slowModes(); len(slow) > 0 {
			known = append(slices.DeleteFunc(known, func(m mode) bool { return cmplx.Abs(m.growth)*float64(spec.InRateHz) < 2*math.Pi*slowHz }), slow...)
			whole.modes = known
			if path, err := whole.path(budget); !errors.Is(err, ErrRinging) {
				return path, err
			}
		}
		fitted = true
	}
	return nil, ErrRinging
}

// bandRateHz is the rate whose band limit bounds the path.
func (spec PathSpec) bandRateHz() int {
	switch {
	case !spec.Images && !spec.Aliases:
		return min(spec.InRateHz, spec.OutRateHz)
	case !spec.Images:
		return spec.InRateHz
	case !spec.Aliases:
		return spec.OutRateHz
	}
	// Between two converters every image aliases back. Follow the images until
	// the network has all but removed them.
	peak := func(lowHz, highHz float64) (gain float64) {
		for hz := lowHz; hz < highHz; hz *= 1.07 {
			gain = max(gain, cmplx.Abs(spec.Response(hz)))
		}
		return gain
	}
	rate := float64(max(spec.InRateHz, spec.OutRateHz))
	negligible := truncation / 16 * max(peak(rate/32, rate/2), leastGain)
	images := 4.0
	for images < 128 && peak(passEdge*images*rate, 2*images*rate) > negligible {
		images *= 2
	}
	return int(images * rate)
}

// spectrum is a band-limited, delayed response at multiples of InRateHz/size.
type spectrum struct {
	spec  PathSpec
	size  int
	bins  []complex128
	modes modes // that are thought to be in it
}

// sample takes every other bin from coarser, the bins of half the size, if it has them.
func (spec PathSpec) sample(coarser []complex128, bandRateHz, size int) spectrum {
	stepHz := float64(spec.InRateHz) / float64(size)
	bins := make([]complex128, int(stopEdge*float64(bandRateHz)/stepHz)+1)
	for k := range bins {
		if k%2 == 0 && k/2 < len(coarser) {
			bins[k] = coarser[k/2]
			continue
		}
		hz := max(float64(k)*stepHz, nearDCHz)
		bins[k] = spec.Response(hz) * cmplx.Rect(bandLimit(hz, bandRateHz), -2*math.Pi*hz*spec.LatencySeconds)
	}
	return spectrum{spec: spec, size: size, bins: bins}
}

// nearDCHz stands in for 0 Hz, where a capacitor's impedance is not finite.
const nearDCHz = 1e-9

func (s spectrum) peak() (gain float64) {
	for _, bin := range s.bins {
		gain = max(gain, real(bin)*real(bin)+imag(bin)*imag(bin))
	}
	return math.Sqrt(gain)
}

// path runs the spectrum's modes as recursions if that works, and all else as a FIR.
func (s spectrum) path(budget float64) (*Path, error) {
	if ms := s.modes.audible(budget); len(ms) > 0 {
		if bank, err := s.bank(ms, budget/2); err == nil {
			up, down := bank.ratio()
			head, err := NewPolyphase(bank)
			return &Path{head, newResonators(ms, len(bank.Phases[0]), up, down)}, err
		}
	}
	head, err := s.fir(budget)
	return &Path{head: head}, err
}

func (s spectrum) fir(budget float64) (*FIR, error) {
	bank, err := s.bank(nil, budget)
	if err != nil {
		return nil, err
	}
	return NewPolyphase(bank)
}

// bank cuts the impulse response where its ends, less the modes, sum to less than budget.
func (s spectrum) bank(ms modes, budget float64) (Bank, error) {
	bank := Bank{InRateHz: s.spec.InRateHz, OutRateHz: s.spec.OutRateHz}
	steps, _ := bank.ratio()
	rows := steps
	// A straight line between rows errs by (2πf/rate)²/8; this keeps it at 1e-5.
	if fine := 702*len(s.bins)/s.size + 1; fine < steps {
		bank.Interpolate, steps, rows = true, fine, fine+1
	}
	surveySteps, surveyRows := steps, rows
	gridSteps := gridPerCycle*len(s.bins)/s.size + 1
	onGrid := int64(rows)*int64(s.size+len(s.bins)) > mostDirectWork && rows > gridSteps+gridPoints
	if onGrid {
		surveySteps, surveyRows, budget = gridSteps, gridSteps+1, budget*gridPeak
	}

	phase := newPhaser(s, ms.cancelling(s.size))
	envelope := make([]float64, s.size)
	start, end := 0, 0
	for row := range surveyRows {
		for k, tap := range phase.taps(float64(row) / float64(surveySteps)) {
			envelope[k] = max(envelope[k], math.Abs(tap))
		}
		if row > 0 && row < surveyRows-1 {
			continue
		}
		// The last quarter holds whatever precedes time zero or wraps around.
		if start, end = trim(envelope, budget); end > s.size*3/4 {
			return bank, ErrRinging
		}
	}
	if len(ms) > 0 {
		start = 0 // what is left may be faint there, but the modes are not
	}

	kept := make([]float64, end-start)
	taps := func(offset float64) []float64 {
		copy(kept, phase.taps(offset)[start:])
		ms.add(kept, offset)
		return kept
	}
	if onGrid {
		taps = newRowGrid(gridSteps, taps).taps
	}
	bank.Delay = start
	for row := range rows {
		narrow := make([]float32, end-start)
		for k, tap := range taps(float64(row) / float64(steps)) {
			narrow[k] = float32(tap)
		}
		bank.Phases = append(bank.Phases, narrow)
	}
	return bank, nil
}

// trim spends a quarter of the budget on the front and the rest on the back.
func trim(envelope []float64, budget float64) (start, end int) {
	dropped := 0.0
	for start < len(envelope)/2 && dropped+envelope[start] < budget/4 {
		dropped += envelope[start]
		start++
	}
	end = len(envelope)
	for end > start+1 && dropped+envelope[end-1] < budget {
		dropped += envelope[end-1]
		end--
	}
	return start, end
}

// phaser samples an impulse response at the input rate, at any offset.
type phaser struct {
	spectrum
	added  modes
	fft    *fourier.FFT
	folded []complex128
	out    []float64
	offset float64 // that out holds
}

func newPhaser(s spectrum, added modes) *phaser {
	return &phaser{s, added, fourier.NewFFT(s.size), make([]complex128, s.size/2+1), make([]float64, s.size), math.NaN()}
}

// taps returns the response at offset, offset+1, … input samples. Sampling
// folds the spectrum, so one short transform serves however wide the band is.
func (p *phaser) taps(offset float64) []float64 {
	if offset == p.offset {
		return p.out
	}
	p.offset = offset
	clear(p.folded)
	n := p.size
	turn, step := complex(1/float64(n), 0), cmplx.Rect(1, 2*math.Pi*offset/float64(n))
	p.folded[0] = complex(real(p.bins[0]*turn), 0)
	for k := 1; k < len(p.bins); k++ {
		turn *= step
		v := p.bins[k] * turn
		if at := k & (n - 1); at <= n/2 {
			p.folded[at] += v
		}
		if at := -k & (n - 1); at <= n/2 {
			p.folded[at] += cmplx.Conj(v)
		}
	}
	p.added.add(p.fft.Sequence(p.out, p.folded), offset)
	return p.out
}

func greatestDivisor(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
