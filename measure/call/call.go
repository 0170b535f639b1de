// Package call measures what a whole call does with its echoes, and what an
// echo canceller does about them.
package call

import (
	"math"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

var (
	pcm   = channel.Tap{Point: channel.PCM, RateHz: channel.FrameRateHz}
	mouth = channel.Tap{Point: channel.Mouth, RateHz: channel.FrameRateHz}
	ear   = channel.Tap{Point: channel.Ear, RateHz: channel.FrameRateHz}
)

// Tests returns the tests of a call, as its near end hears it.
func Tests(c channel.Call) []measure.Test {
	return []measure.Test{talkerEcho(c), listenerEcho(c), singingMargin(c)}
}

// bare returns the call with no cancellers. A tone would only measure how well
// they cancel that tone.
func bare(c channel.Call) channel.Call {
	c.Near.NewCanceller, c.Far.NewCanceller = nil, nil
	// A slip or an error in the meter's window would read as loss.
	c.Network.SlipSeconds, c.Network.BitErrorRatio = 0, 0
	// So would a lost packet. Their delay stays.
	if p := c.Network.Packets; p != nil {
		c.Network.Packets = &channel.Packets{Ms: p.Ms, BufferMs: p.BufferMs, Concealment: p.Concealment}
	}
	// So would a carrier section's frequency error, which moves the tone off the meter.
	if leg := c.Network.Leg; leg != nil {
		if terminal, ok := leg.Device.(fdm.Terminal); ok {
			terminal.FrequencyErrorHz = 0
			c.Network.Leg = &channel.Leg{Device: terminal, In: leg.In, Out: leg.Out}
		}
	}
	return c
}

// oneWayMs times a click from the near encoder to the far port.
func oneWayMs(b *measure.Bench, c channel.Call) float64 {
	rig := b.Connect(bare(c).Opened(), pcm, channel.Tap{Point: channel.TipRing.Far(), RateHz: channel.FrameRateHz})
	rig.SettleSeconds, rig.WindowSeconds = 0, channel.MaxDelayMs/1000+0.1
	return 1000 * rig.Send(measure.Click(0)).PeakSeconds()
}

// roundTrip connects to the four-wire loop where it leaves the near end and
// where it comes back, and waits long enough for that.
func roundTrip(b *measure.Bench, c channel.Call, oneWayMs float64) *measure.Rig {
	rig := b.Connect(c.Opened(), pcm, pcm)
	rig.SettleSeconds += 2 * oneWayMs / 1000
	return rig
}

// inTandem returns the loss of a tone through each rig in turn.
func inTandem(hz float64, rigs ...*measure.Rig) (sum measure.Reading) {
	for _, rig := range rigs {
		// A path with gain needs a lower level, or it would clip.
		loss := rig.Loss(hz, -10)
		if loss.Value < 0 {
			loss = rig.Loss(hz, -35)
		}
		sum.Value, sum.AtFloor = sum.Value+loss.Value, sum.AtFloor || loss.AtFloor
	}
	sum.Value = math.Min(sum.Value, -dsp.SilenceDB)
	return sum
}

// echoWeighted is the mean of G.122 4.2 over the loss through the rigs.
func echoWeighted(b *measure.Bench, rigs ...*measure.Rig) measure.Reading {
	frequencies := hybrid.EchoFrequencies(24)
	var losses []float64
	hidden := 0
	for _, hz := range frequencies {
		loss := inTandem(hz, rigs...)
		if losses = append(losses, loss.Value); loss.AtFloor {
			hidden++
		}
	}
	mean, err := hybrid.EchoLossTabulated(frequencies, losses)
	b.Fail(err)
	return measure.Reading{Value: mean, AtFloor: hidden > len(frequencies)/2}
}
