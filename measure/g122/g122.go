// Package g122 measures the echo path of a port and its loop against ITU-T G.122.
//
// Signals go in at the decoder and come back from the encoder, so the readings
// hold the pads, the codec's filters and its quantising. An echo canceller is
// switched off, since it would adapt to the test signal, and the loop stays as it
// is at the start.
//
// G.122's objectives are for the mean and spread of a population of calls. One
// loop is held by our choice to the 6 dB that echo control needs (4.1, note 1).
package g122

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
)

// leastLossDB is the limit of clause 4.1, note 1.
const leastLossDB = 6

// Tests returns the tests of a port with its loop.
func Tests(end channel.End) []measure.Test {
	end.NewCanceller, end.Changes = nil, nil
	return []measure.Test{stabilityLoss(end), echoLoss(end), pathLoss(end)}
}

// TestsOn returns the tests of the echo path between any device's pcm points.
func TestsOn(d channel.Device) []measure.Test { return []measure.Test{stabilityLoss(d), echoLoss(d)} }

// echoPath is the path a-t-b.
type echoPath struct{ *measure.Rig }

func connect(b *measure.Bench, end channel.Device) echoPath {
	pcm := channel.Tap{Point: channel.PCM, RateHz: channel.FrameRateHz}
	return echoPath{b.Connect(end, pcm, pcm)}
}

func (p echoPath) loss(hz float64) measure.Reading { return p.LinearLoss(hz, -10) }
