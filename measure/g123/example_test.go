package g123_test

import (
	"fmt"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/g123"
)

// G.123 limits the impulses of an exchange, not those of a line: they are counted only.
func Example() {
	z := hybrid.Resistor(600)
	end := channel.Port{Nominal: z, Hybrid: hybrid.Hybrid{Impedance: z, Balance: z}}.Terminated(z)
	end.Noise.Impulses = channel.Impulses{PerMinute: 10, PeakDBm: -20}
	tests, _ := measure.Only(g123.Tests(end), []string{"g123.impulses"})
	result, err := tests[0].Run(1)
	fmt.Println(result.Worst().Value > 5, result.Mask.Limited(), err)
	// Output: true false <nil>
}
