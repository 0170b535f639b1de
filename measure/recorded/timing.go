package recorded

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure/internal/stats"
	"gonum.org/v1/gonum/dsp/fourier"
)

// mark is a timing mark in a recording.
type mark struct {
	seen    bool
	seconds float64 // when it starts, on the recording's clock
	sign    float64 // against the other marks
}

// timing ties a recording's clock to the stimulus's.
type timing struct {
	marks []mark
	// stretch is the recording's seconds in one of the stimulus.
	stretch float64
	// scatterSeconds is the usual error of a mark.
	scatterSeconds float64
	// markPower is the mean square of a chirp.
	markPower float64
}

// A mark is cut out with some of its silence on each side.
const cutFrames, cutLeadFrames = 512, 64

// newTiming times each mark against the clearest one. All have passed through the
// same circuit, so its phase drops out, and they are timed to a microsecond.
func newTiming(frames []float32, l likeness, foundMs []int, p *programme) timing {
	fft, cut := fourier.NewFFT(cutFrames), make([]float64, cutFrames)
	spectrum := func(ms int) []complex128 {
		clear(cut)
		for i := range chirpFrames + 2*cutLeadFrames {
			if k := ms*framesPerMs - cutLeadFrames + i; k >= 0 && k < len(frames) {
				cut[i] = float64(frames[k]) * fade(float64(i)/channel.FrameRateHz, float64(chirpFrames+2*cutLeadFrames)/channel.FrameRateHz)
			}
		}
		return fft.Coefficients(nil, cut)
	}
	seen := slices.DeleteFunc(slices.Clone(foundMs), func(ms int) bool { return ms == lost })
	clearest := slices.MaxFunc(seen, func(a, b int) int { return cmp.Compare(l[a], l[b]) })
	reference := spectrum(clearest)
	t := timing{marks: make([]mark, len(foundMs)), markPower: variance(frames[clearest*framesPerMs:][:chirpFrames])}
	var fits []float64
	for i, ms := range foundMs {
		if fits = append(fits, 0); ms != lost {
			lag, sign, fit := lagBetween(spectrum(ms), reference)
			t.marks[i], fits[i] = mark{true, (float64(ms*framesPerMs) + lag) / channel.FrameRateHz, sign}, fit
		}
	}
	// A mark that a dropout or a move has cut into is not to be timed by.
	usual := stats.Quantile(slices.DeleteFunc(slices.Clone(fits), func(fit float64) bool { return fit == 0 }), 0.5)
	for i, fit := range fits {
		t.marks[i].seen = t.marks[i].seen && 1-fit < 5*(1-usual)+0.05
	}
	t.findClock(p)
	return t
}

// lagBetween returns how many frames one spectrum is behind another, its sign, and
// the share of its power that the other then explains.
func lagBetween(x, reference []complex128) (lagFrames, sign, fit float64) {
	const low, high = chirpLowHz * cutFrames / channel.FrameRateHz, chirpHighHz * cutFrames / channel.FrameRateHz
	var cross []complex128
	var xPower, referencePower float64
	for k := low; k <= high; k++ {
		cross, xPower, referencePower = append(cross, x[k]*cmplx.Conj(reference[k])), xPower+power(x[k]), referencePower+power(reference[k])
	}
	at := func(lag float64) (sum complex128) {
		turn, step := cmplx.Rect(1, 2*math.Pi*low*lag/cutFrames), cmplx.Rect(1, 2*math.Pi*lag/cutFrames)
		for _, z := range cross {
			sum, turn = sum+z*turn, turn*step
		}
		return sum
	}
	best := 0.0
	for lag := -4.0 * framesPerMs; lag <= 4*framesPerMs; lag += 0.125 {
		if size := real(at(lag)); math.Abs(size) > math.Abs(best) {
			lagFrames, best = lag, size
		}
	}
	const step = 0.05
	for range 2 {
		before, here, after := real(at(lagFrames-step)), real(at(lagFrames)), real(at(lagFrames+step))
		if bend := 2*here - before - after; bend*best > 0 {
			lagFrames += min(max(step*(after-before)/(2*bend), -0.125), 0.125)
		}
	}
	return lagFrames, math.Copysign(1, best), power(at(lagFrames)) / (xPower*referencePower + 1e-300)
}

// findClock takes the mean pace between neighbours, leaving out the moves.
func (t *timing) findClock(p *programme) {
	var sent, heard, paces []float64
	last := -1
	for i, m := range t.marks {
		if !m.seen {
			continue
		}
		if last >= 0 {
			sent, heard = append(sent, p.marks[i]-p.marks[last]), append(heard, m.seconds-t.marks[last].seconds)
			paces = append(paces, heard[len(heard)-1]/sent[len(sent)-1])
		}
		last = i
	}
	pace, errors := stats.Quantile(paces, 0.5), make([]float64, len(paces))
	for i := range errors {
		errors[i] = math.Abs(heard[i] - pace*sent[i])
	}
	t.scatterSeconds = stats.Quantile(errors, 0.5)
	var allSent, allHeard float64
	for i, e := range errors {
		if !t.isMove(e) {
			allSent, allHeard = allSent+sent[i], allHeard+heard[i]
		}
	}
	t.stretch = allHeard / allSent
}

// isMove tells a step in the delay from the marks' scatter and a clock's wander.
func (t *timing) isMove(seconds float64) bool { return math.Abs(seconds) > 10*t.scatterSeconds+10e-6 }

// lag is when the stimulus would have started, going by one mark.
func (t *timing) lag(p *programme, i int) float64 { return t.marks[i].seconds - t.stretch*p.marks[i] }

// label reads the marks' signs by majority. It is false if a bit was never seen.
func (t *timing) label() (l label, ok bool) {
	var votes [labelBits]float64
	upright := 0.0
	for i, m := range t.marks {
		if m.seen {
			votes[i%labelBits] += m.sign
		}
	}
	for _, vote := range votes[:uprightBits] {
		upright += vote
	}
	word := 0
	for bit, vote := range votes {
		if vote*upright < 0 {
			word |= 1 << bit
		}
	}
	return label{version: word >> uprightBits & 15, rateKHz: word >> 8}, word&(1<<uprightBits-1) == 0 && !slices.Contains(votes[uprightBits:], 0)
}

// dropMisread loses the marks near one whose sign is wrong: they are not the marks that they seem.
func (t *timing) dropMisread(l label) {
	const reach = 2
	upright := 0.0
	for i, m := range t.marks {
		upright += m.sign * l.sign(i)
	}
	for i, m := range slices.Clone(t.marks) {
		for k := max(i-reach, 0); m.seen && m.sign*l.sign(i)*upright < 0 && k <= min(i+reach, len(t.marks)-1); k++ {
			t.marks[k].seen = false
		}
	}
}

func variance(samples []float32) float64 {
	mean, n := 0.0, float64(max(len(samples), 1))
	for _, x := range samples {
		mean += float64(x) / n
	}
	return max(stats.SumOfSquares(samples)/n-mean*mean, 0)
}
