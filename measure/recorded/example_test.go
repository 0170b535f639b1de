package recorded_test

import (
	"fmt"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/g122"
	"github.com/tipring/tipring/measure/recorded"
)

// The hardware here returns a tenth of what it is sent, a second late.
func Example() {
	const rateHz = 8000
	played, err := recorded.Stimulus(rateHz, recorded.FullScaleDBm0)
	if err != nil {
		fmt.Println(err)
		return
	}
	echo := make([]float32, rateHz)
	for _, x := range played {
		echo = append(echo, x/10)
	}

	capture, err := recorded.Read(measure.Recording{Samples: echo, RateHz: rateHz, Peak: dsp.Amplitude(-recorded.FullScaleDBm0)})
	if err != nil {
		fmt.Println(err)
		return
	}
	device := recorded.Device(map[recorded.Path]*recorded.Capture{recorded.Echo: capture})
	tests, _ := measure.Only(g122.TestsOn(device), []string{"g122.echo-loss"})
	result, err := tests[0].Run(1)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("found at %.2f s, with an echo loss of %.1f dB\n", capture.StartSeconds, result.Worst().Value)
	// Output: found at 1.00 s, with an echo loss of 20.0 dB
}
