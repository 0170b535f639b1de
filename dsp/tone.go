package dsp

import "math"

// toneSpan is how many samples share one exactly computed phase.
const toneSpan = 128

// Tone generates peak·sin(2πft) without drift in level or phase.
type Tone struct {
	cyclesPerSample float64
	peak            float64
	next            int64
	cos, sin        [toneSpan]float32
}

// NewTone returns a sine that starts at phase zero.
func NewTone(hz, peak float64, rateHz int) *Tone {
	t := &Tone{cyclesPerSample: hz / float64(rateHz), peak: peak}
	sin, cos := math.Sincos(2 * math.Pi * t.cyclesPerSample)
	phasor, step := complex(1, 0), complex(cos, sin)
	for i := range toneSpan {
		t.cos[i], t.sin[i] = float32(real(phasor)), float32(imag(phasor))
		phasor *= step
	}
	return t
}

// Add adds the next samples to dst.
func (t *Tone) Add(dst []float32) {
	for len(dst) > 0 {
		offset := int(t.next % toneSpan)
		_, cycle := math.Modf(float64(t.next-int64(offset)) * t.cyclesPerSample)
		s, c := math.Sincos(2 * math.Pi * cycle)
		a, b := float32(t.peak*s), float32(t.peak*c)
		n := min(len(dst), toneSpan-offset)
		cos, sin := t.cos[offset:offset+n], t.sin[offset:offset+n]
		for i := range dst[:n] {
			dst[i] += a*cos[i] + b*sin[i]
		}
		dst = dst[n:]
		t.next += int64(n)
	}
}
