package channel_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/tipring/tipring/channel"
)

var farPCMTap = channel.Tap{Point: channel.PCM.Far(), RateHz: 8000}

// overPackets returns the far encoder's output, and what reaches the near end of it, with the delay taken out.
func overPackets(t *testing.T, p channel.Packets, spoken clip) (sent, received clip, tally channel.Tally) {
	end := card().Terminated(ohms("etsi"))
	call := channel.Call{Near: end, Far: end, Network: channel.Network{DelayMs: 10, Packets: &p}}
	w := wiring(channel.Tap{Point: channel.Line.Far(), RateHz: 8000}, farPCMTap, pcmTap)
	w.Tally = &tally
	out := pass(t, call.Opened(), w, spoken)
	delay := int(8 * (10 + p.Ms + p.BufferMs))
	return out[0][:len(spoken)-delay], out[1][delay:], tally
}

// gaps counts, from the samples, the packets that were played as silence and their runs.
func gaps(received clip, frames int) (share, meanRun float64) {
	missing, runs, last := 0.0, 0.0, false
	for packet := range slices.Chunk(received, frames) {
		silent := levelOf(packet) < -60
		if silent {
			if missing++; !last {
				runs++
			}
		}
		last = silent
	}
	return missing * float64(frames) / float64(len(received)), missing / runs
}

func TestLossAndBurstsAreAsSet(t *testing.T) {
	const packets = 40_000
	spoken := hiss(packets*0.005, -15, "talk")
	for _, c := range [][2]float64{{2, 1}, {5, 3}, {20, 1.25}, {30, 10}} {
		_, received, tally := overPackets(t, channel.Packets{Ms: 5, LossPercent: c[0], Burst: c[1], Concealment: channel.ConcealSilence}, spoken)
		share, run := gaps(received, 40)
		// Four deviations, of a two-state chain and of a geometric run.
		want, burst, what := c[0]/100, c[1], fmt.Sprintf("%g %% in bursts of %g: ", c[0], c[1])
		memory := 1 - 1/(burst*(1-want))
		within(t, what+"loss", share, want, 4*math.Sqrt(want*(1-want)/packets*(1+memory)/(1-memory)))
		within(t, what+"burst", run, burst, 4*math.Sqrt(burst*(burst-1)/(want*packets/burst)))
		within(t, what+"the tally", float64(tally.ToNear.Lost), share*packets, 6)
		if tally.ToNear.Late != 0 || tally.ToFar.Lost == tally.ToNear.Lost {
			t.Errorf("%s%+v; want none late, and other losses each way", what, tally)
		}
	}
	for _, percent := range []float64{0, 80, 100} {
		_, received, _ := overPackets(t, channel.Packets{Ms: 5, LossPercent: percent, Concealment: channel.ConcealSilence}, spoken)
		share, _ := gaps(received, 40)
		within(t, "loss", 100*share, percent, 0.6)
	}
}

func TestAPacketLaterThanTheBufferIsMissed(t *testing.T) {
	spoken := hiss(200, -15, "talk")
	for bufferMs, want := range map[float64]float64{0: 0.5, 20: 0.15866, 40: 0.02275} { // the Gaussian's tail
		_, received, tally := overPackets(t, channel.Packets{Ms: 5, JitterMs: 20, BufferMs: bufferMs, Concealment: channel.ConcealSilence}, spoken)
		share, _ := gaps(received, 40)
		within(t, "the share that is late", share, want, 4*math.Sqrt(want*(1-want)/40_000))
		within(t, "the tally", float64(tally.ToNear.Late-tally.ToNear.Lost), share*40_000, 12)
	}
}

func TestEachConcealmentHasTheSameDelayAndTouchesOnlyTheGap(t *testing.T) {
	trace := slices.Concat(make(channel.Trace, 10), channel.Trace{math.Inf(1), 61, 60}, make(channel.Trace, 100))
	const from, to = 10*160 - 40, 12*160 - 40 // a line's look-ahead starts the packets 40 frames early
	for _, kind := range []channel.Concealment{channel.ConcealG711, channel.ConcealRepeat, channel.ConcealSilence} {
		sent, received, tally := overPackets(t, channel.Packets{Ms: 20, BufferMs: 60, Concealment: kind, ToNearTrace: trace}, whistle(1, -10, 440))
		if !slices.Equal(received[:from-30], sent[:from-30]) || !slices.Equal(received[to+80:], sent[to+80:]) {
			t.Errorf("concealment %d changes samples outside the gap", kind)
		}
		if tally.ToNear.Lost != 1 || tally.ToNear.Late != 1 || tally.ToFar.Lost != 0 {
			t.Errorf("concealment %d: %+v", kind, tally)
		}
		switch gap := received[from:to]; kind {
		case channel.ConcealG711:
			atLeast(t, "the first 10 ms over their error", takenOff(sent[from:], mixed(gap, -1, sent[from:to]), 0, 0.01), 15)
		case channel.ConcealRepeat:
			if !slices.Equal(gap, slices.Repeat(sent[from-160:from], 2)) {
				t.Error("the last packet is not repeated")
			}
		case channel.ConcealSilence:
			atLeast(t, "silence, in dB below 0 dBm0,", -levelOf(gap), 65)
		}
	}
}

func TestBadPacketsAreRefused(t *testing.T) {
	for _, p := range []channel.Packets{
		{}, {Ms: 201}, {Ms: 20, LossPercent: 101}, {Ms: 20, Burst: math.NaN()}, {Ms: 20, JitterMs: -1},
		{Ms: 20, BufferMs: 4990}, {Ms: 20, Concealment: 3}, {Ms: 20, ToFarTrace: channel.Trace{math.NaN()}},
	} {
		if (channel.Network{Packets: &p}).Validate() == nil {
			t.Errorf("%+v is accepted", p)
		}
	}
}
