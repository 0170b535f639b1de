package analysis

import (
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
)

// ToneEcho is the echo of a steady tone, which has a loss but cannot be timed.
type ToneEcho struct {
	Hz     float64 `json:"tone_hz"`
	LossDB float64 `json:"loss_db"`
}

// FindToneEcho is [FindEcho] for a sent signal that is a tone. It takes the strongest
// one that is steady in sent, and the first in heard that this could have caused.
func FindToneEcho(sent, heard []float32) (ToneEcho, error) {
	find := func(samples []float32, nearHz float64) *tones {
		all := &tones{nearHz: nearHz}
		all.take(measure.Recording{Samples: samples, RateHz: channel.FrameRateHz, Peak: 1})
		return all
	}
	causes := find(sent, 0)
	cause := causes.strongest()
	if !(cause.energy > cause.whole/2) {
		return ToneEcho{}, ErrNarrowBand
	}
	// A stretch's edges are known to a few blocks. A carrier system shifts a tone by a few hertz.
	const slackSeconds, longestDelaySeconds, shiftHz = 0.2, 1, 7
	echoes := find(heard, cause.hz())
	echoes.found = slices.DeleteFunc(echoes.found, func(t tone) bool {
		follows := func(c tone) bool {
			return c.like(cause) && t.from > c.from-slackSeconds && t.from < max(c.to, c.from+longestDelaySeconds)
		}
		return math.Abs(t.hz()-cause.hz()) > shiftHz || t.seconds > cause.seconds+2*slackSeconds || !slices.ContainsFunc(causes.found, follows)
	})
	if len(echoes.found) == 0 {
		return ToneEcho{}, ErrNoEcho
	}
	return ToneEcho{cause.hz(), cause.dBm0() - echoes.sumLike(echoes.found[0]).dBm0()}, nil
}
