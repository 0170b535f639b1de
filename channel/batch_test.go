package channel_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
)

func TestShortCallsGiveTheBitsOfLongOnes(t *testing.T) {
	const frames = 5000
	end := onCable(card(), 1, "etsi")
	hungUp, lively := end, end
	hungUp.Telephone.OnHook = true
	lively.Changes, lively.Port.Converter.OffsetLSB = []channel.Change{{AtSeconds: 0.3, To: hungUp}}, 3
	lively.Noise.Recording = channel.Recording{Samples: sine(999), RateHz: 11025, LevelDBm: -40}
	call := func(near channel.End, delayMs float64) channel.Call {
		return channel.Call{Near: near, Far: end, Network: channel.Network{DelayMs: delayMs}}
	}
	lines := []channel.Tap{lineTap, {Point: channel.Line.Far(), RateHz: 8000}}
	for name, c := range map[string]struct {
		device  channel.Device
		in, out []channel.Tap
	}{
		"a port":         {end, []channel.Tap{pcmTap, lineTap}, []channel.Tap{lineTap, pcmTap}},
		"no look-ahead":  {end, []channel.Tap{pcmTap}, []channel.Tap{pcmTap}},
		"one frame":      {call(end, 0), lines, lines},
		"a lively end":   {call(lively, 1.4), lines, lines},
		"20 ms":          {call(end, 20), lines, lines},
		"lively, 4 ms":   {call(lively, 4), lines, lines},
		"pcm at one end": {call(end, 20), []channel.Tap{pcmTap, lines[1]}, lines},
		"opened":         {call(end, 0.4).Opened(), []channel.Tap{pcmTap}, lines[1:]},
	} {
		// Each output takes the place of an input.
		run := func(block func() int) [][]float32 {
			stream, err := c.device.Connect(channel.Wiring{In: c.in, Out: c.out})
			if err != nil {
				t.Fatal(err)
			}
			signals, blocks := make([][]float32, len(c.in)), make([][]float32, len(c.in))
			for i := range signals {
				signals[i] = make([]float32, frames)
				dsp.NewGaussian(uint64(i), name).Add(signals[i], 0.05)
			}
			for from := 0; from < frames; {
				n := min(block(), frames-from)
				for i, signal := range signals {
					blocks[i] = signal[from : from+n]
				}
				stream.Process(blocks, blocks, n)
				from += n
			}
			return signals
		}
		want, r := run(func() int { return frames }), rand.New(rand.NewPCG(1, 1))
		if slices.Max(want[0]) < 1e-3 {
			t.Errorf("%s: nothing is heard", name)
		}
		for sizes, block := range map[string]func() int{"one": func() int { return 1 }, "any size": func() int { return r.IntN(1 << r.IntN(8)) }} {
			if !slices.EqualFunc(run(block), want, slices.Equal) {
				t.Errorf("%s: blocks of %s differ from one long block", name, sizes)
			}
		}
	}
}

// A tap on pcm keeps a decoder from being run ahead, and must change nothing else.
func TestAnIdleTapChangesNoBit(t *testing.T) {
	const frames = 3000
	end := onCable(card(), 1, "etsi")
	end.Port.Converter.SecondHarmonicDB = channel.DB(-40)
	call, far := channel.Call{Near: end, Far: end, Network: channel.Network{DelayMs: 5, RobbedBits: true}}, channel.Tap{Point: channel.Line.Far(), RateHz: 8000}
	heard := func(in ...channel.Tap) []float32 {
		stream, err := call.Connect(channel.Wiring{In: in, Out: []channel.Tap{lineTap}})
		if err != nil {
			t.Fatal(err)
		}
		x, y := make([]float32, frames), make([]float32, frames)
		dsp.NewGaussian(1, "far").Add(x, 0.05)
		stream.Process([][]float32{y}, [][]float32{x, make([]float32, frames)}, frames)
		return y
	}
	if plain := heard(far); slices.Max(plain) < 1e-2 || !slices.Equal(plain, heard(far, pcmTap)) {
		t.Error("what the near end hears is silent, or depends on the tap")
	}
}

// counter is a canceller that counts its frames.
type counter struct{ frames int }

func (c *counter) Cancel(send, _ []float32) { c.frames += len(send) }

func TestACancellerHasHadEveryFrameWhenProcessReturns(t *testing.T) {
	end, c := onCable(card(), 1, "600"), new(counter)
	end.NewCanceller = func(uint64) (channel.Canceller, error) { return c, nil }
	stream, err := end.Connect(channel.Wiring{In: []channel.Tap{pcmTap}, Out: []channel.Tap{pcmTap, lineTap}})
	if err != nil {
		t.Fatal(err)
	}
	for given := 1; given < 20; given++ {
		if stream.Process([][]float32{{0}, {0}}, [][]float32{{0.1}}, 1); c.frames != given {
			t.Fatalf("it has had %d of %d", c.frames, given)
		}
	}
}

func TestAPipesTallyIgnoresBlockSizes(t *testing.T) {
	end := card().Terminated(ohms("etsi"))
	call := channel.Call{Near: end, Far: end, Network: channel.Network{DelayMs: 10, Packets: &channel.Packets{Ms: 5}}}
	for _, out := range []channel.Tap{farPCMTap, {Point: channel.Line.Far(), RateHz: 8000}, {Point: channel.Line.Far(), RateHz: 11025}} {
		for _, frames := range []int{960, 961} {
			for _, block := range []int{1, 7, 160, 960, 4096} {
				var tally channel.Tally
				var heard clip
				spoken := make(clip, frames)
				p := channel.Pipe{Device: call, Wiring: wiring(pcmTap, out), In: []channel.Reader{&spoken}, Out: []channel.Writer{&heard}, BlockFrames: block}
				p.Wiring.Tally = &tally
				if err := p.Run(t.Context()); err != nil {
					t.Fatal(err)
				}
				// A packet is 40 frames, and so is the latency of an analogue output.
				want := int64(frames+39) / 40
				if out != farPCMTap {
					want++
				}
				if tally.ToFar.Packets != want || len(heard) != (frames*out.RateHz+4000)/8000 {
					t.Errorf("%d frames to %v in blocks of %d: %d samples in %d packets, want %d packets", frames, out, block, len(heard), tally.ToFar.Packets, want)
				}
			}
		}
	}
}
