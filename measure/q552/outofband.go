package q552

import (
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/internal/playback"
)

// The sweep is dense where a codec's stop band has its lobes. It steps around
// the multiples of 4 kHz, whose image has no level of its own: it falls on
// 0 Hz or on half the sampling rate.
var (
	nearOutOfBand = []float64{4600, 4700, 4800, 5000, 5200, 5500, 5800, 6100, 6500, 7000, 7500, 8500, 9000, 10200, 11000, 12700, 14200}
	farOutOfBand  = []float64{17000, 21000, 25000, 31000, 39000, 49000, 59000, 71000, 71900}
)

func imageHz(hz float64) float64 { return math.Abs(math.Remainder(hz, channel.FrameRateHz)) }

// outOfBandInput applies tones above the band to the input (3.1.6).
func (s suite) outOfBandInput() []measure.Test {
	return []measure.Test{{
		ID: "q552.out-of-band.in", Clause: "Q.552 3.1.6.1", Unit: "dB", XUnit: "Hz",
		Mask: measure.Mask{Grade: measure.Text, Min: measure.Steps(4600, 25, 72000)},
		Measure: func(b *measure.Bench) []measure.Point {
			b.Fail(s.readUpTo(b, input, playback.Path.SentUpTo))
			return slices.Concat(s.images(b, nearOutOfBand), s.images(b, farOutOfBand))
		},
	}, {
		ID: "q552.out-of-band-noise", Clause: "Q.552 3.1.6.2", Unit: "dBm0p", XUnit: "Hz",
		Mask: measure.Mask{Grade: measure.Text, Max: measure.Flat(-70)}, // 100 pW0p
		Measure: func(b *measure.Bench) []measure.Point {
			b.Fail(s.readUpTo(b, input, playback.Path.SentUpTo))
			// The weighting favours these tones' images. A stop band is highest at its edge, its lobes or its far end.
			return slices.Concat(s.addedNoise(b, 4610, 5510, 6210, 6980, 9020, 15020), s.addedNoise(b, 39020, 71020))
		},
	}}
}

// images measures how far below each tone its image lies.
func (s suite) images(b *measure.Bench, frequencies []float64) []measure.Point {
	const dBm0 = -25
	half := b.Connect(s.matched(), lineAt(channel.RateFor(slices.Max(frequencies))), pcm)
	return measure.Over(frequencies, func(hz float64) measure.Reading {
		return half.Send(measure.Tone(hz, dBm0)).LevelAt(imageHz(hz)).Below(dBm0)
	})
}

// addedNoise measures the weighted noise with each tone, less that without. With
// no activating signal, the faintest tone would toggle a quiet A-law encoder's sign.
func (s suite) addedNoise(b *measure.Bench, frequencies ...float64) []measure.Point {
	half := b.Connect(s.matched(), lineAt(channel.RateFor(slices.Max(frequencies))), pcm)
	half.WindowSeconds = 1
	noise := func(signals ...measure.Signal) float64 {
		heard := half.Send(measure.Together(append(signals, measure.Tone(activatingHz, activatingDBm0))...))
		return dsp.Power(heard.Without(activatingHz).Spectrum().Weighted(measure.Psophometric))
	}
	idle := noise()
	// Two readings of one second of the same noise differ by less than this.
	scatter := 0.1 * idle
	return measure.Over(frequencies, func(hz float64) measure.Reading {
		added := noise(measure.Tone(hz, s.OutOfBandDBm0)) - idle
		return measure.Reading{Value: dsp.PowerDB(max(added, scatter)), AtFloor: added <= scatter}
	})
}

// outOfBandOutput finds the strongest image of each tone at the output (3.1.7.1).
func (s suite) outOfBandOutput() []measure.Test {
	frequencies := []float64{300, 500, 700, referenceHz, 1300, 1700, 1900, 2100, 2300, 2500, 2700, 2900, 3000, 3100, 3200, 3300, 3400}
	return []measure.Test{{
		ID: "q552.out-of-band.out", Clause: "Q.552 3.1.7.1", Unit: "dBm0", XUnit: "Hz",
		Mask: measure.Mask{Grade: measure.Text, Max: measure.Steps(300, -25, 3400)},
		Measure: func(b *measure.Bench) []measure.Point {
			const rateHz = wideRateHz / 2
			b.Fail(s.readUpTo(b, output, playback.Path.HeardUpTo))
			half := b.Connect(s.matched(), pcm, lineAt(rateHz))
			half.LargeSignal, half.WindowSeconds = true, 0.064
			return measure.Over(frequencies, func(hz float64) measure.Reading {
				return half.Send(measure.Tone(hz, 0)).Spectrum().Strongest(4000, 0.45*rateHz, measure.Band(0, rateHz)).Reading
			})
		},
	}}
}
