package dsp

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/internal/fft"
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
	for ; size <= 2*longestPeriodSeconds*spec.InRateHz; size *= 2 {
		whole := spec.sample(bandRateHz, size)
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
			memory := max(float64(len(bank.Phases[0])), ms.lifetime(budget/16)) / float64(s.spec.InRateHz)
			return &Path{head, newResonators(ms, len(bank.Phases[0]), up, down), memory}, err
		}
	}
	bank, err := s.bank(nil, budget)
	if err != nil {
		return nil, err
	}
	head, err := NewPolyphase(bank)
	return &Path{head: head, memory: float64(bank.Delay+len(bank.Phases[0])) / float64(s.spec.InRateHz)}, err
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
	// The rows are kept for the second look, unless they are too many.
	phase.keeping = surveyRows*s.size <= 1<<21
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
	added          modes
	wide           *fourier.FFT
	places, folded []complex128
	out            []float64
	keeping        bool
	kept           map[float64][]float64 // by offset
}

func newPhaser(s spectrum, added modes) *phaser {
	return &phaser{s, added, nil, make([]complex128, s.size), make([]complex128, s.size/2+1), make([]float64, s.size), false, map[float64][]float64{}}
}

// taps returns the response at offset, offset+1, … input samples. Sampling
// folds the spectrum, so one short transform serves however wide the band is.
func (p *phaser) taps(offset float64) []float64 {
	if row, ok := p.kept[offset]; ok {
		return row
	}
	clear(p.folded)
	n := p.size
	// Bins that are a period apart differ by a whole turn of the offset, so they are summed
	// first. That leaves one rotation for each place.
	clear(p.places)
	turn, step := complex(1/float64(n), 0), cmplx.Rect(1, 2*math.Pi*offset)
	for period := range slices.Chunk(p.bins, n) {
		for k, bin := range period {
			p.places[k] += bin * turn
		}
		turn *= step
	}
	p.places[0] -= p.bins[0] / complex(2*float64(n), 0) // it has no mirror image
	turn, step = 1, cmplx.Rect(1, 2*math.Pi*offset/float64(n))
	for k, sum := range p.places {
		v := sum * turn
		if turn *= step; k <= n/2 {
			p.folded[k] += v
		}
		if at := -k & (n - 1); at <= n/2 {
			p.folded[at] += cmplx.Conj(v)
		}
	}
	p.added.add(p.transform(), offset)
	if p.keeping {
		p.kept[offset] = slices.Clone(p.out)
	}
	return p.out
}

// transform takes float32 where its rounding, summed over the taps, is about a tenth of the truncation.
func (p *phaser) transform() []float64 {
	const longestNarrow = 1024
	if p.size <= longestNarrow && len(p.added) == 0 {
		for k, tap := range fft.Signal(p.folded) {
			p.out[k] = float64(tap)
		}
		return p.out
	}
	if p.wide == nil {
		p.wide = fourier.NewFFT(p.size)
	}
	return p.wide.Sequence(p.out, p.folded)
}

func greatestDivisor(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
