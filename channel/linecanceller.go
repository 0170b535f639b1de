package channel

import (
	"fmt"
	"math"

	"github.com/tipring/tipring/channel/internal/echo"
)

// LineCanceller holds the settings of tipring's adaptive echo canceller. It
// adds no delay, and holds what it has learnt through double talk.
type LineCanceller struct {
	// TailMs is the longest echo that it cancels, from 1 to 256 ms.
	TailMs float64
	// NLP turns on the non-linear processor, which mutes what is left of the
	// echo while the far end talks alone.
	NLP bool
	// ComfortNoise fills what NLP mutes with noise like the background.
	ComfortNoise bool
	// IgnoreDisablingTone keeps it at work after 2100 Hz with phase reversals. Otherwise
	// the second reversal, either way, turns it off until both ways are silent for 0.25 s.
	IgnoreDisablingTone bool
}

// New returns a canceller that has yet to learn its echo path. It fits
// [End.NewCanceller]. The seed is that of the comfort noise.
func (c LineCanceller) New(seed uint64) (Canceller, error) {
	if !(c.TailMs >= 1 && c.TailMs <= 256) {
		return nil, fmt.Errorf("the canceller's tail is %g ms; give 1 to 256", c.TailMs)
	}
	return echo.New(echo.Settings{
		Taps:     int(math.Round(c.TailMs * FrameRateHz / 1000)),
		Suppress: c.NLP, ComfortNoise: c.ComfortNoise, Disable: !c.IgnoreDisablingTone, Seed: seed,
	}), nil
}
