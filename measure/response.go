package measure

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure/internal/playback"
)

// unlocked returns the tones that stand for a frequency. One that is locked to
// the codec's clock meets the same few quantising steps again and again, and
// errs by up to tenths of a decibel. It is read as the mean of two tones, just
// below and just above it.
func unlocked(hz float64) []float64 {
	const offsetHz = 2
	if hz <= 100 || math.Mod(hz, 10) != 0 {
		return []float64{hz}
	}
	return []float64{hz - offsetHz, hz + offsetHz}
}

// Gain sends a tone into the first input and returns what the first output
// makes of it, as a ratio in dBm0 terms.
func (r *Rig) Gain(hz, dBm0 float64) Phasor {
	var sum complex128
	var size, noise float64
	tones := unlocked(hz)
	for _, hz := range tones {
		r.settle(Tone(hz, dBm0))
		// The meter needs a dozen cycles to keep clear of 0 Hz.
		p := r.Record(max(r.WindowSeconds, math.Ceil(4*12/hz)/4))[0].Select(hz)
		sum, size, noise = sum+p.Value, size+cmplx.Abs(p.Value), math.Hypot(noise, p.Noise)
	}
	sent := dsp.Amplitude(dBm0) * float64(len(tones))
	return Phasor{cmplx.Rect(size/sent, cmplx.Phase(sum)), noise / sent}
}

// Loss is [Rig.Gain] as a loss in dB.
func (r *Rig) Loss(hz, dBm0 float64) Reading { return r.Gain(hz, dBm0).Level().Below(0) }

// LinearLoss is [Rig.Loss], read again at a lower level while the output is
// strong enough to overload an encoder.
func (r *Rig) LinearLoss(hz, dBm0 float64) Reading {
	const stepDB, leastDBm0 = 20, -60
	read := func() Reading {
		if r.recorded != nil {
			return r.Loss(hz, max(dBm0, playback.LeastDBm0))
		}
		return r.Loss(hz, dBm0)
	}
	loss := read()
	for dBm0 > loss.Value && dBm0-stepDB >= leastDBm0 {
		dBm0 -= stepDB
		loss = read()
	}
	return loss
}

// GroupDelay is the group delay meter, in µs. As in ITU-T O.81, it times the
// envelope of a carrier that is modulated at 41⅔ Hz, but to 100 % and not 40, which
// halves the scatter that quantising leaves. The envelope repeats every 24 ms; the reading is the one from −2 to 22 ms.
func (r *Rig) GroupDelay(hz, dBm0 float64) Reading {
	const splitHz, depth, periodUs = 125.0 / 3, 1.0, 24000
	if r.recorded != nil {
		return r.beatDelay(hz, dBm0)
	}
	dBm0 -= dsp.PowerDB(1 + depth*depth/2)
	sideDBm0 := dBm0 + dsp.AmplitudeDB(depth/2)
	var envelope complex128
	atFloor := false
	for _, hz := range unlocked(hz) {
		r.settle(Together(Tone(hz-splitHz, sideDBm0), Tone(hz, dBm0), Tone(hz+splitHz, sideDBm0)))
		heard := r.Record(max(r.WindowSeconds, 0.5))[0]
		lower, carrier, upper := heard.Select(hz-splitHz), heard.Select(hz), heard.Select(hz+splitHz)
		envelope += upper.Value*cmplx.Conj(carrier.Value) + carrier.Value*cmplx.Conj(lower.Value)
		atFloor = atFloor || lower.Level().AtFloor || upper.Level().AtFloor
	}
	us := -cmplx.Phase(envelope) / (2 * math.Pi) * periodUs
	if us < -2000 {
		us += periodUs
	}
	return Reading{us, atFloor}
}

// beatDelay is [Rig.GroupDelay] with the carrier suppressed. All the power is then
// in the side tones, which reads as closely in a tenth of a stimulus's scarce time.
// The reading is from −6 to 6 ms, after the recording's own timing marks.
func (r *Rig) beatDelay(hz, dBm0 float64) Reading {
	const splitHz, sideDB = 41.6, -3
	r.settle(Together(Tone(hz-splitHz, dBm0+sideDB), Tone(hz+splitHz, dBm0+sideDB)))
	heard := r.Record(r.WindowSeconds)[0]
	lower, upper := heard.Select(hz-splitHz), heard.Select(hz+splitHz)
	us := -cmplx.Phase(upper.Value*cmplx.Conj(lower.Value)) / (2 * math.Pi) * 1e6 / (2 * splitHz)
	return Reading{us, r.spoiled || lower.Level().AtFloor || upper.Level().AtFloor}
}

// GroupDelayAboveLeast returns the group delay at each frequency less the least
// of them, and that least.
func (r *Rig) GroupDelayAboveLeast(frequencies []float64, dBm0 float64) (points []Point, leastUs float64) {
	points = Over(frequencies, func(hz float64) Reading { return r.GroupDelay(hz, dBm0) })
	leastUs = r.leastOf(points).Value
	for i := range points {
		points[i].Value -= leastUs
	}
	return points, leastUs
}

// leastOf passes over a recording's doubtful readings, which would move all the rest.
func (r *Rig) leastOf(points []Point) Point {
	if sound := slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return p.AtFloor }); r.recorded != nil && len(sound) > 0 {
		points = sound
	}
	if len(points) == 0 {
		return Point{}
	}
	return slices.MinFunc(points, func(a, b Point) int { return cmp.Compare(a.Value, b.Value) })
}

// GroupDelayDistortion is [Rig.GroupDelayAboveLeast] with the least reported as
// the absolute delay, unless the device is a recording.
func (r *Rig) GroupDelayDistortion(frequencies []float64, dBm0 float64) []Point {
	points, leastUs := r.GroupDelayAboveLeast(frequencies, dBm0)
	if r.recorded == nil {
		r.bench.Report("absolute delay", leastUs, "µs")
	}
	return points
}

// SeekGroupDelay is [Bench.Seek] for the points of [Rig.GroupDelayDistortion].
func (r *Rig) SeekGroupDelay(points []Point, dBm0 float64) []Point {
	const clearlyUs = 15
	least := r.leastOf(points)
	leastUs := r.GroupDelay(least.X, dBm0).Value - least.Value
	return r.bench.seek(points, r.transfer(surveyDBm0).groupDelay(leastUs), clearlyUs, func(hz float64) Reading {
		return r.GroupDelay(hz, dBm0).Minus(leastUs)
	})
}

// ReturnLoss drives a point that is both an input and an output, through the
// reference impedance, and returns the loss of the reflection at each frequency.
// A matched load shows half the generator's EMF; the rest was reflected.
func (b *Bench) ReturnLoss(d channel.Device, at channel.Tap, frequencies []float64, dBm0 float64) []Point {
	r := b.Connect(d, at, at)
	r.recordings[0].Peak = r.generators[0].Peak // one scale for both waves
	read := func(hz float64) Reading {
		return r.Send(Tone(hz, dBm0)).Select(hz).Minus(complex(dsp.Amplitude(dBm0), 0)).Level().Below(dBm0)
	}
	points := Over(frequencies, read)
	if at.RateHz > 2*channel.FrameRateHz || at.RateHz%channel.FrameRateHz != 0 {
		return points // it is no port of the voice band
	}
	return b.Seek(points, r.transfer(dBm0).lossAgainst(1), read)
}
