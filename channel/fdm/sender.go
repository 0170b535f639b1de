package fdm

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/internal/weighting"
)

// addSender builds the channels that have an input, and returns the group.
func (s *stream) addSender() *wire {
	group := s.newWire(GroupRateHz)
	var modulators []*modulator
	for n := 1; n <= Channels; n++ {
		modulators = append(modulators, s.sendVoice(n), s.sendSignalling(n))
	}
	if modulators = slices.DeleteFunc(modulators, func(m *modulator) bool { return m == nil }); len(modulators) > 0 {
		c := newCombiner(modulators, s.aheadFrames)
		s.core = append(s.core, func() { c.write(group.samples) })
	}
	signals := s.ownSignals()
	s.core = append(s.core, func() { signals.Add(group.samples) })
	return group
}

// sendVoice returns nil if the channel has no input.
func (s *stream) sendVoice(n int) *modulator {
	z := s.Send.VoiceImpedance
	voice := s.take(Voice(n), envelopeRateHz, aligned(func(hz float64) complex128 { return across(z.At(hz), voiceOhms) }), s.aheadFrames)
	if voice == nil {
		return nil
	}
	if s.LimiterDBm0.On {
		ceiling := float32(peak * amplitude(s.LimiterDBm0))
		s.core = append(s.core, func() { limit(voice.samples, ceiling) })
	}
	return newModulator(voice, CarrierHz(n)+s.FrequencyErrorHz, amplitude(s.CarrierImpurityDB), s.channelFilter(s.Send, n), s.aheadFrames)
}

// limit is linear up to a knee, and bends from there along a parabola to the ceiling.
func limit(samples []float32, ceiling float32) {
	knee, bend := 0.6*ceiling, 0.8*ceiling
	for i, x := range samples {
		if x*x > knee*knee {
			over := min(max(x, -x)-knee, bend)
			samples[i] = float32(math.Copysign(float64(knee+over-over*over/(2*bend)), float64(x)))
		}
	}
}

// signallingOrder is that of the signalling filters' low-pass.
const signallingOrder = 3

// sendSignalling returns nil if the channel is not keyed.
func (s *stream) sendSignalling(n int) *modulator {
	leads := taps(s.in, Signalling(n))
	if len(leads) == 0 {
		return nil
	}
	key := s.newWire(envelopeRateHz)
	for _, lead := range leads {
		hold := polyphase(dsp.Bank{Phases: [][]float32{{1}, {1}, {1}, {1}}, InRateHz: channel.FrameRateHz, OutRateHz: envelopeRateHz, Delay: s.aheadFrames})
		s.before = append(s.before, func() { hold.Add(key.samples, lead.samples) })
	}
	on := float32(peak * amplitude(s.SignallingDBm0) / 2) // this filter keeps both sidebands
	s.core = append(s.core, func() {
		for i, x := range key.samples {
			if key.samples[i] = 0; x > 0 {
				key.samples[i] = on
			}
		}
	})
	return newModulator(key, CarrierHz(n)+s.FrequencyErrorHz-SignallingHz, 0, pickOff(signallingOrder, s.Send.SignallingBandHz), s.aheadFrames)
}

// ownSignals returns what the sender gives with no input.
func (s *stream) ownSignals() (signals dsp.Sum) {
	if s.CarrierLeakDBm0.On || s.StrayCarrierDBm0.On {
		signals = append(signals, s.newLeak())
	}
	for _, p := range s.Pilots() {
		if !s.PilotsCut {
			signals = append(signals, dsp.NewTone(p.GroupHz(), peak*dsp.Amplitude(p.LevelDBm0()), GroupRateHz))
		}
	}
	if s.NoiseDBm0p.On {
		noise, _ := dsp.NewNoise(dsp.NoiseSpec{ // white noise cannot fail
			RMS: peak * amplitude(s.NoiseDBm0p) * math.Sqrt(GroupRateHz/2/s.Receive.Filter.weightedBandHz()/2), RateHz: GroupRateHz, Seed: s.seed, Stream: "terminal",
		})
		signals = append(signals, noise)
	}
	return signals
}

// weightedBandHz returns the filter's noise bandwidth, as a psophometer hears both sidebands.
func (f BandFilter) weightedBandHz() float64 {
	const topHz = 2 * spacingHz
	r, _ := f.lowpass() // Connect has validated it
	gain := func(hz float64) float64 { return cmplx.Abs(r.At(hz-f.middleHz()) / r.At(ReferenceHz-f.middleHz())) }
	return topHz * weighting.Mean(func(hz float64) float64 {
		return (gain(hz)*gain(hz) + gain(-hz)*gain(-hz)) * weighting.Psophometric(hz)
	}, topHz)
}

// leak is every carrier's residue. The carriers are harmonics of the channel
// spacing, so each short period is the last one, turned by the frequency error.
type leak struct {
	period [GroupRateHz / spacingHz]complex64
	next   int
	kernel.Oscillator
}

func (t Terminal) newLeak() *leak {
	l := &leak{Oscillator: kernel.Oscillator{Phasor: 1, Step: cmplx.Rect(1, 2*math.Pi*t.FrequencyErrorHz/spacingHz)}}
	add := func(n int, level channel.Level) {
		// Phases that grow as n² keep the carriers from adding up to pulses.
		size, start := peak*amplitude(level), math.Pi*float64(n*n)/Channels
		for k := range l.period {
			l.period[k] += complex64(cmplx.Rect(size, start+2*math.Pi*(CarrierHz(n)+t.FrequencyErrorHz)*float64(k)/GroupRateHz))
		}
	}
	for n := 1; n <= Channels; n++ {
		add(n, t.CarrierLeakDBm0)
	}
	add(0, t.StrayCarrierDBm0)
	add(Channels+2, t.StrayCarrierDBm0)
	return l
}

// Add implements [dsp.Signal].
func (l *leak) Add(dst []float32) {
	for len(dst) > 0 {
		n := min(len(dst), len(l.period)-l.next)
		cos, sin := float32(real(l.Phasor)), float32(imag(l.Phasor))
		for i, z := range l.period[l.next:][:n] {
			dst[i] += cos*real(z) - sin*imag(z)
		}
		if dst, l.next = dst[n:], l.next+n; l.next == len(l.period) {
			l.next, l.Phasor = 0, l.Phasor*l.Step
		}
	}
}
