package call_test

import (
	"fmt"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/call"
)

// Each 600 Ω hybrid loses 14 dB against a 900 Ω telephone.
func Example() {
	z := hybrid.Resistor(600)
	port := channel.Port{Nominal: z, Hybrid: hybrid.Hybrid{Impedance: z, Balance: z}}
	lowpass, _ := dsp.Prototype{Family: dsp.Butterworth, Order: 12, EdgeHz: 3800}.Lowpass()
	port.Output.Filters = []dsp.Roots{lowpass}
	end := port.Terminated(hybrid.Resistor(900))
	tests, _ := measure.Only(call.Tests(channel.Call{Near: end, Far: end}), []string{"call.listener-echo"})
	result, err := tests[0].Run(1)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.0f dB\n", result.Worst().Value)
	// Output: 28 dB
}
