package g168

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

// PracticeTests are tipring's own, and no part of G.168: faults that a canceller can have in
// service though it passes the Recommendation. Their IDs start with "canceller.".
func PracticeTests(s Spec) (tests []measure.Test) {
	for _, cl := range []clause{ownTone, ownDTMF, ownModem, duplex, answerTone, hum} {
		tests = append(tests, s.test("canceller."+cl.name, "-", cl))
	}
	return tests
}

var (
	ownTone  = ownSignal("own-tone", 0.2, nil, tones(1020), tones(425), tones(2100))
	ownDTMF  = ownSignal("own-dtmf", 0.5, nil, keyed(0.08, 697, 1209), keyed(0.4, 941, 1477))
	ownModem = ownSignal("own-modem", 0.5, nil, shiftKeyed(300, 1650, 1850), shiftKeyed(1200, 1200, 2200))
	duplex   = ownSignal("duplex-modem", 0.5, shiftKeyed(300, 980, 1180), shiftKeyed(300, 1650, 1850))
)

// ownSignal sends signals from the canceller's own end, which come back at Rin as the far hybrid's
// echo, with any partner's signal at the same level as theirs. Its own hybrid is perfect, so there is nothing
// to take off. Each point is the gain over 40 ms.
func ownSignal(name string, toleranceDB float64, partner source, sources ...source) clause {
	const seconds, farLossDB, window = 4, 12, second / 25
	return clause{name: name, unit: "dB", grade: measure.Choice, pathless: true, try: func(s Spec, c Case) (worst curve, err error) {
		for _, src := range sources {
			for _, roundTripMs := range []float64{4, 180} {
				rin := make([]float32, seconds*second)
				addFrom(rin, frames(roundTripMs/1000), src, dsp.Amplitude(-farLossDB))
				if partner != nil {
					addFrom(rin, second/2, partner, 1)
				}
				near, back := signal{src, c.LevelDBm0}, signal{func() []float32 { return rin }, c.LevelDBm0}
				t, err := s.run(c, []part{reset(0), {seconds: seconds, near: near, far: back, open: true}}, false)
				if err != nil {
					return worst, err
				}
				got, in, out := newCurve(), newMeter(t.sin, s.Law), newMeter(t.sout, s.Law)
				for from := 0; from+window <= len(t.sin); from += window {
					// In a gap there is only the edge of a tone, which any filter moves.
					if sent := in.mean(from, from+window); sent > c.LevelDBm0-2 {
						got.add(from, from+window, out.mean(from, from+window)-sent, -toleranceDB, toleranceDB)
					}
				}
				got.figure = measure.Figure{Name: "round trip", Value: roundTripMs, Unit: "ms"}
				worst = worse(worst, got)
			}
		}
		return worst, nil
	}}
}

// answerTone is 2100 Hz from the far end. A fax's is plain, and needs the echo cancelled after
// it. A modem that cancels its own echo reverses the phase, and needs the echo left as it is.
var answerTone = clause{name: "answer-tone", grade: measure.Choice, try: func(s Spec, c Case) (curve, error) {
	erl, err := s.erlDB(c)
	tone := func(src source) part { return part{seconds: 3.15, far: signal{src, c.LevelDBm0}} }
	data := func(l limit) part {
		return part{seconds: 2 * doubleSeconds, far: signal{farNoise, c.LevelDBm0}, limits: []limit{l}}
	}
	if err != nil {
		return curve{}, err
	}
	// The echo of noise is not quite that of CSS, so each limit stays well clear of it.
	echo := c.LevelDBm0 - erl
	return s.try(c, reset(0), part{seconds: 5 * singleSeconds, far: c.talk()},
		tone(tones(2100)), data(limit{mostDBm0: max(echo-15, figure9(c.LevelDBm0))}), part{seconds: 1},
		tone(reversing), data(limit{mostDBm0: free, leastDBm0: echo - 10}),
	)
}}

// hum is convergence beside mains hum or direct current, 6 dB below the far talker. It reads Sout
// less what the subject makes of those alone, so it may pass them or filter them out.
var hum = clause{name: "hum", needs: NLPOff, grade: measure.Choice, try: func(s Spec, c Case) (worst curve, err error) {
	const seconds, depthDB = 7 * singleSeconds, 20
	erl, err := s.erlDB(c)
	if err != nil {
		return worst, err
	}
	for _, hz := range []float64{0, 50.02, 59.98} {
		near := signal{buzz(hz, frames(seconds)), c.LevelDBm0 - 6}
		limits := []limit{{fromSeconds: 5 * singleSeconds, mostDBm0: c.LevelDBm0 - min(erl, 10) - depthDB}}
		t, err := s.run(c, []part{{seconds: seconds, far: c.talk(), near: near, flags: NLPOff, limits: limits}}, false)
		if err != nil {
			return worst, err
		}
		alone, err := s.run(c, []part{{seconds: seconds, near: near, flags: NLPOff}}, false)
		if err != nil {
			return worst, err
		}
		t.sout = slices.Clone(t.sout)
		for i, x := range alone.sout {
			t.sout[i] -= x
		}
		got := t.read(s.Law)
		got.figure = measure.Figure{Name: "hum", Value: hz, Unit: "Hz"}
		worst = worse(worst, got)
	}
	return worst, nil
}}

// addFrom adds a source to dst, from a sample on.
func addFrom(dst []float32, start int, src source, gain float64) {
	period := src()
	for i := range dst[start:] {
		dst[start+i] += float32(gain) * period[i%len(period)]
	}
}

// keyed is tones that are on for a time, and off for as long.
func keyed(seconds float64, hz ...float64) source {
	return func() []float32 {
		period := tones(hz...)()[:2*frames(seconds)]
		clear(period[frames(seconds):])
		return period
	}
}

// shiftKeyed is a modem that idles on its mark for a second, and then sends for three.
func shiftKeyed(baud, markHz, spaceHz float64) source {
	return func() []float32 {
		period, random := make([]float32, 4*second), rand.New(rand.NewPCG(1, uint64(markHz)))
		phase, hz, bit := 0.0, markHz, 0
		for i := range period {
			if now := int(float64(i) * baud / second); now > bit && i > second {
				bit, hz = now, []float64{markHz, spaceHz}[random.IntN(2)]
			}
			phase += 2 * math.Pi * hz / second
			period[i] = float32(math.Sqrt2 * math.Sin(phase))
		}
		return period
	}
}

// reversing is 2100 Hz whose phase reverses every 450 ms (ITU-T V.25).
func reversing() []float32 {
	period := tones(2100)()[:frames(0.9)]
	for i := frames(0.45); i < len(period); i++ {
		period[i] = -period[i]
	}
	return period
}

// buzz is the mains with its third and fifth harmonics, or direct current for 0 Hz.
func buzz(hz float64, length int) source {
	return func() []float32 {
		if hz == 0 {
			return []float32{1}
		}
		samples := make([]float32, length)
		for i, share := range []float64{0.8, 0.15, 0.05} {
			dsp.NewTone(float64(2*i+1)*hz, math.Sqrt(2*share), second).Add(samples)
		}
		return samples
	}
}
