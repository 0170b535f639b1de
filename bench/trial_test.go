package bench

import (
	"fmt"
	"testing"

	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
)

// BenchmarkTrial is one trial of a sweep: every test of Q.552, on one core, on a port
// that has not been seen before. It builds at release 8918408 too.
func BenchmarkTrial(b *testing.B) {
	base, trial := load(b, scenarios.Default), 0
	for b.Loop() {
		trial++
		s, err := base.With(fmt.Sprintf("port.impedance=%g + 750 || 150n", 270+float64(trial)/1000), fmt.Sprintf("port.input_lowpass.edge_hz=%g", 3350+float64(trial)/1000),
			fmt.Sprintf("port.output_lowpass.edge_hz=%g", 3350+float64(trial)/1000))
		if err != nil {
			b.Fatal(err)
		}
		tests, err := measure.Only(s.Tests(), []string{"q552"})
		if err != nil {
			b.Fatal(err)
		}
		for _, test := range tests {
			if _, err := test.Run(uint64(trial)); err != nil {
				b.Fatal(err)
			}
		}
	}
}
