package analysis

import (
	"errors"
	"math"
	"math/bits"
	"math/cmplx"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"gonum.org/v1/gonum/dsp/fourier"
)

// Echo is the strongest path from a sent signal to a recording.
type Echo struct {
	// DelayMs is that of the impulse response's peak. It is negative if the
	// recording began late.
	DelayMs float64 `json:"delay_ms"`
	// LossDB is that of the signal as it was sent. Noise and other talkers in
	// the recording do not count.
	LossDB float64 `json:"loss_db"`
	// WeightedLossDB is G.122's echo loss, or nil if the signal left part of the
	// voice band unmeasured.
	WeightedLossDB *float64 `json:"weighted_loss_db"`
	// ClockPPM is how fast the delay grows, as between two clocks, or 0 if it does not.
	ClockPPM float64 `json:"clock_ppm"`
	// Response holds the frequencies at which the echo stands out of the noise.
	Response []EchoPoint `json:"response"`
}

// EchoPoint is the echo path at one frequency.
type EchoPoint struct {
	Hz     float64 `json:"hz"`
	LossDB float64 `json:"loss_db"`
	// Coherence is the share of the recording's power that the path explains.
	Coherence float64 `json:"coherence"`
}

// The reasons why there is no [Echo] to report.
var (
	ErrNoEcho     = errors.New("no echo of the sent signal stands out of the noise; send it for longer, or louder")
	ErrNarrowBand = errors.New("the sent signal is silent or too narrow to time; send noise, a sweep or speech")
)

// segment is 128 ms: far longer than a hybrid's response.
const segment = 1024

// FindEcho compares a recording with what was sent. Both are at
// [channel.FrameRateHz], and on the same scale.
func FindEcho(sent, heard []float32) (Echo, error) {
	if min(len(sent), len(heard)) < 2*segment {
		return Echo{}, errors.New("an echo needs 0.3 s or more of both signals; record for longer")
	}
	lag, err := findLag(sent, heard)
	if start := 4 * channel.FrameRateHz; errors.Is(err, ErrNoEcho) && len(sent) > start {
		lag, err = findLag(sent[:start], heard) // two clocks smear the peak of a long signal
	}
	if err != nil {
		return Echo{}, err
	}
	sent, heard = sent[max(-lag, 0):], heard[max(lag, 0):]
	spectra := newCrossSpectra(sent, heard)
	segments := len(spectra.cross)
	if segments < 4 {
		return Echo{}, ErrNoEcho
	}
	drift := spectra.findDrift()
	echo := Echo{DelayMs: float64(lag) * 1000 / channel.FrameRateHz, ClockPPM: 1e6 * drift, Response: []EchoPoint{}}
	var sentPower, echoPower float64
	var frequencies, losses []float64
	for _, b := range spectra.bands(drift) {
		sentPower, echoPower = sentPower+b.sent, echoPower+b.explained
		// Unrelated noise seems to explain about 2/segments of itself.
		if b.explained <= min(8/float64(segments), 0.9)*b.heard {
			continue
		}
		p := EchoPoint{Hz: b.hz, LossDB: dsp.PowerDB(b.sent / b.explained), Coherence: min(b.explained/b.heard, 1)}
		if echo.Response = append(echo.Response, p); p.Hz >= 300 && p.Hz <= 3400 {
			frequencies, losses = append(frequencies, p.Hz), append(losses, p.LossDB)
		}
	}
	echo.LossDB = dsp.PowerDB(sentPower / echoPower)
	if len(frequencies) > (3400-300)/bandHz*9/10 {
		if dB, err := hybrid.EchoLossTabulated(frequencies, losses); err == nil {
			echo.WeightedLossDB = &dB
		}
	}
	return echo, nil
}

func power(x complex128) float64 { return real(x)*real(x) + imag(x)*imag(x) }

// findLag deconvolves the whole of both signals, and finds the peak.
func findLag(sent, heard []float32) (int, error) {
	n := 1 << bits.Len(uint(len(sent)+len(heard)))
	fft, samples := fourier.NewFFT(n), make([]float64, n)
	transform := func(x []float32) []complex128 {
		clear(samples)
		for i, v := range x {
			samples[i] = float64(v)
		}
		return fft.Coefficients(nil, samples)
	}
	x, y := transform(sent), transform(heard)
	mean, filled := 0.0, 0.0
	for _, bin := range x[1:] {
		mean += power(bin) / float64(len(x))
	}
	// The sum of these weights is the share of the band that the signal fills.
	for k, bin := range x {
		filled += power(bin) / (power(bin) + mean) / float64(len(x))
		// The constant keeps what the signal lacks from raising the noise.
		y[k] *= cmplx.Conj(bin) / complex(power(bin)+mean/10, 0)
	}
	if !(filled > 0.015) {
		return 0, ErrNarrowBand
	}
	peak, energy := 0, 0.0
	for i, h := range fft.Sequence(samples, y) {
		if energy += h * h; math.Abs(h) > math.Abs(samples[peak]) {
			peak = i
		}
	}
	// Noise alone, which speech may bunch, stays under this many deviations.
	const standsOut = 12
	if !(math.Abs(samples[peak]) > standsOut*math.Sqrt(energy/float64(len(sent)+len(heard)))) {
		return 0, ErrNoEcho
	}
	if peak >= len(heard) {
		peak -= n
	}
	return peak, nil
}
