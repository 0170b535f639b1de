package echo

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/internal/kernel"
)

const (
	disablingHz = 2100
	// Half a block resolves the tone to about ±40 Hz.
	toneSpan = block / 2
	// tonePurity is the share of the power that the tone must have.
	tonePurity = 0.7

	// A reversal counts after steadySpans of tone. It spoils a span or two, and more end the tone.
	steadySpans, mostMisses = 8, 4
	// Reversals come every 450 ± 25 ms (ITU-T V.25), and are timed to a span or two.
	soonestSpans, latestSpans = 410 * rateHz / 1000 / toneSpan, 495 * rateHz / 1000 / toneSpan
	// A turn of 180 ± 25° is a reversal, and one of 110° or less is not: a frame slip turns 94°.
	reversalRadians = 132 * math.Pi / 180

	releaseBlocks = 250 * rateHz / 1000 / block
)

var (
	faintestTone = dBm0(-33)
	faintestHold = dBm0(-36)

	toneCos, toneSin = quadrature()
)

func quadrature() (cos, sin []float32) {
	cos, sin = kernel.Aligned(toneSpan), kernel.Aligned(toneSpan)
	for i := range cos {
		s, c := math.Sincos(2 * math.Pi * disablingHz * float64(i) / rateHz)
		cos[i], sin[i] = float32(c), float32(s)
	}
	return cos, sin
}

// disabler listens both ways for the answer tone of a modem that cancels its own echo,
// which has phase reversals. A fax's has none. It stays tripped until both ways fall silent.
type disabler struct {
	tripped   bool
	far, near answerTone
	idle      int // blocks
}

func (d *disabler) listen(far []float32, farPower float64, near []float32, nearPower float64) {
	if !d.tripped {
		d.tripped = d.far.listen(far, farPower) || d.near.listen(near, nearPower)
		return
	}
	if d.idle++; max(farPower, nearPower) > faintestHold {
		d.idle = 0
	}
	if d.idle >= releaseBlocks {
		*d = disabler{}
	}
}

// answerTone follows the phase of 2100 Hz in one direction.
type answerTone struct {
	phasors       [3]complex128 // of the last spans, the latest first; 0 where there was no tone
	turn          complex128    // from one span to the next, smoothed: it holds the error in frequency
	spans, misses int
	sinceReversal int // spans, or 0 before the first
}

// listen reports whether a block holds the second of two reversals. A lost packet can make one.
func (t *answerTone) listen(x []float32, power float64) (reversing bool) {
	if power <= faintestTone/clearly {
		*t = answerTone{}
		return false
	}
	var re, im [block / toneSpan]float32
	kernel.Filter(re[:], toneCos, x, toneSpan, false)
	kernel.Filter(im[:], toneSin, x, toneSpan, false)
	for i := range re {
		a, b := float64(re[i]), float64(im[i])
		phasor := complex(a, b)
		if tone := 2 * (a*a + b*b) / (toneSpan * toneSpan); tone < tonePurity*max(power, faintestTone) {
			phasor = 0
		}
		reversing = t.add(phasor) || reversing
	}
	return reversing
}

func (t *answerTone) add(phasor complex128) (reversing bool) {
	before := t.phasors
	t.phasors = [...]complex128{phasor, before[0], before[1]}
	if t.sinceReversal > 0 {
		t.sinceReversal++
	}
	if phasor == 0 {
		if t.misses++; t.misses > mostMisses {
			*t = answerTone{}
		}
		return false
	}
	t.spans, t.misses = t.spans+1, 0
	// The reversal may lie in either of the spans between.
	expected := before[1] * t.turn * t.turn
	if expected == 0 {
		expected = before[2] * t.turn * t.turn * t.turn
	}
	switch {
	case t.sinceReversal > 0 && t.sinceReversal <= len(before): // still the same one
	case t.spans > steadySpans && expected != 0 && math.Abs(cmplx.Phase(phasor*cmplx.Conj(expected))) > reversalRadians:
		reversing, t.sinceReversal = t.sinceReversal > soonestSpans && t.sinceReversal <= latestSpans, 1
	default:
		t.turn += smoothing * (phasor*cmplx.Conj(before[0]) - t.turn)
	}
	return reversing
}
