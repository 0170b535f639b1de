package analysis

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/internal/fft"
	"github.com/tipring/tipring/measure/internal/stats"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
)

const (
	bins, hop = segment/2 + 1, segment / 4
	bandHz    = 50
)

// crossSpectra estimates, by Welch's method, how much of a recording is linear in what was sent.
type crossSpectra struct {
	sent, heard [bins]float64     // powers, over all segments
	cross       [][bins]complex64 // of each segment
	used        int               // the segments that are not left out
}

// talksAlone reports which segments hold little but the echo and the usual noise.
func talksAlone(sent, heard []float32, segments int) []bool {
	// The loss of an echo varies by this much from one sound to another.
	const spread = 10
	powers := func(x []float32) []float64 {
		blocks, sums := blockPowers(x), make([]float64, segments)
		for i := range sums {
			sums[i] = floats.Sum(blocks[i*hop/powerBlock:][:segment/powerBlock])
		}
		return sums
	}
	alone := make([]bool, segments)
	if segments == 0 {
		return alone
	}
	x, y := powers(sent), powers(heard)
	gains, loud := []float64{}, slices.Max(x)/30
	for i := range x {
		if x[i] >= loud {
			gains = append(gains, y[i]/(x[i]+1e-300))
		}
	}
	gain, floor := stats.Quantile(gains, 0.2), stats.Quantile(y, 0.1)
	for i := range alone {
		alone[i] = y[i] <= spread*gain*x[i]+2*floor
	}
	return alone
}

// newCrossSpectra leaves out the segments in which the near talker speaks.
func newCrossSpectra(sent, heard []float32) *crossSpectra {
	taper, samples := window.NewValues(window.Hann, segment), make([]float32, segment)
	transform := func(x []float32) []complex128 {
		for i := range samples {
			samples[i] = x[i] * float32(taper[i])
		}
		return fft.Lines(samples, segment)
	}
	s := &crossSpectra{cross: make([][bins]complex64, max(min(len(sent), len(heard))-segment+hop, 0)/hop)}
	alone := talksAlone(sent, heard, len(s.cross))
	for i := range s.cross {
		if !alone[i] {
			continue
		}
		s.used++
		x, y := transform(sent[i*hop:]), transform(heard[i*hop:])
		for k := range x {
			s.sent[k], s.heard[k], s.cross[i][k] = s.sent[k]+power(x[k]), s.heard[k]+power(y[k]), complex64(y[k]*cmplx.Conj(x[k]))
		}
	}
	return s
}

// explained returns the power in each bin that adds up in phase over runs of
// segments, if the delay grows by drift samples in every sample.
func (s *crossSpectra) explained(drift float64, run int) (powers [bins]float64) {
	var sums [bins]complex128
	for i := range s.cross {
		turn, step := complex(1, 0), cmplx.Rect(1, 2*math.Pi*drift*float64(i*hop)/segment)
		for k, z := range &s.cross[i] {
			sums[k], turn = sums[k]+complex128(z)*turn, turn*step
		}
		if (i+1)%run != 0 && i+1 < len(s.cross) {
			continue
		}
		for k, sum := range &sums {
			if s.sent[k] > 0 {
				powers[k] += power(sum) / s.sent[k]
			}
		}
		clear(sums[:])
	}
	return powers
}

// findDrift returns the offset of two clocks, up to some 300 ppm. A short run
// finds it roughly, and each run of twice the length halves the doubt.
func (s *crossSpectra) findDrift() (drift float64) {
	total := func(drift float64, run int) (sum float64) {
		for _, p := range s.explained(drift, run) {
			sum += p
		}
		return sum
	}
	all := len(s.cross)
	for run := 8; run < 16*all; run *= 2 {
		middle, step, most := drift, 0.25/float64(run*hop), 0.0
		for _, steps := range []float64{0, -1, 1, -2, 2} {
			if sum := total(middle+steps*step, run); sum > most {
				drift, most = middle+steps*step, sum
			}
		}
	}
	// Noise, too, is a little better explained by some drift.
	const leastGain = 1.01
	if still := total(0, all); total(drift, all) < leastGain*still+0.25*s.chance(floats.Sum(s.heard[:]), still) {
		return 0
	}
	return drift
}

// peakFrames returns where the impulse response is greatest, near 0.
func (s *crossSpectra) peakFrames(drift float64) (peak int) {
	const reach = 8
	gains, mean := make([]complex128, bins), floats.Sum(s.sent[:])/bins
	for i := range s.cross {
		turn, step := complex(1, 0), cmplx.Rect(1, 2*math.Pi*drift*float64(i*hop)/segment)
		for k, z := range &s.cross[i] {
			// The constant keeps what the signal lacks from raising the noise.
			gains[k], turn = gains[k]+complex128(z)*turn/complex(s.sent[k]+mean/10+1e-300, 0), turn*step
		}
	}
	h := fft.Signal(gains)
	for lag := -reach; lag <= reach; lag++ {
		if a, b := h[(lag+segment)%segment], h[(peak+segment)%segment]; a*a > b*b {
			peak = lag
		}
	}
	return peak
}

// chance is the power that the rest of a recording seems to have in common with any
// signal. Segments that overlap by three quarters count as 1.92 each, not as one.
func (s *crossSpectra) chance(heard, explained float64) float64 {
	return 1.92 / float64(s.used) * max(heard-explained, 0)
}

// band holds the power in bandHz around a frequency.
type band struct{ hz, sent, heard, explained float64 }

func (s *crossSpectra) bands(drift float64) []band {
	bands := make([]band, channel.FrameRateHz/2/bandHz+1)
	for k, explained := range s.explained(drift, len(s.cross)) {
		i := int(math.Round(float64(k) * channel.FrameRateHz / segment / bandHz))
		if b := &bands[i]; s.sent[k] > 0 {
			*b = band{float64(i * bandHz), b.sent + s.sent[k], b.heard + s.heard[k], b.explained + explained}
		}
	}
	return bands[1:] // without the direct offset
}
