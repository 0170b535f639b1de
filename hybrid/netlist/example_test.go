package netlist_test

import (
	"fmt"
	"log"

	"github.com/tipring/tipring/hybrid/netlist"
)

func Example() {
	card, err := netlist.Parse("card.cir", `* a port of 600 ohms
E1 drive ring dac 0 2
Rs drive tip 600
E2 adc 0 tip ring 1
`)
	if err != nil {
		log.Fatal(err)
	}
	circuit, err := card.Circuit(netlist.Options{Values: map[string]float64{"Rs": 900}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f Ω\n", real(circuit.Impedance().At(1020)))
	// Output: 900 Ω
}
