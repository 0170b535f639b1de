package dsp

import (
	"errors"
	"math"
	"math/cmplx"
)

// Signal is an endless stream of samples.
type Signal interface {
	// Add adds the next len(dst) samples to dst.
	Add(dst []float32)
}

// Sum is several signals at once. An empty Sum is silence.
type Sum []Signal

// Add implements [Signal].
func (s Sum) Add(dst []float32) {
	for _, signal := range s {
		signal.Add(dst)
	}
}

// NoiseSpec describes stationary Gaussian noise.
type NoiseSpec struct {
	RMS    float64
	RateHz int
	// Shape is the spectrum's amplitude, on any scale; nil is white. It may
	// have zero phase if it is smooth over some 50 Hz.
	Shape  Response
	Seed   uint64
	Stream string // noises with different names are independent
}

// Noise is a [Signal] of Gaussian noise.
type Noise struct {
	white   *Gaussian
	rms     float32 // of the white noise
	shape   *Path
	scratch []float32
}

// NewNoise returns noise that is at its full level from the first sample.
func NewNoise(spec NoiseSpec) (*Noise, error) {
	n := &Noise{white: NewGaussian(spec.Seed, spec.Stream), rms: float32(spec.RMS)}
	if spec.Shape == nil {
		return n, nil
	}
	const steps, latencySeconds = 4096, 0.1
	power := 0.0
	for i := range steps {
		gain := cmplx.Abs(spec.Shape((float64(i) + 0.5) / steps * float64(spec.RateHz) / 2))
		power += gain * gain / steps
	}
	if !(power > 0) {
		return nil, errors.New("the noise's spectrum is empty below half its rate")
	}
	scale := complex(1/math.Sqrt(power), 0)
	var err error
	n.shape, err = NewPath(PathSpec{
		Response: func(hz float64) complex128 { return scale * spec.Shape(hz) },
		InRateHz: spec.RateHz, OutRateHz: spec.RateHz, LatencySeconds: latencySeconds,
	})
	if err != nil {
		return nil, err
	}
	n.scratch = make([]float32, 2048)
	n.Add(make([]float32, int(2*latencySeconds*float64(spec.RateHz))))
	return n, nil
}

// Add implements [Signal].
func (n *Noise) Add(dst []float32) {
	if n.shape == nil {
		n.white.Add(dst, n.rms)
		return
	}
	for len(dst) > 0 {
		white := n.scratch[:min(len(dst), len(n.scratch))]
		clear(white)
		n.white.Add(white, n.rms)
		n.shape.Add(dst[:len(white)], white)
		dst = dst[len(white):]
	}
}
