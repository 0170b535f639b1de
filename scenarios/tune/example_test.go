package tune_test

import (
	"context"
	"fmt"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/tune"
)

// On a line of 680 Ω, the best balance resistor is 680 Ω.
func Example() {
	s, err := scenarios.Load(scenarios.Default, "port.balance=1500", "loop.length_km=0", "loop.termination=680")
	if err != nil {
		fmt.Println(err)
		return
	}
	r, err := tune.Run(context.Background(), s, tune.Spec{
		Free: []string{"port.balance"}, Series: hybrid.E12, Only: []string{"g122.echo-loss"}, Seed: 1,
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(r.Set, r.Pass)
	// Output: [port.balance=680] true
}
