package g168

import (
	"fmt"
	"math"
	"slices"
)

// signal is a source at an active level. The zero value is silence.
type signal struct {
	source source
	dBm0   float64
}

// part is a stretch of a trial. Its signals start at the start of their periods.
type part struct {
	seconds   float64
	far, near signal
	flags     Flags
	path      *Case // if it is not the trial's own
	open      bool  // there is no echo at all
	zeros     bool  // at Rin, for A-law's silence is an offset from which the taps could learn
	limits    []limit
}

// limit holds from a time in its part until the next limit, or the part's end.
type limit struct {
	fromSeconds float64
	mostDBm0    float64
	// leastDBm0, unless it is 0, is what the meter must reach in every period of double talk.
	leastDBm0 float64
}

// trial is the signals of a run, with the subject's own delay taken out of Sout.
type trial struct {
	parts           []part
	near, sin, sout []float32
}

func frames(seconds float64) int { return int(math.Round(seconds * second)) }

func (s Spec) fill(dst []float32, sig signal) {
	if sig.source == nil {
		return
	}
	period, gain := sig.source(), float32(s.rms(sig.dBm0))
	first := dst[:min(len(dst), len(period))]
	for i := range first {
		first[i] = gain * period[i]
	}
	for i := len(first); i < len(dst); {
		i += copy(dst[i:], first)
	}
}

func (s Spec) run(c Case, parts []part, forTones bool) (trial, error) {
	total, lag := 0, frames(s.Abilities.DelayMs/1000)
	for _, p := range parts {
		total += frames(p.seconds)
	}
	rin, flags := make([]float32, total+lag), make([]Flags, total+lag)
	t := trial{parts: parts, near: make([]float32, total+lag)}
	at := 0
	for _, p := range parts {
		end := at + frames(p.seconds)
		s.fill(rin[at:end], p.far)
		s.fill(t.near[at:end], p.near)
		if !p.zeros {
			s.Law.Quantise(rin[at:end], rin[at:end])
		}
		for i := at; i < end+lag; i++ {
			flags[i] = p.flags
		}
		at = end
	}

	t.sin, at = slices.Clone(t.near), 0
	echoes := map[Case][]float32{}
	for _, p := range parts {
		path, from := c, at
		if at += frames(p.seconds); p.path != nil {
			path = *p.path
		}
		if p.open {
			continue
		}
		if echoes[path] == nil {
			var err error
			if echoes[path], err = s.echo(path, rin, forTones); err != nil {
				return t, err
			}
		}
		for i, x := range echoes[path][from:at] {
			t.sin[from+i] += x
		}
	}
	s.Law.Quantise(t.sin, t.sin)

	sout, err := s.Subject(rin, t.sin, flags)
	if err != nil {
		return t, err
	}
	if len(sout) != len(rin) {
		return t, fmt.Errorf("the canceller gave %d samples for %d frames; give one for each", len(sout), len(rin))
	}
	if i := slices.IndexFunc(sout, func(x float32) bool { return !(x*x <= math.MaxFloat32) }); i >= 0 {
		return t, fmt.Errorf("the canceller gave %v after %.3f s; it may have diverged", sout[i], float64(i)/second)
	}
	t.near, t.sin, t.sout = t.near[:total], t.sin[:total], sout[lag:]
	return t, nil
}
