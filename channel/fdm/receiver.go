package fdm

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
)

const (
	// transformerHz is the corner of the high-pass that keeps a demodulated
	// carrier out of the voice terminals.
	transformerHz = 30
	// A detector operates this far below its tone's nominal level (G.232 B.2),
	// and releases a little lower still.
	thresholdDB, hysteresisDB = 11, 1
	// The pilot filter of G.232 A.1.2.
	pilotOrder, pilotBandHz = 4, 50
)

// addReceiver builds the channels that have an output.
func (s *stream) addReceiver(group *wire) {
	for n := 1; n <= Channels; n++ {
		if len(taps(s.out, Voice(n))) > 0 {
			s.receiveVoice(n, group)
		}
		if len(taps(s.out, Signalling(n))) > 0 {
			f := pickOff(signallingOrder, s.Receive.SignallingBandHz)
			s.detect(Signalling(n), group, CarrierHz(n)-SignallingHz, f, newDetector(s.SignallingDBm0.DB, 0, 1))
		}
	}
	if len(taps(s.out, Alarm)) > 0 {
		s.detect(Alarm, group, s.Pilot.GroupHz(), pickOff(pilotOrder, pilotBandHz), newDetector(s.Pilot.LevelDBm0(), 1, 0))
	}
}

func (s *stream) receiveVoice(n int, group *wire) {
	f := s.channelFilter(s.Receive, n)
	f.addNotch(0, 2*transformerHz, 0)
	d, voice := newDemodulator(CarrierHz(n), f, s.receivedFrames()), s.newWire(envelopeRateHz)
	s.core = append(s.core, func() { d.take(voice.samples, group.samples) })
	z := s.Receive.VoiceImpedance
	s.give(Voice(n), voice, aligned(func(hz float64) complex128 { return across(voiceOhms, z.At(hz)) }), s.receivedFrames())
}

// detect drives the leads at a point from the level of one tone in the group.
func (s *stream) detect(p channel.Point, group *wire, hz float64, f *filter, relay *detector) {
	d, state := newDemodulator(hz, f, s.receivedFrames()), s.newWire(envelopeRateHz)
	s.core = append(s.core, func() { relay.follow(state.samples, d.take(state.samples, group.samples)) })
	for _, lead := range taps(s.out, p) {
		pick := polyphase(dsp.Bank{
			Phases: [][]float32{{1}}, InRateHz: envelopeRateHz, OutRateHz: channel.FrameRateHz,
			Delay: s.behindFrames * envelopeRateHz / channel.FrameRateHz,
		})
		s.after = append(s.after, func() { pick.Process(lead.samples, state.samples) })
	}
}

// detector is a relay behind a tone's filter.
type detector struct {
	operate, release float64 // squares of the envelope
	absent, present  float32 // what it gives
	operated         bool
}

func newDetector(nominalDBm0 float64, absent, present float32) *detector {
	operate := peak * peak * dsp.Power(nominalDBm0-thresholdDB)
	return &detector{operate: operate, release: operate * dsp.Power(-hysteresisDB), absent: absent, present: present}
}

// follow replaces the part of an envelope that is in phase by the relay's state.
func (d *detector) follow(inPhase, quadrature []float32) {
	for k, q := range quadrature {
		power := float64(inPhase[k])*float64(inPhase[k]) + float64(q)*float64(q)
		d.operated = power > d.operate || d.operated && power > d.release
		if inPhase[k] = d.absent; d.operated {
			inPhase[k] = d.present
		}
	}
}
