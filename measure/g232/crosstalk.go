package g232

import (
	"cmp"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

// crosstalk measures the ratio between channels (9.1 and 9.2). Its x is the
// disturbing channel, and its value that of the worst one disturbed.
func (s suite) crosstalk() []measure.Test {
	return []measure.Test{{
		ID: "g232.crosstalk.intelligible", Clause: "G.232 9.1", Unit: "dB", XUnit: channelUnit, Mask: atLeast(65),
		Measure: func(b *measure.Bench) []measure.Point {
			return byChannel(func(n int) measure.Reading { return s.intelligible(b, n) })
		},
	}, {
		ID: "g232.crosstalk.unintelligible", Clause: "G.232 9.2", Unit: "dB", XUnit: channelUnit, Mask: atLeast(60),
		Measure: func(b *measure.Bench) []measure.Point {
			return byChannel(func(n int) measure.Reading { return s.unintelligible(b, n) })
		},
	}}
}

// others returns the voice sides of the channels up to a distance from n.
func others(n, distance int) (taps []channel.Tap) {
	for m := max(n-distance, 1); m <= min(n+distance, fdm.Channels); m++ {
		if m != n {
			taps = append(taps, voice(m))
		}
	}
	return taps
}

func loudest(readings []measure.Reading) measure.Reading {
	return slices.MaxFunc(readings, func(a, b measure.Reading) int { return cmp.Compare(a.Value, b.Value) })
}

func (s suite) intelligible(b *measure.Bench, n int) measure.Reading {
	rig := b.ConnectAll(s.terminal, []channel.Tap{voice(n)}, others(n, fdm.Channels))
	rig.Play(measure.Tone(referenceHz, 0))
	rig.Wait(rig.SettleSeconds)
	var levels []measure.Reading
	for _, heard := range rig.Record(0.125) {
		levels = append(levels, heard.LevelAt(referenceHz))
	}
	return loudest(levels).Below(0)
}

// unintelligible reads both the applied signal and the crosstalk with the psophometer, as 9.2 asks.
func (s suite) unintelligible(b *measure.Bench, n int) measure.Reading {
	const dBm0 = -3 // all but its rarest peaks stay clear of the limiter
	rig := b.ConnectAll(s.terminal, []channel.Tap{voice(n)}, others(n, 1))
	psophometer := func(signals ...measure.Signal) (levels []float64) {
		rig.Play(signals...)
		rig.Wait(rig.SettleSeconds)
		for _, heard := range rig.Record(1) {
			levels = append(levels, heard.Spectrum().Weighted(measure.Psophometric))
		}
		return levels
	}
	idle := psophometer()
	var applied monitor
	var added []measure.Reading
	for i, busy := range psophometer(applied.across(measure.Noise(measure.G227, dBm0))) {
		added = append(added, above(busy, idle[i]))
	}
	return loudest(added).Below(applied.Spectrum().Weighted(measure.Psophometric))
}

// monitor records what a generator sends.
type monitor struct {
	measure.Recording
	signal dsp.Signal
}

func (m *monitor) across(signal measure.Signal) measure.Signal {
	return func(g measure.Generator) (_ dsp.Signal, err error) {
		m.Recording = measure.Recording{RateHz: g.RateHz, Peak: g.Peak}
		m.signal, err = signal(g)
		return m, err
	}
}

// Add needs dst to be silent, as a rig's is.
func (m *monitor) Add(dst []float32) {
	m.signal.Add(dst)
	m.Samples = append(m.Samples, dst...)
}

// goToReturn measures the near-end crosstalk ratios X and A (9.3). The group
// input is wired in both, so the sender does not reach the receiver.
func (s suite) goToReturn() []measure.Test {
	x, a := 53.0, 47.0
	if s.EchoSuppressors {
		x, a = 68, 62
	}
	one := func(name string, limit float64, e equipment) measure.Test {
		return measure.Test{
			ID: "g232.go-to-return." + name, Clause: "G.232 9.3", Unit: "dB", XUnit: channelUnit, Mask: atLeast(limit),
			Measure: func(b *measure.Bench) []measure.Point {
				return byChannel(func(n int) measure.Reading {
					in := []channel.Tap{group}
					if e == pair {
						in = []channel.Tap{voice(n), group}
					}
					return path{b.ConnectAll(s.terminal, in, in[:1]), e, n}.loss(referenceHz)
				})
			},
		}
	}
	return []measure.Test{one("voice", x, pair), one("group", a, equipment{})}
}
