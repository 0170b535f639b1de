package bench

import (
	"strings"
	"testing"

	"github.com/tipring/tipring/scenarios"
)

// BenchmarkSuite reports how many times faster than a real test set the tests
// of one port run, set-up included. The long tests are nearly all of the
// simulated time, so the rest are timed without them too.
func BenchmarkSuite(b *testing.B) {
	for _, name := range []string{"whole", "short-tests"} {
		b.Run(name, func(b *testing.B) {
			simulated := 0.0
			for b.Loop() {
				s := unseen(b, scenarios.Default)
				for _, test := range s.Tests() {
					if name != "whole" && (strings.Contains(test.ID, "drift") || strings.Contains(test.ID, "impulse")) {
						continue
					}
					result, err := test.Run(1)
					if err != nil {
						b.Fatal(err)
					}
					simulated += result.SimulatedSeconds
				}
			}
			b.ReportMetric(simulated/b.Elapsed().Seconds(), "x-real-time")
			b.ReportMetric(simulated/float64(b.N), "simulated-s/op")
		})
	}
}
