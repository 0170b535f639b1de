package measure

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
)

// Gain sends a tone into the first input and returns what the first output
// makes of it, as a ratio in dBm0 terms.
//
// A tone that is locked to the codec's clock meets the same few quantising
// steps again and again, and its level errs by tenths of a decibel. Such a
// frequency is read as the mean of two tones, just below and just above it.
func (r *Rig) Gain(hz, dBm0 float64) Phasor {
	const offsetHz = 2
	read := func(hz float64) Phasor {
		r.Play(Tone(hz, dBm0))
		r.Wait(r.SettleSeconds)
		// The meter needs a dozen cycles to keep clear of 0 Hz.
		p := r.Record(max(r.WindowSeconds, math.Ceil(4*12/hz)/4))[0].Select(hz)
		sent := dsp.Amplitude(dBm0)
		return Phasor{p.Value / complex(sent, 0), p.Noise / sent}
	}
	if hz <= 100 || math.Mod(hz, 50) != 0 {
		return read(hz)
	}
	below, above := read(hz-offsetHz), read(hz+offsetHz)
	size := (cmplx.Abs(below.Value) + cmplx.Abs(above.Value)) / 2
	return Phasor{cmplx.Rect(size, cmplx.Phase(below.Value+above.Value)), math.Hypot(below.Noise, above.Noise) / 2}
}

// Loss is [Rig.Gain] as a loss in dB.
func (r *Rig) Loss(hz, dBm0 float64) Reading { return r.Gain(hz, dBm0).Level().Below(0) }

// GroupDelay is the group delay meter, in µs. As in ITU-T O.81, it times the
// envelope of a carrier that is modulated to 40 % at 41⅔ Hz. The envelope
// repeats every 24 ms; the reading is the one from −2 to 22 ms.
func (r *Rig) GroupDelay(hz, dBm0 float64) Reading {
	const splitHz, depth, periodUs = 125.0 / 3, 0.4, 24000
	sideDBm0 := dBm0 + dsp.AmplitudeDB(depth/2)
	r.Play(Together(Tone(hz-splitHz, sideDBm0), Tone(hz, dBm0), Tone(hz+splitHz, sideDBm0)))
	r.Wait(r.SettleSeconds)
	heard := r.Record(max(r.WindowSeconds, 0.5))[0]
	lower, carrier, upper := heard.Select(hz-splitHz), heard.Select(hz), heard.Select(hz+splitHz)
	envelope := upper.Value*cmplx.Conj(carrier.Value) + carrier.Value*cmplx.Conj(lower.Value)
	us := -cmplx.Phase(envelope) / (2 * math.Pi) * periodUs
	if us < -2000 {
		us += periodUs
	}
	return Reading{us, lower.Level().AtFloor || upper.Level().AtFloor}
}

// GroupDelayDistortion returns the group delay at each frequency less the least
// of them, and reports that least as the absolute delay.
func (r *Rig) GroupDelayDistortion(frequencies []float64, dBm0 float64) []Point {
	points := Over(frequencies, func(hz float64) Reading { return r.GroupDelay(hz, dBm0) })
	least := math.Inf(1)
	for _, p := range points {
		least = min(least, p.Value)
	}
	for i := range points {
		points[i].Value -= least
	}
	r.bench.Report("absolute delay", least, "µs")
	return points
}

// ReturnLoss drives a point that is both an input and an output, through the
// reference impedance, and returns the loss of the reflection at each frequency.
// A matched load shows half the generator's EMF; the rest was reflected.
func (b *Bench) ReturnLoss(d channel.Device, at channel.Tap, frequencies []float64, dBm0 float64) []Point {
	r := b.Connect(d, at, at)
	r.recordings[0].Peak = r.generators[0].Peak // one scale for both waves
	return Over(frequencies, func(hz float64) Reading {
		return r.Send(Tone(hz, dBm0)).Select(hz).Minus(complex(dsp.Amplitude(dBm0), 0)).Level().Below(dBm0)
	})
}
