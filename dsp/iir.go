package dsp

import (
	"errors"
	"fmt"
	"math"

	"github.com/tipring/tipring/internal/kernel"
)

// Biquad is the section (B0 + B1·z⁻¹ + B2·z⁻²) / (1 + A1·z⁻¹ + A2·z⁻²).
type Biquad struct {
	B0, B1, B2, A1, A2 float64
}

// IIR streams samples through a cascade of biquads. It starts from silence.
//
// Everything between its input and its output is float64, and the output is
// the same bits however the stream is divided into blocks. Samples smaller than
// 2⁻⁴⁰ (−240 dB) count as zero, and a tail ends before it becomes denormal.
type IIR struct {
	quartets []quartet
	at       int // samples into the span
	span     [iirSpan]float64
}

// After every iirSpan samples of the stream, a state below leastState becomes
// zero. A tail that falls from there to the denormals within one span is
// through them in a few samples.
const (
	iirSpan    = 64
	leastState = 0x1p-400
)

// quartet is four sections in transposed direct form II. One section waits on
// its own last output; four in one loop keep the CPU busy.
type quartet struct {
	sections [4]Biquad
	state    [8]float64
}

// NewIIR returns the cascade of the sections, which must be stable. It copies them.
func NewIIR(sections []Biquad) (*IIR, error) {
	if len(sections) == 0 {
		return nil, errors.New("IIR filter: no sections; give at least one")
	}
	f := new(IIR)
	for i, s := range sections {
		switch {
		case !(math.Abs(s.B0)+math.Abs(s.B1)+math.Abs(s.B2) <= math.MaxFloat64):
			return nil, fmt.Errorf("IIR filter: section %d has the numerator %g, %g, %g; give finite numbers", i, s.B0, s.B1, s.B2)
		case !(s.A2 < 1 && math.Abs(s.A1) < 1+s.A2):
			return nil, fmt.Errorf("IIR filter: section %d is not stable with A1 = %g and A2 = %g; move its poles inside the unit circle", i, s.A1, s.A2)
		case i%4 == 0:
			f.quartets = append(f.quartets, quartet{sections: [4]Biquad{{B0: 1}, {B0: 1}, {B0: 1}, {B0: 1}}})
		}
		f.quartets[i/4].sections[i%4] = s
	}
	return f, nil
}

// Reset returns the filter to silence.
func (f *IIR) Reset() {
	f.at = 0
	for i := range f.quartets {
		clear(f.quartets[i].state[:])
	}
}

// Process writes one output to dst for each sample of src. dst may be src.
func (f *IIR) Process(dst, src []float32) {
	dst = dst[:len(src):len(dst)]
	for len(src) > 0 {
		span := f.span[:min(len(src), iirSpan-f.at)]
		for i := range span {
			span[i] = float64(kernel.Flushed(src[i]))
		}
		f.at = (f.at + len(span)) % iirSpan
		for i := range f.quartets {
			q := &f.quartets[i]
			if q.filter(span); f.at == 0 {
				q.flush()
			}
		}
		for i, y := range span {
			if math.Abs(y) < 0x1p-40 {
				y = 0
			}
			dst[i] = float32(y)
		}
		dst, src = dst[len(span):], src[len(span):]
	}
}

func (q *quartet) filter(samples []float64) {
	s, z := &q.sections, &q.state
	a0, b0, a1, b1, a2, b2, a3, b3 := z[0], z[1], z[2], z[3], z[4], z[5], z[6], z[7]
	for i, x := range samples {
		x, a0, b0 = s[0].step(x, a0, b0)
		x, a1, b1 = s[1].step(x, a1, b1)
		x, a2, b2 = s[2].step(x, a2, b2)
		x, a3, b3 = s[3].step(x, a3, b3)
		samples[i] = x
	}
	z[0], z[1], z[2], z[3], z[4], z[5], z[6], z[7] = a0, b0, a1, b1, a2, b2, a3, b3
}

func (s *Biquad) step(x, first, second float64) (y, nextFirst, nextSecond float64) {
	y = s.B0*x + first
	return y, s.B1*x + second - s.A1*y, s.B2*x - s.A2*y
}

func (q *quartet) flush() {
	for i, z := range q.state {
		if math.Abs(z) < leastState {
			q.state[i] = 0
		}
	}
}
