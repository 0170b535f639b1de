package call_test

import (
	"fmt"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/call"
)

// Each 600 Ω hybrid loses 14 dB against a 900 Ω telephone.
func Example() {
	z := hybrid.Resistor(600)
	end := channel.Port{Nominal: z, Hybrid: hybrid.Hybrid{Impedance: z, Balance: z}}.Terminated(hybrid.Resistor(900))
	tests, _ := measure.Only(call.Tests(channel.Call{Near: end, Far: end}), []string{"call.listener-echo"})
	result, err := tests[0].Run(1)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.0f dB\n", result.Worst().Value)
	// Output: 28 dB
}
