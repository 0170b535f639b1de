package plan_test

import (
	"fmt"
	"log"

	"github.com/tipring/tipring/measure/plan"
)

// The example of G.122 2.2: four analogue circuits.
func Example() {
	chain := plan.Chain{Termination: plan.DefaultTermination()}
	for range 4 {
		chain.Parts = append(chain.Parts, plan.NewPart(plan.LongHaul, 300), plan.NewPart(plan.Exchange, 0))
	}
	b, err := chain.Budget()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f ± %.0f dB, %.1f in 1000\n", b.SetUp.MeanDB, b.SetUp.DeviationDB, 1000*b.SetUp.Risk)
	fmt.Printf("%.0f of %.0f pW0p; pass: %t\n", b.Noise.TotalPW0p, b.Noise.LimitPW0p, b.Pass)
	// Output:
	// 10 ± 4 dB, 6.2 in 1000
	// 4308 of 8800 pW0p; pass: true
}
