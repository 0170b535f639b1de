package main

import "log"

func Example() {
	for _, scenario := range []string{"local-call", "voip-gateway"} {
		if err := converse("both ways at once", scenario); err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// The far end got "both ways at once"
	// and the near end "BOTH WAYS AT ONCE"
	// The far end got "both ways at once"
	// and the near end "BOTH WAYS AT ONCE"
}
