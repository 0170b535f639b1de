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
	split := newSplitter(s.receivedFrames())
	for n := 1; n <= Channels; n++ {
		if len(taps(s.out, Voice(n))) > 0 {
			s.receiveVoice(n, split)
		}
		if len(taps(s.out, Signalling(n))) > 0 {
			f := pickOff(signallingOrder, s.Receive.SignallingBandHz)
			s.detect(Signalling(n), split, CarrierHz(n)-SignallingHz, f, newDetector(s.SignallingDBm0.DB, 0, 1))
		}
	}
	if len(taps(s.out, Alarm)) > 0 {
		s.detect(Alarm, split, s.Pilot.GroupHz(), pickOff(pilotOrder, pilotBandHz), newDetector(s.Pilot.LevelDBm0(), 1, 0))
	}
	s.core = append(s.core, func() { split.take(group.samples) })
}

func (s *stream) receiveVoice(n int, split *splitter) {
	f := s.channelFilter(s.Receive, n)
	f.addNotch(0, 2*transformerHz, 0)
	voice := s.newWire(envelopeRateHz)
	split.add(voice, CarrierHz(n), f, nil)
	z := s.Receive.VoiceImpedance
	s.give(Voice(n), voice, aligned(func(hz float64) complex128 { return across(voiceOhms, z.At(hz)) }), s.receivedFrames())
}

// detect drives the leads at a point from the level of one tone in the group.
func (s *stream) detect(p channel.Point, split *splitter, hz float64, f *filter, relay *detector) {
	state := s.newWire(envelopeRateHz)
	split.add(state, hz, f, relay)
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

// follow returns the relay's state after the next sample of the envelope.
func (d *detector) follow(z complex64) float32 {
	power := float64(real(z))*float64(real(z)) + float64(imag(z))*float64(imag(z))
	if d.operated = power > d.operate || d.operated && power > d.release; d.operated {
		return d.present
	}
	return d.absent
}
