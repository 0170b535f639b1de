package g232

import (
	"math"
	"slices"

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
	tests := []measure.Test{{ID: "g232.signalling.distortion", Clause: "G.232 13.3.2", Unit: "ms", XUnit: channelUnit, Measure: s.pulseDistortion}}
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
	rig.WindowSeconds = 1
	heard := rig.Send(keying)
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

// pilotRejection measures how much stronger than the signalling tone a tone at
// the pilot's frequency must be to operate the receiver.
func (s suite) pilotRejection(b *measure.Bench, n int) []measure.Point {
	rig := b.Connect(s.terminal, group, leads(n))
	threshold := func(hz float64) measure.Reading {
		const topDBm0 = 60
		low, high := -100.0, float64(topDBm0)
		for high-low > 0.02 {
			dBm0 := (low + high) / 2
			// The level rises slowly, or its click would operate the relay and leave it held.
			rig.Play(rising(measure.Tone(fdm.CarrierHz(n)-hz, dBm0)))
			rig.Wait(riseSeconds + 0.05)
			if slices.Contains(rig.Record(0.01)[0].Samples, 0) {
				low = dBm0
			} else {
				high = dBm0
			}
		}
		return measure.Reading{Value: high, AtFloor: high == topDBm0}
	}
	reference := threshold(fdm.SignallingHz).Value
	tolerance := table3[pilotInChannelHz].toleranceHz
	return measure.Over([]float64{pilotInChannelHz - tolerance, pilotInChannelHz + tolerance}, func(hz float64) measure.Reading {
		return threshold(hz).Minus(reference)
	})
}

const riseSeconds = 0.2

// rising fades a signal in from silence.
func rising(signal measure.Signal) measure.Signal {
	return func(g measure.Generator) (dsp.Signal, error) {
		made, err := signal(g)
		return &fade{Signal: made, step: 1 / (riseSeconds * float64(g.RateHz))}, err
	}
}

type fade struct {
	dsp.Signal
	at, step float64
}

// Add needs dst to be silent, as a rig's is.
func (f *fade) Add(dst []float32) {
	f.Signal.Add(dst)
	for i := 0; i < len(dst) && f.at < 1; i, f.at = i+1, f.at+f.step {
		dst[i] *= float32(f.at * f.at * (3 - 2*f.at))
	}
}

// pulseDistortion measures how much longer each 50 ms pulse comes back, with the pilots on.
func (s suite) pulseDistortion(b *measure.Bench) []measure.Point {
	return byChannel(func(n int) measure.Reading {
		rig := b.Connect(s.terminal, leads(n), leads(n))
		rig.WindowSeconds = 2.0 / keyingHz
		heard, on := rig.Send(keying).Samples, 0.0
		for _, x := range heard {
			on += float64(x)
		}
		return measure.Reading{Value: (on/float64(len(heard)) - 0.5) * 1000 / keyingHz}
	})
}
