package analysis

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
)

// ToneEcho is the echo of a steady tone, which has a loss but cannot be timed.
type ToneEcho struct {
	Hz     float64 `json:"tone_hz"`
	LossDB float64 `json:"loss_db"`
}

// FindToneEcho is [FindEcho] for a sent signal that is a tone. It compares the
// strongest one that is steady in each.
func FindToneEcho(sent, heard []float32) (ToneEcho, error) {
	strongest := func(samples []float32, nearHz float64) tone {
		all := tones{nearHz: nearHz}
		all.take(measure.Recording{Samples: samples, RateHz: channel.FrameRateHz, Peak: 1})
		return all.strongest()
	}
	cause := strongest(sent, 0)
	if !(cause.energy > cause.whole/2) {
		return ToneEcho{}, ErrNarrowBand
	}
	echo := strongest(heard, cause.hz())
	if !(echo.energy > 0) {
		return ToneEcho{}, ErrNoEcho
	}
	return ToneEcho{cause.hz(), cause.dBm0() - echo.dBm0()}, nil
}
