package dsp

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
)

const (
	// truncation is the share of a path's peak gain that may be left out.
	truncation = 3.16e-5
	// leastGain keeps a path that cancels, such as a perfect hybrid, from being
	// judged against its own rounding error. It rises towards 1 with the length
	// of the response, so a tail that no one could measure is not chased.
	leastGain = 1e-3

	// A straight line between rows errs by (2πf/rate)²/8; rowsPerCycle keeps it at 1e-5.
	rowsPerCycle = 702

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

// interpolationSteps returns how many rows keep the errors of a tone's images, together,
// at 1e-5 of the peak gain. A faint image needs fewer than its frequency alone would.
func (s spectrum) interpolationSteps() int {
	bend, peak := 0.0, s.peak()
	for first := 0; first < len(s.bins) && peak > 0; first += s.size {
		worst := 0.0
		for k, bin := range s.bins[first:min(first+s.size, len(s.bins))] {
			cycles := float64(first+k) / float64(s.size)
			worst = max(worst, cmplx.Abs(bin)/peak*cycles*cycles)
		}
		bend += 2 * worst // a period holds two images
	}
	top := float64(len(s.bins)) / float64(s.size)
	return int(rowsPerCycle*min(max(math.Sqrt(bend), 1), top)) + 1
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
	if rowsPerCycle*len(s.bins)/s.size+1 < steps {
		fine := s.interpolationSteps()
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
		phase.trimmed = true
		taps = newRowGrid(gridSteps, taps).taps
	}
	bank.Delay = start
	bank.Phases = slices.AppendSeq(make([][]float32, 0, rows), slices.Chunk(make([]float32, rows*len(kept)), len(kept)))
	for row, narrow := range bank.Phases {
		for k, tap := range taps(float64(row) / float64(steps)) {
			narrow[k] = float32(tap)
		}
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

func greatestDivisor(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
