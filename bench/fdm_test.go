package bench

import (
	"fmt"
	"testing"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/dsp"
)

// terminalRows pass busy channels through the sender and the receiver.
func terminalRows() (rows []row) {
	const frames, block = second / 5, 160
	for _, channels := range []int{fdm.Channels, 1} {
		rows = append(rows, row{
			name: fmt.Sprintf("Terminal/channels=%d/block=%d", channels, block), samples: frames, isFrames: true,
			prepare: func(tb testing.TB) (peer.Job, []peer.Job) {
				taps, in, out := make([]channel.Tap, channels), make([][]float32, channels), make([][]float32, channels)
				for i := range channels {
					taps[i], in[i], out[i] = channel.Tap{Point: fdm.Voice(i + 1), RateHz: second}, make([]float32, frames), make([]float32, frames)
					dsp.NewGaussian(1, string(taps[i].Point)).Add(in[i], 0.15) // −10 dBm0
				}
				terminal := fdm.Default()
				terminal.FrequencyErrorHz = 1
				return peer.NewJob("tipring", out[0], streamed(connect(tb, terminal, taps, taps), out, in, frames, block)), nil
			},
		})
	}
	return rows
}
