package bench

import (
	"fmt"
	"slices"
	"testing"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
)

const callFrames, referenceTaps = second / 5 * 4, 128

var (
	bothLines  = []channel.Tap{{Point: channel.Line, RateHz: second}, {Point: channel.Line.Far(), RateHz: second}}
	loadedLoop = []string{"loop.length_km=5.5", "loop.loading=H88"}
)

// callWork is the scenario local-call, with both lines in and out.
type callWork struct {
	name               string
	block, delayFrames int
	settings           []string
	fading             bool
}

func callRows() (rows []row) {
	for _, w := range []callWork{
		{name: "Call", block: 160, delayFrames: 160},
		{name: "Call", block: 8, delayFrames: 160},
		{name: "Call", block: 1, delayFrames: 160},
		{name: "Call", block: 160, delayFrames: 8},
		{name: "Call", block: 160, delayFrames: 1},
		{name: "CallOnLoadedLoops", block: 160, delayFrames: 160, settings: loadedLoop},
		{name: "CallIntoSilence", block: 160, delayFrames: 160, fading: true},
	} {
		rows = append(rows, row{
			name: fmt.Sprintf("%s/delay=%d/block=%d", w.name, w.delayFrames, w.block), samples: callFrames, isFrames: true,
			prepare: w.prepare, agree: sameListening,
		})
	}
	return rows
}

func (w callWork) prepare(tb testing.TB) (peer.Job, []peer.Job) {
	settings := append([]string{fmt.Sprint("network.delay_ms=", 1000*float64(w.delayFrames)/second)}, w.settings...)
	for _, setting := range w.settings {
		settings = append(settings, "far."+setting)
	}
	s := load(tb, "local-call", settings...)

	// The far end talks first, then the near end, each over the other's breath.
	says, talk := [2][]float32{make([]float32, callFrames), make([]float32, callFrames)}, voice(callFrames/2, second)
	copy(says[1], talk)
	copy(says[0][callFrames/2:], talk)
	for i, x := range says {
		if dsp.NewGaussian(uint64(i), "breath").Add(x, 1e-5); w.fading {
			fade(x)
		}
	}
	heard := make([]float32, 2*callFrames)
	stream := connect(tb, s.Device(), bothLines, bothLines)
	ours := peer.NewJob("tipring", heard, streamed(stream, [][]float32{heard[:callFrames], heard[callFrames:]}, says[:], callFrames, w.block))
	if w.fading || w.settings != nil { // 128 taps cannot hold a loaded loop
		return ours, nil
	}
	return ours, peer.Calls(tb, peer.Call{
		Send: impulseResponse(tb, s.Near(), channel.Line, channel.PCM), Receive: impulseResponse(tb, s.Near(), channel.PCM, channel.Line),
		Block: w.block, DelayFrames: w.delayFrames, NoiseRMS: 3,
	}, says)
}

// impulseResponse measures the taps of the reference call, latency included.
func impulseResponse(tb testing.TB, end channel.End, from, to channel.Point) []float32 {
	x, y := make([]float32, referenceTaps), make([]float32, referenceTaps)
	x[0] = 0.9
	end.Port.Law.Quantise(x[:1], x[:1])
	stream := connect(tb, end, []channel.Tap{{Point: from, RateHz: second}}, []channel.Tap{{Point: to, RateHz: second}})
	stream.Process([][]float32{y}, [][]float32{x}, referenceTaps)
	for i := range y {
		y[i] /= x[0]
	}
	return y
}

// sameListening compares each line while the other end talks. The reference
// call has no echo, and leaves a talker's own voice off the line. Two
// independent roundings to G.711, and a third in its taps, part them by 30 dB.
func sameListening(ours, theirs []float64) error {
	const wantDB, turnFrames = 27, callFrames / 2
	for _, start := range []int{0, callFrames + turnFrames} {
		heard, difference := ours[start:][:turnFrames], slices.Clone(theirs[start:][:turnFrames])
		for i, x := range heard {
			difference[i] -= x
		}
		if dB := enhancement(heard, difference, 0.05, 0.35); !(dB >= wantDB) {
			return fmt.Errorf("the difference is only %.1f dB below what tipring's listener hears; want %d dB", dB, wantDB)
		}
	}
	return nil
}
