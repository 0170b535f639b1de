package bench

import (
	"fmt"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/dsp"
)

// BenchmarkTerminal reports how many times faster than real time busy channels
// pass through the sender and the receiver, on one core.
func BenchmarkTerminal(b *testing.B) {
	const block = 160
	for _, channels := range []int{fdm.Channels, 1} {
		b.Run(fmt.Sprintf("channels=%d", channels), func(b *testing.B) {
			var taps []channel.Tap
			var talk [][]float32
			in, out := make([][]float32, channels), make([][]float32, channels)
			for i := range channels {
				taps = append(taps, channel.Tap{Point: fdm.Voice(i + 1), RateHz: channel.FrameRateHz})
				talk, out[i] = append(talk, make([]float32, channel.FrameRateHz)), make([]float32, block)
				dsp.NewGaussian(1, string(taps[i].Point)).Add(talk[i], 0.15) // −10 dBm0
			}
			terminal := fdm.Default()
			terminal.FrequencyErrorHz = 1
			stream, err := terminal.Connect(channel.Wiring{In: taps, Out: taps, Seed: 1})
			if err != nil {
				b.Fatal(err)
			}
			second := func() {
				for at := 0; at < channel.FrameRateHz; at += block {
					for i := range in {
						in[i] = talk[i][at : at+block]
					}
					stream.Process(out, in, block)
				}
			}
			ns := fastest(b, []func(){second})[0]
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1e9/ns, "x-real-time")
		})
	}
}
