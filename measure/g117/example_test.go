package g117_test

import (
	"fmt"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure/g117"
)

// Feed resistors that differ by one ohm.
func ExampleLCL() {
	z := hybrid.Resistor(600)
	port := channel.Port{Nominal: z, Hybrid: hybrid.Hybrid{Impedance: z, Balance: z}}
	port.Earth = hybrid.Earth{Impedance: hybrid.Resistor(150), MismatchOhms: 1}
	result, err := g117.LCL(port).Run(1)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.1f dB\n", result.Worst().Value)
	// Output: 61.6 dB
}
