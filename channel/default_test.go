package channel_test

import (
	"fmt"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
)

func ExampleDefault() {
	end := channel.Default()
	pcm := channel.Tap{Point: channel.PCM, RateHz: 8000}
	bench := measure.NewBench(1)
	echo := bench.Connect(end, pcm, pcm).Loss(1020, -10)
	if err := bench.Err(); err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%v, echo %.0f dB down\n", end.Port.Law, echo.Value)
	// Output: A-law, echo 26 dB down
}

func ExampleLaw_String() {
	fmt.Println(channel.ALaw, channel.MuLaw, channel.Law(7))
	// Output: A-law µ-law Law(7)
}
