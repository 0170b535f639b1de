package echo

import (
	"math"

	"github.com/tipring/tipring/internal/kernel"
)

// order is that of the all-pole models of spectra.
const order = kernel.Lanes - 1

// correlation is an autocorrelation, by lag. Lag 0 is a power.
type correlation [order + 1]float64

// window is half a sine whose squares sum to 1.
var window = func() []float32 {
	w := kernel.Aligned(block)
	for i := range w {
		s := math.Sin(math.Pi * (float64(i) + 0.5) / block)
		w[i] = float32(s * math.Sqrt(2.0/block))
	}
	return w
}()

// measure sets r to the autocorrelation of a block.
func (r *correlation) measure(x []float32) {
	var windowed [block + order]float32
	var sums [order + 1]float32
	copy(windowed[:], x)
	kernel.Multiply(windowed[:block], window)
	kernel.Filter(sums[:], windowed[:block], windowed[:], 1, false)
	for lag, sum := range sums {
		r[lag] = float64(sum)
	}
}

// blend sets r to keep·r + gain·other.
func (r *correlation) blend(keep, gain float64, other *correlation) {
	for lag := range r {
		r[lag] = keep*r[lag] + gain*other[lag]
	}
}

// whitener returns the prediction-error filter, and the power of its output
// (Levinson and Durbin). White noise of the given power is added first.
func (r *correlation) whitener(white float64) (a [order + 1]float64, power float64) {
	a[0], power = 1, r[0]+white
	for m := 1; m <= order; m++ {
		var even, odd float64 // which need not wait for each other; a[m] is still 0
		for i := 0; i < m; i += 2 {
			even, odd = even+a[i]*r[m-i], odd+a[i+1]*r[m-i-1]
		}
		k := (even + odd) * (-1 / power)
		for i, j := 0, m; i <= j; i, j = i+1, j-1 {
			a[i], a[j] = a[i]+k*a[j], a[j]+k*a[i]
		}
		power *= 1 - k*k
	}
	return a, power
}

// farEnd describes the received signal over the blocks that the tail reaches.
type farEnd struct {
	spectrum   correlation
	mean, peak float64 // of the blocks' powers

	spectra []correlation
	stale   []bool // not yet measured
	powers  []float64
	oldest  int
}

func newFarEnd(taps int) farEnd {
	blocks := (taps+block-1)/block + 1
	return farEnd{spectra: make([]correlation, blocks), stale: make([]bool, blocks), powers: make([]float64, blocks)}
}

func (f *farEnd) add(power float64) {
	f.powers[f.oldest], f.stale[f.oldest] = power, true
	if f.oldest++; f.oldest == len(f.powers) {
		f.oldest = 0
	}
	f.peak = 0
	for _, p := range f.powers {
		if p > f.peak {
			f.peak = p
		}
	}
}

// survey finds the spectrum and the mean power of the blocks that a span of taps meets.
// history ends with the latest block, and reaches as far back as the oldest.
func (f *farEnd) survey(history []float32, width int, s span) {
	latest, earliest := (width-s.to)/block, min((width-s.from+block-1)/block, len(f.powers)-1)
	f.spectrum, f.mean = correlation{}, 1e-3*quiet
	share := 1 / float64(earliest-latest+1)
	for age := latest; age <= earliest; age++ {
		i := (f.oldest - 1 - age + len(f.powers)) % len(f.powers)
		if f.stale[i] {
			f.spectra[i].measure(history[len(history)-(age+1)*block:][:block])
			f.stale[i] = false
		}
		f.spectrum.blend(1, share, &f.spectra[i])
		f.mean += share * f.powers[i]
	}
}
