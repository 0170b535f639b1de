package g123_test

import (
	"fmt"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/g123"
)

// A line that clicks ten times a minute fails G.123.
func Example() {
	z := hybrid.Resistor(600)
	end := channel.Port{Nominal: z, Hybrid: hybrid.Hybrid{Impedance: z, Balance: z}}.Terminated(z)
	end.Noise.Impulses = channel.Impulses{PerMinute: 10, PeakDBm: -20}
	tests, _ := measure.Only(g123.Tests(end), []string{"g123.impulses"})
	result, err := tests[0].Run(1)
	fmt.Println(result.Pass, err)
	// Output: false <nil>
}
