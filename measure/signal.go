package measure

import (
	"math"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/weighting"
	"github.com/tipring/tipring/measure/internal/playback"
)

// Signal is a test signal, stated in dBm0 and ready to be made for any point.
type Signal func(Generator) (dsp.Signal, error)

// Generator says where a [Signal] is wanted.
type Generator struct {
	RateHz int
	Peak   float64 // of a 0 dBm0 sine
	Seed   uint64
	Stream string // keeps its noise independent of other generators'
}

// Tone is a sine that starts at phase zero.
func Tone(hz, dBm0 float64) Signal {
	return func(g Generator) (dsp.Signal, error) {
		return sine{dsp.NewTone(hz, g.Peak*dsp.Amplitude(dBm0), g.RateHz), playback.Sine{Hz: hz, DBm0: dBm0}}, nil
	}
}

// Noise is Gaussian noise with the given spectrum, or white if that is nil.
func Noise(shape dsp.Response, dBm0 float64) Signal {
	return func(g Generator) (dsp.Signal, error) {
		rms := g.Peak * dsp.Amplitude(dBm0) / math.Sqrt2
		return dsp.NewNoise(dsp.NoiseSpec{RMS: rms, RateHz: g.RateHz, Shape: shape, Seed: g.Seed, Stream: g.Stream})
	}
}

// G227 is the spectrum of the conventional telephone signal, for [Noise].
func G227(hz float64) complex128 { return weighting.G227(hz) }

// Together is the sum of signals. Of none, it is silence.
func Together(signals ...Signal) Signal {
	return func(g Generator) (dsp.Signal, error) {
		var sum dsp.Sum
		for _, signal := range signals {
			g.Stream += "+"
			made, err := signal(g)
			if err != nil {
				return nil, err
			}
			sum = append(sum, made)
		}
		return sum, nil
	}
}

// Click is one sample as high as the peak of a sine at the given level.
func Click(dBm0 float64) Signal {
	return func(g Generator) (dsp.Signal, error) { return &click{float32(g.Peak * dsp.Amplitude(dBm0))}, nil }
}

type click struct{ height float32 }

func (c *click) Add(dst []float32) {
	if len(dst) > 0 {
		dst[0] += c.height
		c.height = 0
	}
}
