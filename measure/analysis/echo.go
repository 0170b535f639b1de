package analysis

import (
	"errors"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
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
	// Stretches lists each delay that the echo had in turn. The fields above are
	// those of the stretch in which it was clearest.
	Stretches []EchoStretch `json:"stretches"`
}

// EchoStretch is a part of the sent signal whose echo has one delay.
type EchoStretch struct {
	FromSeconds float64 `json:"from_seconds"`
	ToSeconds   float64 `json:"to_seconds"`
	DelayMs     float64 `json:"delay_ms"`
	LossDB      float64 `json:"loss_db"`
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
// [channel.FrameRateHz], and on the same scale. An echo that comes before its
// cause is returned only if there is no other, and it follows all that was sent.
func FindEcho(sent, heard []float32) (Echo, error) {
	if min(len(sent), len(heard)) < 2*segment {
		return Echo{}, errors.New("an echo needs 0.3 s or more of both signals; record for longer")
	}
	runs, err := findRuns(sent, heard)
	if err != nil {
		return Echo{}, err
	}
	var clearest Echo
	var stretches []EchoStretch
	most := 0.0
	for _, r := range runs {
		from := max(r.from, -r.lag)
		if from >= r.to || from+r.lag >= len(heard) {
			continue
		}
		echo, ok := readEcho(sent[from:r.to], heard[from+r.lag:], r.lag)
		if !ok {
			continue
		}
		stretches = append(stretches, EchoStretch{float64(from) / second, float64(r.to) / second, echo.DelayMs, echo.LossDB})
		if r.height > most {
			clearest, most = echo, r.height
		}
	}
	if clearest.Stretches = stretches; stretches == nil {
		return Echo{}, ErrNoEcho
	}
	return clearest, nil
}

// readEcho measures two signals that are in step.
func readEcho(sent, heard []float32, lag int) (Echo, bool) {
	spectra := newCrossSpectra(sent, heard[:min(len(heard), len(sent))])
	segments := spectra.used
	if segments < 4 {
		return Echo{}, false
	}
	drift := spectra.findDrift()
	echo := Echo{DelayMs: float64(lag+spectra.peakFrames(drift)) * 1000 / channel.FrameRateHz, ClockPPM: 1e6 * drift, Response: []EchoPoint{}}
	var sentPower, echoPower, chance float64
	var frequencies, losses []float64
	for _, b := range spectra.bands(drift) {
		noise := spectra.chance(b.heard, b.explained)
		sentPower, echoPower, chance = sentPower+b.sent, echoPower+b.explained-noise, chance+noise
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
	return echo, echoPower > chance/5 && sentPower > 0
}

func power(x complex128) float64 { return real(x)*real(x) + imag(x)*imag(x) }
