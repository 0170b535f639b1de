package bench

import (
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/scenarios"
)

func load(tb testing.TB, name string, settings ...string) *scenarios.Scenario {
	s, err := scenarios.Load(name, settings...)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func connect(tb testing.TB, d channel.Device, in, out []channel.Tap) channel.Stream {
	stream, err := d.Connect(channel.Wiring{In: in, Out: out, Seed: 1})
	if err != nil {
		tb.Fatal(err)
	}
	return stream
}

// streamed returns what passes signals, each a whole number of samples to the
// frame, through a stream in blocks.
func streamed(stream channel.Stream, out, in [][]float32, frames, block int) func() {
	cut := func(signals [][]float32) (blocks [][]float32) {
		for at := 0; at < frames; at += block {
			for _, x := range signals {
				perFrame := len(x) / frames
				blocks = append(blocks, x[at*perFrame:][:block*perFrame])
			}
		}
		return blocks
	}
	outs, ins := cut(out), cut(in)
	return func() {
		for i := range frames / block {
			stream.Process(outs[i*len(out):][:len(out)], ins[i*len(in):][:len(in)], block)
		}
	}
}
