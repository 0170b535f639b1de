package measure

import (
	"math"
	"math/cmplx"
	"sync"
	"sync/atomic"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/kernel"
	"gonum.org/v1/gonum/dsp/window"
)

// Recording is a stretch of samples with its calibration.
type Recording struct {
	Samples []float32
	RateHz  int
	Peak    float64 // of a 0 dBm0 sine
	// StartSeconds is the time of the first sample, from when the signal began.
	StartSeconds float64
	// ClockPPM is how much faster than RateHz the samples were taken, by the generator's clock.
	ClockPPM float64
}

func (r Recording) trueRateHz() float64 { return float64(r.RateHz) * (1 + r.ClockPPM/1e6) }

// Level returns the mean power of all frequencies, in dBm0.
func (r Recording) Level() float64 {
	sum := 0.0
	for _, x := range r.Samples {
		sum += float64(x) * float64(x)
	}
	if sum == 0 {
		return dsp.SilenceDB
	}
	return dsp.PowerDB(2 * sum / float64(len(r.Samples)) / (r.Peak * r.Peak))
}

// PeakSeconds returns the time of the greatest sample.
func (r Recording) PeakSeconds() float64 {
	peak := 0
	for i, x := range r.Samples {
		if x*x > r.Samples[peak]*r.Samples[peak] {
			peak = i
		}
	}
	return r.StartSeconds + float64(peak)/r.trueRateHz()
}

// Phasor is a tone as a selective meter sees it.
type Phasor struct {
	// Value is 1 for a 0 dBm0 sine in phase with the generator's.
	Value complex128
	// Noise is the rms error of Value.
	Noise float64
}

// Level returns the tone's level in dBm0. Within 10 dB of the noise, it is at
// the floor, and it never reads below the noise.
func (p Phasor) Level() Reading {
	size := cmplx.Abs(p.Value)
	return Reading{dsp.AmplitudeDB(max(size, p.Noise)), size <= math.Sqrt(10)*p.Noise}
}

// Minus returns the difference from another tone, as a bridge gives it.
func (p Phasor) Minus(value complex128) Phasor { return Phasor{p.Value - value, p.Noise} }

// LevelAt is the selective level meter: the level of one frequency in dBm0.
func (r Recording) LevelAt(hz float64) Reading { return r.Select(hz).Level() }

// meterRange is the least error of a phasor, as a share of its size: the
// engine's filters are no better.
const meterRange = 1e-5

// Select measures one frequency. Tones more than four cycles of the recording
// away are 92 dB down; the noise is read from just beyond that, on both sides.
func (r Recording) Select(hz float64) Phasor {
	if len(r.Samples) < 2 || r.Peak == 0 {
		return Phasor{}
	}
	w := blackmanHarris(len(r.Samples))
	omega, bin := 2*math.Pi*hz/r.trueRateHz(), 2*math.Pi/float64(len(r.Samples))
	sums := demodulate(r.Samples, w.weights, [5]float64{omega, omega - 7*bin, omega - 5*bin, omega + 5*bin, omega + 7*bin})
	scale := 2 / (w.sum * r.Peak)
	noise := 0.0
	for _, sum := range sums[1:] {
		noise += (real(sum)*real(sum) + imag(sum)*imag(sum)) / 4
	}
	// A quarter turn makes a sine, not a cosine, the reference.
	value := sums[0] * cmplx.Rect(scale, math.Pi/2-2*math.Pi*hz*r.StartSeconds)
	return Phasor{value, max(math.Sqrt(noise)*scale, meterRange*cmplx.Abs(value))}
}

// demodulate returns Σ w[n]·x[n]·e^(−jωn) for five ω. Each is a short row of taps, which
// the FIR kernel slides over the signal a span at a time.
func demodulate(x, w []float32, omegas [5]float64) (sums [5]complex128) {
	span := longestSpan
	if len(x) <= mostSpans*longestSpan/2 {
		span /= 2
	}
	room := demodulators.Get().(*demodulator)
	defer demodulators.Put(room)
	var steps [len(omegas)]complex128
	for k, omega := range omegas {
		steps[k] = kernel.Phasors(room.rows[k][0][:span], room.rows[k][1][:span], -omega)
	}
	// By Horner's rule, from the last span to the first.
	for from := (len(x) - 1) / (mostSpans * span) * (mostSpans * span); from >= 0; from -= mostSpans * span {
		n := min(len(x)-from, mostSpans*span)
		spans := (n + span - 1) / span
		clear(room.weighted[:spans*span])
		kernel.AddProducts(room.weighted[:n], x[from:], w[from:])
		for k := range omegas {
			for part := range 2 {
				kernel.Filter(room.spans[k][part][:spans], room.rows[k][part][:span], room.weighted[:], span, false)
			}
		}
		for i := spans - 1; i >= 0; i-- {
			for k := range sums {
				sums[k] = sums[k]*steps[k] + complex(float64(room.spans[k][0][i]), float64(room.spans[k][1][i]))
			}
		}
	}
	return sums
}

const longestSpan, mostSpans = 128, 64

// demodulator is the room that demodulate works in. Rows and spans have real and imaginary parts for each ω.
type demodulator struct {
	weighted [mostSpans * longestSpan]float32
	rows     [5][2][longestSpan]float32
	spans    [5][2][mostSpans]float32
}

var demodulators = sync.Pool{New: func() any { return new(demodulator) }}

// Without returns a copy with one tone taken out: a notch with no skirts.
func (r Recording) Without(hz float64) Recording {
	tone := r.Select(hz).Value * cmplx.Rect(r.Peak, 2*math.Pi*hz*r.StartSeconds)
	step := cmplx.Rect(1, 2*math.Pi*hz/r.trueRateHz())
	rest := make([]float32, len(r.Samples))
	for i, x := range r.Samples {
		rest[i] = float32(float64(x) - imag(tone))
		tone *= step
	}
	r.Samples = rest
	return r
}

// SignalToDistortion returns, in dB, a tone's level over that of everything
// else with psophometric weighting (ITU-T O.132).
func (r Recording) SignalToDistortion(hz float64) Reading {
	return r.LevelAt(hz).Minus(r.Without(hz).Spectrum().Weighted(Psophometric))
}

type taper struct {
	weights      []float32
	sum, squares float64
}

// tapers holds a window for each length in use. A suite has about ten, but the
// stretches of a recording may have any.
var (
	tapers     sync.Map
	tapersHeld atomic.Int64
)

const mostTaperPoints = 1 << 22

func blackmanHarris(n int) *taper {
	if t, ok := tapers.Load(n); ok {
		return t.(*taper)
	}
	t := &taper{weights: make([]float32, n)}
	for i, w := range window.NewValues(window.BlackmanHarris, n) {
		t.weights[i] = float32(w)
		t.sum += w
		t.squares += w * w
	}
	if tapersHeld.Add(int64(n)) > mostTaperPoints {
		tapers.Clear()
		tapersHeld.Store(0)
	}
	tapers.Store(n, t)
	return t
}
