package bench

import (
	"testing"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/scenarios"
)

// BenchmarkG168 is the default suite on the built-in canceller, on one core.
func BenchmarkG168(b *testing.B) {
	s, seconds := load(b, scenarios.Default), 0.0
	ns := fastest(b, []peer.Job{timedOnce(func() {
		tests, _, err := s.G168Tests(nil)
		if seconds = 0; err != nil {
			b.Fatal(err)
		}
		for _, test := range tests {
			r, err := test.Run(1)
			if seconds += r.SimulatedSeconds; err != nil || !r.Pass {
				b.Fatal(test.ID, " does not pass: ", err)
			}
		}
	})})
	b.ReportMetric(ns[0], "ns/op")
	b.ReportMetric(seconds*1e9/ns[0], "x-real-time")
}
