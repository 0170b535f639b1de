package fdm_test

import (
	"fmt"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/dsp"
)

// A tone goes into channel 3, whose carrier is 5 Hz too high, and comes back
// 5 Hz too low.
func Example() {
	terminal := fdm.Default()
	terminal.FrequencyErrorHz = 5
	voice := []channel.Tap{{Point: fdm.Voice(3), RateHz: 8000}}
	stream, err := terminal.Connect(channel.Wiring{In: voice, Out: voice, Seed: 1})
	if err != nil {
		fmt.Println(err)
		return
	}
	in, out := make([]float32, 16000), make([]float32, 16000)
	dsp.NewTone(1000, 0.5, 8000).Add(in)
	stream.Process([][]float32{out}, [][]float32{in}, len(in))

	cycles := 0
	for i := 8000; i < len(out); i++ {
		if out[i-1] < 0 && out[i] >= 0 {
			cycles++
		}
	}
	fmt.Println(cycles, "Hz")
	// Output: 995 Hz
}
