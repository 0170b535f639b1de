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
	phasor, leap    complex128 // of the span that starts at made, and over a span
	made            int64
}

// NewTone returns a sine that starts at phase zero.
func NewTone(hz, peak float64, rateHz int) *Tone {
	t := &Tone{cyclesPerSample: hz / float64(rateHz), peak: peak, made: -1}
	t.leap = kernel.Phasors(t.cos[:], t.sin[:], 2*math.Pi*t.cyclesPerSample)
	kernel.Flush(t.cos[:], t.cos[:])
	kernel.Flush(t.sin[:], t.sin[:])
	return t
}

// turnTo computes a span's phase afresh at every anchor, and turns it on from there.
// It gives the same bits whether or not the spans between were made.
func (t *Tone) turnTo(start int64) {
	const anchorSpans = 16
	if anchor := start - start%(anchorSpans*toneSpan); t.made < anchor {
		_, cycle := math.Modf(float64(anchor) * t.cyclesPerSample)
		t.phasor, t.made = cmplx.Rect(t.peak, 2*math.Pi*cycle), anchor
	}
	for ; t.made < start; t.made += toneSpan {
		t.phasor *= t.leap
	}
}

// Add adds the next samples to dst.
func (t *Tone) Add(dst []float32) {
	for len(dst) > 0 {
		offset := int(t.next % toneSpan)
		t.turnTo(t.next - int64(offset))
		n := min(len(dst), toneSpan-offset)
		kernel.AddWeighted(dst[:n], t.cos[offset:], t.sin[offset:], kernel.Flushed(float32(imag(t.phasor))), kernel.Flushed(float32(real(t.phasor))))
		dst = dst[n:]
		t.next += int64(n)
	}
}

// Skip passes over samples.
func (t *Tone) Skip(samples int64) { t.next += samples }
