package recorded

import (
	"cmp"
	"math"
	"slices"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure/internal/playback"
	"github.com/tipring/tipring/measure/internal/stats"
)

// gated reports whether something makes the idle channel quieter than the port is: a noise gate,
// silence suppression or a canceller's clipper. Either the faintest tones are shut out
// with the noise, or they open the gate, and the noise is heard under them.
func (c *Capture) gated(p *programme) bool {
	const (
		referenceHz, referenceDBm0 = 1020, -10
		shutOutDB                  = -6
		// G.711 adds less than this to a faint tone, and to a louder one.
		quantisingDBm0, quantisingDB = -70, -29
		notchGain                    = 3.9 // for white noise
	)
	usual := func(x []float32) float64 { return stats.Quantile(blockPowers(x, blockFrames), 0.5) }
	// read returns a step's power, and what is left of it without the tone.
	read := func(s step, tone []playback.Sine) (all, noise float64, ok bool) {
		pl, ok := c.locate(p, s)
		if !ok {
			return 0, 0, false
		}
		rest, _ := withoutSines(c.frames[pl.from:pl.to], tone)
		return usual(c.frames[pl.from:pl.to]), usual(rest) / notchGain, true
	}
	tones := slices.DeleteFunc(slices.Clone(p.steps), func(s step) bool {
		return len(s.sines) != 1 || math.Abs(s.sines[0].Hz-referenceHz) > 5 || s.sines[0].DBm0 > referenceDBm0
	})
	slices.SortStableFunc(tones, func(a, b step) int { return cmp.Compare(a.sines[0].DBm0, b.sines[0].DBm0) })
	reference := 0.0 // the power of 0 dBm0
	for _, s := range tones {
		if all, _, _ := read(s, s.sines); s.sines[0].DBm0 == referenceDBm0 {
			reference = max(reference, all/dsp.Power(referenceDBm0))
		}
	}
	idleStep, _ := p.find(nil)
	shutOut := 0
	for _, s := range tones {
		all, noise, ok := read(s, s.sines)
		_, idle, idleOK := read(p.steps[idleStep], s.sines)
		switch sent := reference * dsp.Power(s.sines[0].DBm0); {
		case !ok || !idleOK:
		case all < sent*dsp.Power(shutOutDB):
			if shutOut++; shutOut == 2 { // one may be a dropout
				return true
			}
		default:
			return noise > 1.5*idle+max(reference*dsp.Power(quantisingDBm0), sent*dsp.Power(quantisingDB))
		}
	}
	return false
}
