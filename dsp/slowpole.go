package dsp

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/internal/rational"
	"gonum.org/v1/gonum/floats"
)

// A pole nearer to 0 Hz than slowHz is found from the response itself, and runs
// as a recursion. Coupling capacitors and transformers take seconds to settle.
const slowHz = 25

// slowModes fits the response from a time constant of an hour up to four times
// slowHz. The compiler checks the modes, so a poor fit costs time and not accuracy.
func (spec PathSpec) slowModes() (found modes) {
	const slowRadPerSecond = 2 * math.Pi * slowHz
	radPerSecond := floats.LogSpan(make([]float64, 64), 3e-4, 4*slowRadPerSecond)
	response := make([]complex128, len(radPerSecond))
	for i, w := range radPerSecond {
		response[i] = spec.Response(w / (2 * math.Pi))
	}
	model, _ := rational.Fit(radPerSecond, [][]complex128{response}, 1e-9, 24)
	perSample := complex(1/float64(spec.InRateHz), 0)
	for i, pole := range model.Poles {
		if real(pole) < 0 && imag(pole) >= 0 && cmplx.Abs(pole) < slowRadPerSecond {
			size := model.Residues[0][i] * perSample * cmplx.Exp(-pole*complex(spec.LatencySeconds, 0))
			if imag(pole) > 0 {
				size *= 2 // it stands for its conjugate too
			}
			found = append(found, mode{pole * perSample, size})
		}
	}
	return found
}
