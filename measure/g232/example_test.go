package g232_test

import (
	"fmt"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/g232"
)

// Twelve carriers that are each within their limit can still sum to too much.
func Example() {
	terminal := fdm.Default()
	terminal.CarrierLeakDBm0 = channel.DB(-28)
	tests, _ := measure.Only(g232.Tests(terminal, g232.Spec{}), []string{"g232.carrier-leak.each", "g232.carrier-leak.sum"})
	for _, test := range tests {
		result, err := test.Run(1)
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Printf("%s: %.1f dBm0, pass %t\n", result.ID, result.Worst().Value, result.Pass)
	}
	// Output:
	// g232.carrier-leak.each: -28.0 dBm0, pass true
	// g232.carrier-leak.sum: -17.2 dBm0, pass false
}
