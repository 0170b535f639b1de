package call

import (
	"math"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

// CancellerTests returns the tests of an end's canceller, or none if it has
// none. Their IDs end in name, such as "near".
func CancellerTests(end channel.End, name string) []measure.Test {
	if end.NewCanceller == nil {
		return nil
	}
	without := end
	without.NewCanceller = nil
	test := func(id, unit string, worse measure.Worse, pick func(convergence) measure.Reading) measure.Test {
		return measure.Test{
			ID: "call." + id + "." + name, Clause: "-", Unit: unit, Worse: worse,
			Measure: func(b *measure.Bench) []measure.Point {
				return measure.Single(0, pick(converge(b.Connect(without, pcm, pcm), b.Connect(end, pcm, pcm), 0)))
			},
		}
	}
	return []measure.Test{
		test("erle", "dB", measure.Lower, func(c convergence) measure.Reading { return c.final }),
		test("convergence", "ms", measure.Higher, func(c convergence) measure.Reading { return c.ms }),
	}
}

type convergence struct {
	// final is the echo return loss enhancement over the last second of five.
	final measure.Reading
	// ms is when the enhancement first reaches 20 dB, or comes within 3 dB of
	// the final one if that is less.
	ms measure.Reading
}

// converge sends the same noise through an echo path without and with a
// canceller, and compares what comes back from lateSeconds on.
func converge(without, with *measure.Rig, lateSeconds float64) convergence {
	const dBm0, stepMs, steps, finalSteps = -10, 20, 250, 50
	voiceBand := func(hz float64) complex128 {
		return complex(1/math.Sqrt((1+math.Pow(300/hz, 8))*(1+math.Pow(hz/3400, 40))), 0)
	}
	trace := func(rig *measure.Rig) (powers []float64, final, idle float64) {
		idle = dsp.Power(rig.Send().Level())
		rig.Play(measure.Noise(voiceBand, dBm0))
		rig.Wait(lateSeconds)
		for i := range steps {
			powers = append(powers, dsp.Power(rig.Record(stepMs / 1000.0)[0].Level()))
			if i >= steps-finalSteps {
				final += powers[i] / finalSteps
			}
		}
		return powers, final, idle
	}
	echo, finalEcho, idle := trace(without)
	residue, finalResidue, _ := trace(with)

	c := convergence{final: measure.Reading{Value: dsp.PowerDB(finalEcho / finalResidue), AtFloor: finalResidue < 2*idle}}
	goal := dsp.Power(min(20, c.final.Value-3))
	step := 0
	for step < steps-1 && echo[step]/residue[step] < goal {
		step++
	}
	// With no enhancement to speak of, there is nothing to time.
	c.ms = measure.Reading{Value: float64(step+1) * stepMs, AtFloor: c.final.Value < 6}
	return c
}
