package measure

import (
	"math/bits"
	"slices"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/fft"
	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/internal/weighting"
)

// Weighting gives the weight of power at each frequency.
type Weighting func(hz float64) float64

// Psophometric is the weighting of ITU-T O.41.
func Psophometric(hz float64) float64 { return weighting.Psophometric(hz) }

// PsophometerRateHz carries all of that weighting, which goes on to 6 kHz.
const PsophometerRateHz = 16000

// CMessage is the North American weighting. Add [DBrnOffset] to a level so
// weighted to have it in dBrnC.
func CMessage(hz float64) float64 { return weighting.CMessage(hz) }

// DBrnOffset is 0 dBm above the reference noise of 1 pW.
const DBrnOffset = 90

// Band weighs the frequencies between two edges equally and leaves out the rest.
func Band(lowHz, highHz float64) Weighting {
	return func(hz float64) float64 {
		if hz < lowHz || hz > highHz {
			return 0
		}
		return 1
	}
}

// Spectrum is power against frequency.
type Spectrum struct {
	// Power is in mW0 for each bin, from 0 Hz to half the rate. A tone spreads
	// over nine bins, whose sum is its power.
	Power []float64
	BinHz float64
}

// lobeBins is how far a tone spreads on either side.
const lobeBins = 4

// Spectrum estimates the spectrum by Welch's method, with bins of 2 to 4 Hz if
// the recording is long enough.
func (r Recording) Spectrum() Spectrum { return r.welch(r.RateHz / 2) }

// FineSpectrum has bins as narrow as the recording's length allows, so that a
// tone stands further out of the noise.
func (r Recording) FineSpectrum() Spectrum { return r.welch(len(r.Samples)) }

func (r Recording) welch(longest int) Spectrum {
	if len(r.Samples) < 2 || r.Peak == 0 {
		return Spectrum{}
	}
	n := 1 << (bits.Len(uint(min(len(r.Samples), longest))) - 1)
	w, transform := blackmanHarris(n), fft.Get(n)
	defer transform.Release()
	s := Spectrum{Power: make([]float64, n/2+1), BinHz: r.trueRateHz() / float64(n)}
	segment, sums := transform.Room(), make([]float32, n/2+1)
	// With this window, a step of a quarter weighs every sample alike.
	step := max(n/4, 1)
	count := (len(r.Samples)-n)/step + 1
	scale := 4 / (float64(n*count) * w.squares * r.Peak * r.Peak)
	for i := range count {
		clear(segment)
		kernel.AddProducts(segment, r.Samples[i*step:], w.weights)
		transform.Forward(segment)
		kernel.AddProducts(sums, transform.Lines.Re, transform.Lines.Re)
		kernel.AddProducts(sums, transform.Lines.Im, transform.Lines.Im)
		if i%64 == 63 || i == count-1 { // before a float32 runs out of digits
			for k, sum := range sums {
				s.Power[k] += float64(sum) * scale
			}
			clear(sums)
		}
	}
	s.Power[0] /= 2
	s.Power[n/2] /= 2
	return s
}

// Weighted returns the weighted power in dBm0. With [Psophometric] it is the
// psophometer, in dBm0p.
func (s Spectrum) Weighted(weight Weighting) float64 {
	sum := 0.0
	for k, power := range s.Power {
		sum += power * weight(float64(k)*s.BinHz)
	}
	return dsp.PowerDB(sum)
}

// Strongest searches between two frequencies for the tone with the most
// weighted power, and returns its frequency and weighted level. The reading is
// at the floor if the tone does not stand 10 dB out of its surroundings.
func (s Spectrum) Strongest(lowHz, highHz float64, weight Weighting) Point {
	peak, best := -1, 0.0
	for k, power := range s.Power {
		if hz := float64(k) * s.BinHz; hz >= lowHz-s.BinHz/2 && hz <= highHz+s.BinHz/2 {
			if power *= weight(min(max(hz, lowHz), highHz)); power > best {
				peak, best = k, power
			}
		}
	}
	if peak < 0 {
		return Point{X: lowHz, Reading: Reading{dsp.SilenceDB, true}}
	}
	power, moment := 0.0, 0.0
	for k := max(peak-lobeBins, 0); k <= min(peak+lobeBins, len(s.Power)-1); k++ {
		power += s.Power[k]
		moment += s.Power[k] * float64(k)
	}
	around := slices.Clone(s.Power[max(peak-8*lobeBins, 0):min(peak+8*lobeBins, len(s.Power))])
	slices.Sort(around)
	floor := around[len(around)/2] * (2*lobeBins + 1)
	hz := min(max(moment/power*s.BinHz, lowHz), highHz)
	return Point{X: hz, Reading: Reading{dsp.PowerDB(power * weight(hz)), power < 10*floor}}
}
