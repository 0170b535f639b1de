package signals

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
)

// SetLevel reads the whole source, and scales it to an active speech level. It returns the gain.
func (s *Source) SetLevel(ctx context.Context, d channel.Device, dBm0 float64) (gainDB float64, err error) {
	if s.Endless() {
		return 0, errors.New("a tone or a noise has a level of its own; put a file first among the inputs")
	}
	info, err := channel.Input(d, s.Tap.Point)
	if err != nil {
		return 0, err
	}
	samples, err := ReadAll(ctx, s.Reader)
	if err != nil {
		return 0, err
	}
	power := activeSpeechPower(samples, s.Tap.RateHz)
	if !(power > 0) {
		return 0, errors.New("it is silent, so it has no level to set")
	}
	gain := info.InPeak / math.Sqrt2 * dsp.Amplitude(dBm0) / math.Sqrt(power)
	for i := range samples {
		samples[i] *= float32(gain)
	}
	s.Reader = new(Clip(samples))
	return dsp.AmplitudeDB(gain), nil
}

// activeSpeechPower is the energy over the time that speech is active, by method B of ITU-T P.56. Speech is active
// until 200 ms after its envelope was last above a threshold, which lies 15.9 dB below the level to be found.
func activeSpeechPower(samples []float32, rateHz int) float64 {
	const smoothingSeconds, hangoverSeconds, marginDB = 0.03, 0.2, 15.9
	// The envelope is smooth, so a value each millisecond will do.
	stride := rateHz / 1000
	keep, envelope := math.Exp(-float64(stride)/(smoothingSeconds*float64(rateHz))), make([]float64, 0, len(samples)/stride+1)
	var energy, once, twice float64
	for part := range slices.Chunk(samples, stride) {
		squares, sum := 0.0, 1e-30 // which keeps the envelope from turning denormal
		for _, x := range part {
			squares, sum = squares+float64(x)*float64(x), sum+math.Abs(float64(x))
		}
		once = keep*once + (1-keep)*sum/float64(stride)
		twice = keep*twice + (1-keep)*once
		energy, envelope = energy+squares, append(envelope, twice)
	}
	if energy == 0 {
		return 0
	}
	hangover := int(hangoverSeconds * float64(rateHz) / float64(stride))
	powerAbove := func(threshold float64) float64 {
		active, since := 0, hangover
		for _, x := range envelope {
			if since++; x >= threshold {
				since = 0
			}
			if since <= hangover {
				active++
			}
		}
		return energy / float64(min(max(active, 1)*stride, len(samples)))
	}
	// The level can only rise with the threshold, so this climbs to the first that fits.
	power, top := energy/float64(len(samples)), slices.Max(envelope)
	for last := 0.0; power > 1.0001*last; {
		last, power = power, powerAbove(min(math.Sqrt(power)*dsp.Amplitude(-marginDB), top))
	}
	return power
}
