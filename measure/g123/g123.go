// Package g123 measures circuit noise against ITU-T G.123.
package g123

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
)

// Tests returns the noise tests of a port and its loop. Clause 3 is for a four-wire
// exchange, so its readings have no limit here: see [ExchangeTests].
func Tests(end channel.End) []measure.Test {
	end.NewCanceller = nil
	tests := []measure.Test{inducedNoise(end), weightedNoise(end.Port), unweightedNoise(end.Port), impulses("impulses", end)}
	for i := 1; i < len(tests); i++ {
		tests[i].Mask, tests[i].Worse, tests[i].Note = measure.Mask{}, measure.Higher, "limited only in a four-wire exchange"
	}
	return tests
}

// ExchangeTests is [Tests] with the limits of clause 3. The loop's clicks are not
// the exchange's, so those are counted again without it.
func ExchangeTests(end channel.End) []measure.Test {
	tests := Tests(end)
	tests[1], tests[2], tests[3].Note = weightedNoise(end.Port), unweightedNoise(end.Port), "with the loop's own"
	return append(tests, impulses("exchange-impulses", end.Port.Terminated(end.Port.Nominal)))
}

var pcm = channel.Tap{Point: channel.PCM, RateHz: channel.FrameRateHz}
