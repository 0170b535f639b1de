// Package g123 measures circuit noise against ITU-T G.123.
package g123

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
)

// Tests returns the noise tests of a port and its loop.
func Tests(end channel.End) []measure.Test {
	end.NewCanceller = nil
	return []measure.Test{inducedNoise(end), weightedNoise(end.Port), unweightedNoise(end.Port), impulses(end)}
}

var pcm = channel.Tap{Point: channel.PCM, RateHz: channel.FrameRateHz}
