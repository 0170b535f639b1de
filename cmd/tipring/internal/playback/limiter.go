package playback

import (
	"math"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
)

// CeilingDBFS is the highest peak that is ever played.
const CeilingDBFS = -12

const (
	// holdSeconds spans a cycle of mains hum, so a steady tone is turned down
	// without being distorted.
	holdSeconds        = 0.025
	releaseDBPerSecond = 40

	fullScale = 1 << 15
)

// Limiter is the last stage before the ear. It acts on the very sample that is
// too loud, so it adds no delay. It also rounds to 16 bits, so that a file and
// a sound card get the same samples.
type Limiter struct {
	out                    channel.Writer
	gain, ceiling, release float64
	holdSamples, holding   int
	envelope, highest      float64
	block                  []float32
}

// NewLimiter returns a limiter that applies a gain first, and writes to out.
func NewLimiter(out channel.Writer, rateHz int, gainDB float64) *Limiter {
	ceiling := math.Floor(dsp.Amplitude(CeilingDBFS)*fullScale) / fullScale
	return &Limiter{
		out: out, gain: dsp.Amplitude(gainDB), ceiling: ceiling, envelope: ceiling, highest: ceiling,
		release: dsp.Amplitude(-releaseDBPerSecond / float64(rateHz)), holdSamples: int(holdSeconds * float64(rateHz)),
	}
}

// Write implements [channel.Writer].
func (l *Limiter) Write(src []float32) error {
	l.block = l.block[:0]
	for _, sample := range src {
		x := float64(sample) * l.gain
		if math.IsNaN(x) || math.IsInf(x, 0) {
			x = 0
		}
		l.follow(math.Abs(x))
		l.block = append(l.block, float32(math.Round(x*l.ceiling/l.envelope*fullScale)/fullScale))
	}
	return l.out.Write(l.block)
}

// follow keeps the envelope at or above both the signal and the ceiling.
func (l *Limiter) follow(magnitude float64) {
	if l.holding > 0 {
		l.holding--
	} else {
		l.envelope = max(l.envelope*l.release, l.ceiling)
	}
	if magnitude >= l.envelope {
		l.envelope, l.holding, l.highest = magnitude, l.holdSamples, max(l.highest, magnitude)
	}
}

// MostReductionDB returns the furthest that the limiter has turned the signal down.
func (l *Limiter) MostReductionDB() float64 { return dsp.AmplitudeDB(l.highest / l.ceiling) }
