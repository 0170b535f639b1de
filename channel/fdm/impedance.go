package fdm

import (
	"math/cmplx"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
)

// voiceOhms is the nominal impedance of the voice side (G.232 11.2).
const voiceOhms = 600

// across returns the voltage across a load, relative to that across a matched one.
func across(load, source complex128) complex128 { return 2 * load / (load + source) }

// aligned trims a response to unit gain at the reference frequency.
func aligned(response dsp.Response) dsp.Response {
	trim := complex(1/cmplx.Abs(response(ReferenceHz)), 0)
	return func(hz float64) complex128 { return trim * response(hz) }
}

// Bridge is the only point of a terminal that is on a return loss bridge. In is
// a generator of the nominal impedance; out is the voltage across the terminals.
const Bridge channel.Point = "bridge"

// VoiceBridge returns the voice terminals of one side, on a return loss bridge.
func (Terminal) VoiceBridge(s Side) channel.Device {
	return bridge{s.VoiceImpedance, voiceOhms, channel.FrameRateHz}
}

// GroupBridge returns the group terminals of one side, on a return loss bridge.
func (t Terminal) GroupBridge(s Side) channel.Device {
	return bridge{s.GroupImpedance, t.GroupOhms, GroupRateHz}
}

type bridge struct {
	impedance   hybrid.Impedance
	nominalOhms float64
	rateHz      int
}

func (b bridge) Points() []channel.PointInfo {
	return []channel.PointInfo{{Point: Bridge, InPeak: peak, OutPeak: peak, RateHz: b.rateHz}}
}

func (b bridge) Connect(w channel.Wiring) (channel.Stream, error) {
	if err := w.Validate(b); err != nil {
		return nil, err
	}
	s := newStream(w)
	for _, in := range s.in {
		s.give(Bridge, in, func(hz float64) complex128 { return across(b.impedance.At(hz), complex(b.nominalOhms, 0)) }, 0)
	}
	if s.err != nil {
		return nil, s.err
	}
	return s, nil
}
