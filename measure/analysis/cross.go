package analysis

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/channel"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
)

const (
	bins, hop = segment/2 + 1, segment / 4
	bandHz    = 50
)

// crossSpectra estimates, by Welch's method, how much of a recording is linear in what was sent.
type crossSpectra struct {
	sent, heard [bins]float64     // powers, over all segments
	cross       [][bins]complex64 // of each segment
}

func newCrossSpectra(sent, heard []float32) *crossSpectra {
	fft, taper := fourier.NewFFT(segment), window.NewValues(window.Hann, segment)
	samples := make([]float64, segment)
	transform := func(x []float32) []complex128 {
		for i := range samples {
			samples[i] = float64(x[i]) * taper[i]
		}
		return fft.Coefficients(nil, samples)
	}
	s := &crossSpectra{cross: make([][bins]complex64, max(min(len(sent), len(heard))-segment+hop, 0)/hop)}
	for i := range s.cross {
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
	if total(drift, all) < leastGain*total(0, all) {
		return 0
	}
	return drift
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
