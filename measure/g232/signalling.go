package g232

import (
	"math"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

const (
	// keyingHz is Annex B's cadence: 50 ms on and 50 ms off.
	keyingHz = 10
	// pilotInChannelHz is where Annex B has the pilot, with signalling at 3825 Hz.
	pilotInChannelHz = 3920
)

func leads(n int) channel.Tap {
	return channel.Tap{Point: fdm.Signalling(n), RateHz: channel.FrameRateHz}
}

// keying is on for the first half of each cycle.
var keying = measure.Tone(keyingHz, 0)

// signalling measures how the signalling and the group pilot are kept apart
// (13.3 and Annex B).
func (s suite) signalling() []measure.Test {
	t := s.terminal
	if !t.SignallingDBm0.On {
		return nil
	}
	tests := []measure.Test{
		{ID: "g232.signalling.pulse-errors", Clause: "G.232 13.3.2", Unit: "pulses", XUnit: channelUnit, Mask: atMost(0), Measure: s.pulseErrors},
		{ID: "g232.signalling.distortion", Clause: "G.232 13.3.2", Unit: "ms", XUnit: channelUnit, Worse: measure.Either, Measure: s.pulseDistortion},
	}
	if pilots := t.Pilots(); len(pilots) > 0 {
		tests = append(tests, s.pilotMargin(pilots))
	}
	n := t.Pilot.Neighbours()[0]
	if t.Pilot == fdm.NoPilot || inChannel(t.Pilot, n) != pilotInChannelHz {
		return tests
	}
	// Annex B works out two levels. Its losses follow the level decibel for decibel.
	grade, overLowDB := measure.Derived, t.SignallingDBm0.DB+20
	if overLowDB == 0 || overLowDB == 15 {
		grade = measure.Text
	}
	return append(tests, measure.Test{
		ID: "g232.signalling.send", Clause: "G.232 B.1", Unit: "dB", XUnit: "Hz",
		Mask:    measure.Mask{Grade: grade, Min: measure.Flat(2 + overLowDB)},
		Measure: func(b *measure.Bench) []measure.Point { return s.sidebandLoss(b, t.Pilot) },
	}, measure.Test{
		ID: "g232.signalling.receive", Clause: "G.232 B.2", Unit: "dB", XUnit: "Hz",
		Mask:    measure.Mask{Grade: grade, Min: measure.Flat(21 - overLowDB)},
		Measure: func(b *measure.Bench) []measure.Point { return s.pilotRejection(b, n) },
	})
}

// pilotMargin measures how far the keyed signalling stays below each pilot, within its band.
func (s suite) pilotMargin(pilots []fdm.Pilot) measure.Test {
	return measure.Test{
		ID: "g232.signalling.pilot-margin", Clause: "G.232 13.3.1", Unit: "dB", XUnit: "Hz", Mask: atLeast(20),
		Measure: func(b *measure.Bench) (points []measure.Point) {
			for _, p := range pilots {
				_, sidebands := s.keyed(b, p)
				points = append(points, measure.Point{X: float64(p), Reading: powerSum(sidebands).Below(p.LevelDBm0())})
			}
			return points
		},
	}
}

// keyed returns the level of the keyed tone beside a pilot, and of its sidebands within the pilot's band.
func (s suite) keyed(b *measure.Bench, p fdm.Pilot) (toneDBm0 float64, sidebands []measure.Point) {
	n := p.Neighbours()[0]
	rig := b.Connect(s.withoutPilots(), leads(n), group)
	steadyLevel(rig, fdm.CarrierHz(n)-fdm.SignallingHz, keying) // leaves the keying on
	heard := rig.Record(1)[0]
	level := func(hz float64) measure.Reading { return heard.LevelAt(fdm.CarrierHz(n) - hz) }
	// A square wave has odd harmonics, and one falls on the lower edge of each pilot's band.
	return level(fdm.SignallingHz).Value, measure.Over(measure.Range(inChannel(p, n)-pilotBandHz, inChannel(p, n)+pilotBandHz, 2*keyingHz), level)
}

// sidebandLoss measures how far each sideband lies below that of an unfiltered
// square wave, whose harmonic k is 2/(πk) of its mean.
func (s suite) sidebandLoss(b *measure.Bench, pilot fdm.Pilot) []measure.Point {
	toneDBm0, points := s.keyed(b, pilot)
	for i, p := range points {
		k := (p.X - fdm.SignallingHz) / keyingHz
		points[i].Reading = p.Below(toneDBm0 + dsp.AmplitudeDB(2/(math.Pi*k)))
	}
	return points
}
