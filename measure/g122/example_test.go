package g122_test

import (
	"fmt"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/g122"
)

// A 600 Ω port gets a fifth of its signal back from a 900 Ω telephone: 14 dB,
// and 7 dB more for its pad.
func Example() {
	z := hybrid.Resistor(600)
	port := channel.Port{Nominal: z, Hybrid: hybrid.Hybrid{Impedance: z, Balance: z}}
	low, _ := dsp.Prototype{Family: dsp.Elliptic, Order: 5, EdgeHz: 3400, RippleDB: 0.1, StopDB: 35}.Lowpass()
	port.Input = channel.Direction{Filters: []dsp.Roots{low}}
	port.Output = channel.Direction{Filters: []dsp.Roots{low}, LevelDBr: -7}
	tests, _ := measure.Only(g122.Tests(port.Terminated(hybrid.Resistor(900))), []string{"g122.echo-loss"})
	result, err := tests[0].Run(1)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.0f dB, pass %t\n", result.Worst().Value, result.Pass)
	// Output: 21 dB, pass true
}
