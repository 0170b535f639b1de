package g232

import (
	"math"
	"slices"

	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

// pulseErrors sends ten pulses down each channel, with the pilots on, and counts
// how many too few or too many come back. 13.3.2 asks that signalling works.
func (s suite) pulseErrors(b *measure.Bench) []measure.Point {
	const sent = 10
	return byChannel(func(n int) measure.Reading {
		rig := b.Connect(s.terminal, leads(n), leads(n))
		received, last := 0, float32(0)
		count := func(seconds float64, signals ...measure.Signal) {
			rig.Play(signals...)
			for _, state := range rig.Record(seconds)[0].Samples {
				if state < last { // a pulse is complete when the relay releases
					received++
				}
				last = state
			}
		}
		count(sent/keyingHz, keying)
		count(0.25)
		return measure.Reading{Value: math.Abs(float64(received - sent))}
	})
}

// pulseDistortion measures how much longer each 50 ms pulse comes back, with the pilots on.
func (s suite) pulseDistortion(b *measure.Bench) []measure.Point {
	return byChannel(func(n int) measure.Reading {
		rig := b.Connect(s.terminal, leads(n), leads(n))
		rig.SettleSeconds, rig.WindowSeconds = 0.5, 2.0/keyingHz
		heard, on := rig.Send(keying).Samples, 0.0
		for _, x := range heard {
			on += float64(x)
		}
		return measure.Reading{Value: (on/float64(len(heard)) - 0.5) * 1000 / keyingHz}
	})
}

// pilotRejection measures how much stronger than the signalling tone a tone at
// the pilot's frequency must be to operate the receiver.
func (s suite) pilotRejection(b *measure.Bench, n int) []measure.Point {
	threshold := func(hz float64) measure.Reading {
		return steady(func(seconds float64) measure.Reading { return s.operatingLevel(b, n, hz, seconds) })
	}
	reference := threshold(fdm.SignallingHz).Value
	tolerance := table3[pilotInChannelHz].toleranceHz
	return measure.Over([]float64{pilotInChannelHz - tolerance, pilotInChannelHz + tolerance}, func(hz float64) measure.Reading {
		return threshold(hz).Minus(reference)
	})
}

// operatingLevel finds the weakest tone that operates a channel's relay within a time.
func (s suite) operatingLevel(b *measure.Bench, n int, hz, seconds float64) measure.Reading {
	const topDBm0 = 60
	low, high := -100.0, float64(topDBm0)
	for high-low > 0.02 {
		// Each trial starts from rest and rises slowly. The last trial's ringing,
		// or a click, would operate the relay and leave it held.
		dBm0, rig := (low+high)/2, b.Connect(s.terminal, group, leads(n))
		rig.Play(rising(measure.Tone(fdm.CarrierHz(n)-hz, dBm0), 0.75*seconds))
		rig.Wait(seconds)
		if slices.Contains(rig.Record(0.01)[0].Samples, 0) {
			low = dBm0
		} else {
			high = dBm0
		}
	}
	return measure.Reading{Value: high, AtFloor: high == topDBm0}
}

// rising fades a signal in from silence.
func rising(signal measure.Signal, seconds float64) measure.Signal {
	return func(g measure.Generator) (dsp.Signal, error) {
		made, err := signal(g)
		return &fade{Signal: made, step: 1 / (seconds * float64(g.RateHz))}, err
	}
}

type fade struct {
	dsp.Signal
	at, step float64
}

// Add needs dst to be silent, as a rig's is. The fade has neither slope nor
// curvature at its ends.
func (f *fade) Add(dst []float32) {
	f.Signal.Add(dst)
	for i := 0; i < len(dst) && f.at < 1; i, f.at = i+1, f.at+f.step {
		dst[i] *= float32(f.at * f.at * f.at * (10 + f.at*(6*f.at-15)))
	}
}
