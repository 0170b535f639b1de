package g168

import (
	"fmt"
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"gonum.org/v1/gonum/floats"
)

// Flags are the controls of one frame.
type Flags uint8

// The controls.
const (
	Freeze Flags = 1 // stop adapting
	NLPOff Flags = 2 // turn the non-linear processor off
)

// Subject is a canceller under test. Each call starts from a reset, and returns a
// sample of Sout for each frame. It must leave its arguments as they are, and may be
// called from several goroutines at once.
type Subject func(rin, sin []float32, flags []Flags) (sout []float32, err error)

// InProcess returns the subject that a Go canceller is. It heeds the flags if it
// is a [channel.ControlledCanceller].
func InProcess(newCanceller func(seed uint64) (channel.Canceller, error)) Subject {
	return func(rin, sin []float32, flags []Flags) ([]float32, error) {
		const block = 160
		c, err := newCanceller(1)
		if err != nil {
			return nil, err
		}
		sout := slices.Clone(sin)
		for from, to := 0, 0; from < len(sout); from = to {
			for to < min(from+block, len(sout)) && flags[to] == flags[from] {
				to++
			}
			if controlled, ok := c.(channel.ControlledCanceller); ok && (from == 0 || flags[from] != flags[from-1]) {
				controlled.Freeze(flags[from]&Freeze != 0)
				controlled.EnableNLP(flags[from]&NLPOff == 0)
			}
			c.Cancel(sout[from:to], rin[from:to])
		}
		return sout, nil
	}
}

// Abilities are what a subject is seen to do.
type Abilities struct {
	// DelayMs is its own, from Sin to Sout. The tests take it out.
	DelayMs float64 `json:"delay_ms"`
	// PassesNearEnd is false if a near talker alone does not reach Sout, within 250 ms.
	PassesNearEnd bool `json:"passes_near_end"`
	// Freezes says that it learns nothing under [Freeze].
	Freezes bool `json:"freezes"`
	// Linear says that under [NLPOff] it lets a faint near signal through while the far end talks.
	Linear bool `json:"nlp_off"`
}

// Examine tries a subject's controls, and finds its delay.
func Examine(subject Subject) (a Abilities, err error) {
	const mostLag, judged = second / 4, second
	s, c := Spec{Subject: subject}, Case{LevelDBm0: -10, Model: 1, ERLdB: 10}
	probe := func(parts ...part) (sin, sout []float32) {
		if err == nil {
			var t trial
			t, err = s.run(c, parts, false)
			sin, sout = t.sin, t.sout
		}
		return sin, sout
	}
	sin, sout := probe(part{seconds: 1.5, near: signal{doubleTalk, -15}, flags: NLPOff})
	if err != nil {
		return a, err
	}
	wide := [2][]float64{widened(sin[:judged]), widened(sout)}
	likeness, lag := 0.0, 0
	// The signal's two halves are alike, but lie further apart than this.
	for l := range mostLag {
		if product := math.Abs(floats.Dot(wide[0], wide[1][l:][:judged])); product > likeness {
			likeness, lag = product, l
		}
	}
	if a.PassesNearEnd = likeness > 0.25*floats.Dot(wide[0], wide[0]); a.PassesNearEnd {
		a.DelayMs = float64(lag) * 1000 / second
		s.Abilities = a
	}

	far, faint := signal{singleTalk, c.LevelDBm0}, signal{nearNoise, -50}
	_, without := probe(part{seconds: 4.9, far: far, flags: NLPOff}, part{seconds: 0.245, far: far, flags: NLPOff})
	_, with := probe(part{seconds: 4.9, far: far, flags: NLPOff}, part{seconds: 0.245, far: far, near: faint, flags: NLPOff})
	if err != nil {
		return a, err
	}
	near := widened(nearNoise()[:frames(0.245)])
	heard := func(sout []float32) float64 {
		return floats.Dot(near, widened(sout[len(sout)-len(near):])) / floats.Dot(near, near)
	}
	a.Linear = heard(with)-heard(without) > 0.7*s.rms(faint.dBm0)

	// A canceller that has learnt nothing leaves the echo as loud as it was.
	sin, sout = probe(part{seconds: 3.5, far: far, flags: NLPOff | Freeze})
	if err == nil {
		last := func(x []float32) float64 { return newMeter(x, s.Law).mean(frames(2.1), frames(3.5)) }
		a.Freezes = last(sout) > last(sin)-3
	}
	return a, err
}

func widened(x []float32) []float64 {
	wide := make([]float64, len(x))
	for i, v := range x {
		wide[i] = float64(v)
	}
	return wide
}

// lacks says why a subject cannot take a test that needs some controls, or is "".
func (a Abilities) lacks(needed Flags) string {
	switch {
	case needed&NLPOff != 0 && !a.Linear:
		return fmt.Sprintf("the canceller does not turn its non-linear processor off on flag %d", NLPOff)
	case needed&Freeze != 0 && !a.Freezes:
		return fmt.Sprintf("the canceller does not freeze on flag %d", Freeze)
	}
	return ""
}

// rms is that of a level, on the scale of a digital point.
func (s Spec) rms(dBm0 float64) float64 { return s.Law.Peak() / math.Sqrt2 * dsp.Amplitude(dBm0) }
