package channel_test

import (
	"fmt"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
)

// nlms is the textbook canceller, with 32 taps.
type nlms struct{ taps, history [32]float32 }

func (c *nlms) Cancel(send, received []float32) {
	for i := range send {
		copy(c.history[1:], c.history[:])
		c.history[0] = received[i]
		energy := float32(1e-4)
		for k, x := range c.history {
			send[i] -= c.taps[k] * x
			energy += x * x
		}
		for k, x := range c.history {
			c.taps[k] += 0.2 * send[i] * x / energy
		}
	}
}

// A port with nothing across its line returns most of what it receives.
func ExampleCanceller() {
	z, _ := hybrid.ParseImpedance("600")
	open, _ := hybrid.ParseImpedance("open")
	port := channel.Port{Nominal: z, Hybrid: hybrid.Hybrid{Impedance: z, Balance: z}, Output: channel.Direction{LevelDBr: -7}}
	pcm := []channel.Tap{{Point: channel.PCM, RateHz: 8000}}

	echoDB := func(newCanceller func(seed uint64) (channel.Canceller, error)) float64 {
		end := port.Terminated(open)
		end.NewCanceller = newCanceller
		stream, err := end.Connect(channel.Wiring{In: pcm, Out: pcm})
		if err != nil {
			panic(err)
		}
		in, out := make([]float32, 16000), make([]float32, 16000)
		dsp.NewGaussian(1, "far").Add(in, 0.1)
		stream.Process([][]float32{out}, [][]float32{in}, len(in))
		energy := 0.0
		for _, x := range out[8000:] {
			energy += float64(x * x)
		}
		return dsp.PowerDB(energy)
	}

	bare := echoDB(nil)
	mine := echoDB(func(uint64) (channel.Canceller, error) { return new(nlms), nil })
	builtIn := echoDB(channel.LineCanceller{TailMs: 32}.New)
	fmt.Println("mine takes off 20 dB:", bare-mine > 20)
	fmt.Println("tipring's takes off 30 dB:", bare-builtIn > 30)
	// Output:
	// mine takes off 20 dB: true
	// tipring's takes off 30 dB: true
}
