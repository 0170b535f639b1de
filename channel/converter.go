package channel

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/identity"
	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/internal/weighting"
)

// driftFrames is how long a drifting gain stays constant.
const driftFrames = 400

// converter is the analogue side of an encoder or a decoder: what is not
// linear there, or not constant.
type converter struct {
	noise                 *dsp.Gaussian
	noiseRMS              float32
	offset, square, cubic float32
	drift                 *Drift // nil unless the port soaks
	distorts              bool
	frame                 int64
}

func newConverter(e End, noise *dsp.Gaussian, noiseRMS float64) *converter {
	// x² gives a sine of peak A a second harmonic of A²/2, and x³ a third of A³/4.
	peak, flaws := e.Port.Law.Peak(), e.Port.Converter
	c := &converter{
		noise: noise, noiseRMS: float32(noiseRMS),
		square: float32(2 * flaws.SecondHarmonicDB.amplitude() / peak),
		cubic:  float32(-4 * flaws.ThirdHarmonicDB.amplitude() / (peak * peak)),
	}
	if e.Soak {
		c.drift = &e.Port.Drift
	}
	c.distorts = e.Soak || c.square != 0 || c.cubic != 0
	return c
}

func newEncoder(e End, noise *dsp.Gaussian) *converter {
	p := e.Port
	c := newConverter(e, noise, whiteRMS(p.InputNoiseDBm0p.amplitude()*p.Law.Peak()))
	c.offset = float32(p.Converter.OffsetLSB * p.Law.step())
	c.distorts = c.distorts || c.offset != 0
	return c
}

func newDecoder(e End, noise *dsp.Gaussian) *converter {
	p := e.Port
	// A schematic's faults must not change the codec's own noise.
	if p.Schematic.Circuit != nil {
		p.Schematic, p.Hybrid = Schematic{}, hybrid.Hybrid{Impedance: p.Nominal, Balance: p.Nominal}
	}
	toPort := newCircuit(p.Terminated(p.Nominal)).between(fromDecoder, atPort)
	// Twice the mean up to the frame rate counts the first image too.
	weight, _ := noiseWeights.get(identity.Of(&toPort), func() (float64, int, error) {
		return 2 * weighting.Mean(func(hz float64) float64 {
			gain := cmplx.Abs(toPort.at(hz))
			return gain * gain * weighting.Psophometric(hz)
		}, FrameRateHz), mostRecentBytes / 64, nil
	})
	return newConverter(e, noise, p.OutputNoiseDBmp.amplitude()*zeroDBmPeak/math.Sqrt(2*weight))
}

var noiseWeights recent[float64]

func (c *converter) distort(samples []float32) {
	if c.drift != nil {
		c.applyDrift(samples)
	}
	if c.offset != 0 || c.square != 0 || c.cubic != 0 {
		for i, x := range samples {
			// Past full scale the polynomial would turn back.
			y := min(max(x, -1), 1)
			samples[i] = x + c.offset + y*y*(c.square+y*c.cubic)
		}
	}
}

func (c *converter) leap(frames int64) {
	if c.frame += frames; c.noiseRMS > 0 {
		c.noise.Skip(frames)
	}
}

func (c *converter) addNoise(samples []float32) {
	if c.noiseRMS > 0 {
		c.noise.Add(samples, c.noiseRMS)
	}
}

func (c *converter) applyDrift(samples []float32) {
	for len(samples) > 0 {
		into := c.frame % driftFrames
		gain := c.drift.gain(float64(c.frame-into) / FrameRateHz)
		n := min(len(samples), int(driftFrames-into))
		kernel.AddWeighted(samples[:n], samples, samples, gain-1, 0)
		samples = samples[n:]
		c.frame += int64(n)
	}
}
