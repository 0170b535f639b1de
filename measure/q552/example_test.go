package q552_test

import (
	"fmt"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/q552"
)

// A 900 Ω port reflects a fifth of what a 600 Ω test set sends.
func Example() {
	port := channel.Port{Nominal: hybrid.Resistor(600), Hybrid: hybrid.Hybrid{Impedance: hybrid.Resistor(900)}}
	tests, _ := measure.Only(q552.Tests(port, q552.DefaultSpec(port)), []string{"q552.return-loss"})
	result, err := tests[0].Run(1)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.2f dB, margin %.2f, pass %t\n", result.Worst().Value, *result.Margin, result.Pass)
	// Output: 13.98 dB, margin -4.02, pass false
}
