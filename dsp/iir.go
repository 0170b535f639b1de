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
	groups []kernel.Biquads
	at     int // samples into the span
	span   [iirSpan]float64
}

// After every iirSpan samples of the stream, a state below leastState becomes
// zero. A tail that falls from there to the denormals within one span is
// through them in a few samples.
const (
	iirSpan    = 128
	leastState = 0x1p-400
)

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
			f.groups = append(f.groups, kernel.Biquads{Sections: [4][5]float64{{1}, {1}, {1}, {1}}})
		}
		f.groups[i/4].Sections[i%4] = [5]float64{s.B0, s.B1, s.B2, s.A1, s.A2}
	}
	return f, nil
}

// Reset returns the filter to silence.
func (f *IIR) Reset() {
	f.at = 0
	for i := range f.groups {
		clear(f.groups[i].State[:])
	}
}

// Process writes one output to dst for each sample of src. dst may be src.
func (f *IIR) Process(dst, src []float32) {
	if len(dst) < len(src) {
		panic(fmt.Sprintf("dsp: IIR.Process was given room for %d of %d samples; make dst as long as src", len(dst), len(src)))
	}
	if len(src) == 1 && f.at < iirSpan-1 {
		x := float64(kernel.Flushed(src[0]))
		for i := range f.groups {
			x = f.groups[i].Step(x)
		}
		dst[0], f.at = kernel.Flushed(float32(x)), f.at+1
		return
	}
	f.processBlock(dst[:len(src)], src)
}

func (f *IIR) processBlock(dst, src []float32) {
	for len(src) > 0 {
		span := f.span[:min(len(src), iirSpan-f.at)]
		kernel.Widen(span, src[:len(span)])
		f.at = (f.at + len(span)) % iirSpan
		for i := range f.groups {
			q := &f.groups[i]
			if q.Filter(span); f.at == 0 {
				endTail(q.State[:])
			}
		}
		kernel.Narrow(dst, span)
		dst, src = dst[len(span):], src[len(span):]
	}
}

func endTail(state []float64) {
	for i, z := range state {
		if math.Abs(z) < leastState {
			state[i] = 0
		}
	}
}
