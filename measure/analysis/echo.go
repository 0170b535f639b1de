package analysis

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/internal/samples"
)

// Echo is the strongest path from a sent signal to a recording.
type Echo struct {
	// DelayMs is that of the impulse response's peak. It is negative if the
	// recording began late.
	DelayMs float64 `json:"delay_ms"`
	// LossDB is that of the signal as it was sent. Noise, other talkers and other
	// echoes in the recording do not count.
	LossDB float64 `json:"loss_db"`
	// WeightedLossDB is G.122's echo loss, or nil if the signal left part of the
	// voice band unmeasured.
	WeightedLossDB *float64 `json:"weighted_loss_db"`
	// ClockPPM is how fast the delay grows, as between two clocks, or 0 if it does not.
	ClockPPM float64 `json:"clock_ppm"`
	// Response holds the frequencies at which the echo stands out of the noise.
	Response []EchoPoint `json:"response"`
	// Stretches lists each delay that the echo had in turn. The other fields are
	// those of the stretch, or the minute of it, in which it was clearest.
	Stretches []EchoStretch `json:"stretches"`
	// Paths lists this echo and all that come with it, the loudest first.
	// Those within 16 ms of one another are one.
	Paths []EchoPath `json:"-"`
}

// EchoPath is one of several echoes of the same signal.
type EchoPath struct {
	DelayMs float64 `json:"delay_ms"`
	LossDB  float64 `json:"loss_db"`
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

// The reasons why there is no [Echo] to report, beside an [AmbiguousError].
var (
	ErrNoEcho     = errors.New("no echo of the sent signal stands out of the noise; send it for longer, or louder")
	ErrNarrowBand = errors.New("the sent signal is silent or too narrow to time; send noise, a sweep or speech")

	errTooShort = errors.New("an echo needs 0.3 s or more of both signals; record for longer")
)

// AmbiguousError reports an echo that several delays fit equally well.
type AmbiguousError struct {
	DelaysMs []float64 // rising
	LossDB   float64
}

func (e *AmbiguousError) Error() string {
	var delays []string
	for _, ms := range e.DelaysMs {
		delays = append(delays, strconv.FormatFloat(ms, 'f', -1, 64))
	}
	return fmt.Sprintf("the sent signal repeats itself, so delays of %s ms fit its echo alike; record its start or its end too, or send noise or speech", strings.Join(delays, ", "))
}

// FindEcho compares a recording with what was sent. Both are at
// [channel.FrameRateHz], and on the same scale. An echo that comes before its
// cause is returned only if there is no other, and it follows all that was sent.
func FindEcho(sent, heard []float32) (Echo, error) {
	f := follower{sent: samples.Tape{Source: new(samples.Clip(sent))}, heard: samples.Tape{Source: new(samples.Clip(heard))}}
	if err := f.follow(); err != nil {
		return Echo{}, err
	}
	return f.echo()
}

// Comparison holds a recording's echo, or else that of a tone.
type Comparison struct {
	Echo *Echo
	Tone *ToneEcho
}

// Compare is [FindEcho], and then [FindToneEcho], for signals of any length.
// It holds a minute or two of each, and may leave the end of heard unread.
func Compare(sent, heard channel.Reader) (Comparison, error) {
	f := follower{sent: samples.Tape{Source: sent}, heard: samples.Tape{Source: heard}, seeksTone: true}
	if err := f.follow(); err != nil {
		return Comparison{}, err
	}
	echo, err := f.echo()
	switch {
	case err == nil:
		return Comparison{Echo: &echo}, nil
	case f.ambiguous != nil:
	case f.tone != nil:
		return Comparison{Tone: f.tone}, nil
	case f.unansweredTone:
		err = ErrNoEcho
	}
	return Comparison{}, err
}

func power(x complex128) float64 { return real(x)*real(x) + imag(x)*imag(x) }

func msOf(frames int) float64 { return float64(frames) * 1000 / second }

func abs(n int) int { return max(n, -n) }
