package signals

import (
	"bytes"
	"context"
	_ "embed"
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/dsp/audio"
)

// speechWAV is synthetic speech at the frame rate. speech.sh makes it.
//
//go:embed speech.wav
var speechWAV []byte

// speechDBm0 is the clip's level while it talks. Its peaks then clear the codec.
const speechDBm0 = -16

func speech(info channel.PointInfo) (*Source, error) {
	samples, err := Speech(info)
	return &Source{Tap: channel.Tap{Point: info.Point, RateHz: channel.FrameRateHz}, Reader: &samples}, err
}

// Speech returns the built-in clip at the frame rate, on the scale of a point.
func Speech(info channel.PointInfo) (Clip, error) {
	file, err := audio.NewReader(bytes.NewReader(speechWAV), "speech")
	if err != nil {
		return nil, err
	}
	samples, err := ReadAll(context.Background(), file)
	if err != nil {
		return nil, err
	}
	gain := float32(info.InPeak / math.Sqrt2 * dsp.Amplitude(speechDBm0) / math.Sqrt(activePower(samples)))
	for i := range samples {
		samples[i] *= gain
	}
	return samples, nil
}

// activePower is the mean square of the 20 ms stretches that lie within 30 dB
// of the loudest.
func activePower(samples []float32) float64 {
	var powers []float64
	for stretch := range slices.Chunk(samples, channel.FrameRateHz/50) {
		var energy float64
		for _, x := range stretch {
			energy += float64(x) * float64(x)
		}
		powers = append(powers, energy/float64(len(stretch)))
	}
	threshold := slices.Max(powers) * dsp.Power(-30)
	var sum, active float64
	for _, power := range powers {
		if power >= threshold {
			sum, active = sum+power, active+1
		}
	}
	return sum / active
}
