package dsp

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/internal/kernel"
)

// toneSpan is how many samples share one phase in float64.
const toneSpan = 128

// Tone generates peak·sin(2πft) without drift in level or phase.
type Tone struct {
	cyclesPerSample float64
	peak            float64
	next            int64
	cos, sin        [toneSpan]float32
	span            [toneSpan]float32 // the samples of the span that starts at made
	phasor, leap    complex128        // at made, and over a span
	made            int64
}

// NewTone returns a sine that starts at phase zero.
func NewTone(hz, peak float64, rateHz int) *Tone {
	t := &Tone{cyclesPerSample: hz / float64(rateHz), peak: peak, made: -1}
	sin, cos := math.Sincos(2 * math.Pi * t.cyclesPerSample)
	phasor, step := complex(1, 0), complex(cos, sin)
	for i := range toneSpan {
		t.cos[i], t.sin[i] = float32(real(phasor)), float32(imag(phasor))
		phasor *= step
	}
	t.leap = phasor
	return t
}

// phaseAt computes a span's phase afresh at every anchor, and turns it on from there.
// It gives the same bits whether or not the spans between were made.
func (t *Tone) phaseAt(start int64) (sin, cos float64) {
	const anchorSpans = 16
	from := start - start%(anchorSpans*toneSpan)
	if t.made >= from {
		from = t.made
	} else {
		_, cycle := math.Modf(float64(from) * t.cyclesPerSample)
		t.phasor = cmplx.Rect(1, 2*math.Pi*cycle)
	}
	for ; from < start; from += toneSpan {
		t.phasor *= t.leap
	}
	return imag(t.phasor), real(t.phasor)
}

// Add adds the next samples to dst.
func (t *Tone) Add(dst []float32) {
	for len(dst) > 0 {
		offset := int(t.next % toneSpan)
		if start := t.next - int64(offset); start != t.made {
			s, c := t.phaseAt(start)
			t.span, t.made = [toneSpan]float32{}, start
			kernel.AddScaled(t.span[:], t.cos[:], float32(t.peak*s))
			kernel.AddScaled(t.span[:], t.sin[:], float32(t.peak*c))
		}
		n := min(len(dst), toneSpan-offset)
		kernel.Add(dst[:n], t.span[offset:])
		dst = dst[n:]
		t.next += int64(n)
	}
}

// Skip passes over samples.
func (t *Tone) Skip(samples int64) { t.next += samples }
