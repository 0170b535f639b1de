package q552

import (
	"fmt"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

// TBRLMethod is a way to take the port's own losses out of the echo (3.1.8.1).
type TBRLMethod string

// The clause's three methods.
const (
	NominalLosses  TBRLMethod = "a"
	MeasuredLosses TBRLMethod = "b" // the most exact
	OpenAndShort   TBRLMethod = "c"
)

var figure10 = measure.Mask{Grade: measure.Unconfirmed, Min: measure.Lines(300, 16, 500, 20, 2500, 20, 3400, 16), LogX: true}

// tbrl measures the terminal balance return loss: the loss from Ti to To with
// the balance test network connected, less the losses of the two connections.
func (s suite) tbrl() []measure.Test {
	// A good hybrid's echo is faint, so the tone is strong.
	const echoDBm0 = 0
	return []measure.Test{{
		ID: "q552.tbrl", Clause: "Q.552 3.1.8.1", Unit: "dB", XUnit: "Hz", Mask: figure10,
		Measure: func(b *measure.Bench) []measure.Point {
			echo, losses := s.echoRig(b, s.BalanceTestNetwork), s.connectionLosses(b)
			return measure.Over(measure.Range(300, 3400, 100), func(hz float64) measure.Reading {
				return echo.LinearLoss(hz, echoDBm0).Minus(losses(hz))
			})
		},
	}}
}

// echoRig connects Ti and To, with z across the port.
func (s suite) echoRig(b *measure.Bench, z hybrid.Impedance) *measure.Rig {
	return b.Connect(s.port.Terminated(z), pcm, pcm)
}

// connectionLosses returns a₀ + aᵢ against frequency, by the chosen method.
func (s suite) connectionLosses(b *measure.Bench) func(hz float64) float64 {
	nominal := s.port.Input.LevelDBr - s.port.Output.LevelDBr
	sum := func(first, second *measure.Rig, hz float64) float64 {
		return first.LinearLoss(hz, referenceDBm0).Value + second.LinearLoss(hz, referenceDBm0).Value
	}
	switch s.TBRLMethod {
	case NominalLosses:
	case MeasuredLosses:
		// The clause wants a load that matches the exchange's own impedance.
		matched := s.port.Terminated(s.port.Impedance())
		in, out := b.Connect(matched, line, pcm), b.Connect(matched, pcm, line)
		return func(hz float64) float64 { return nominal + sum(in, out, hz) }
	case OpenAndShort:
		open, short := s.echoRig(b, hybrid.Open()), s.echoRig(b, hybrid.Short())
		return func(hz float64) float64 { return sum(open, short, hz) / 2 }
	default:
		b.Fail(fmt.Errorf("unknown TBRL method %q; use a, b or c", s.TBRLMethod))
	}
	return func(float64) float64 { return nominal }
}
