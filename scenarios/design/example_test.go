package design_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/design"
)

// With no cable, the best balance is the telephone's own impedance.
func ExampleNewBalance() {
	s, err := scenarios.Load("usa")
	if err != nil {
		log.Fatal(err)
	}
	cases, _, err := design.LoopSet{LengthsKm: []float64{0}, Terminations: []string{"etsi"}}.Cases(context.Background(), s)
	if err != nil {
		log.Fatal(err)
	}
	best, err := design.NewBalance(s.Near().Port, cases, design.Aims{})
	fmt.Println(best.Network, err)
	// Output: 270 + 750 || 150nF <nil>
}
