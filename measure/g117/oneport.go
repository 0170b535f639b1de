package g117

import (
	"math"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

func onePort(port channel.Port) []measure.Test {
	return []measure.Test{
		returnLoss("trl", "4.1.1", inBridge(port)), TCL(port), LCL(port), impedanceLoss("lil", "4.1.4", inBridge(port)),
		outputLevel("tol", "4.1.5", inBridge(port), channel.TipRing), outputLevel("lol", "4.1.5", inBridge(port), channel.Longitudinal),
	}
}

// returnLoss measures the transverse return loss against the bridge (4.1.1).
func returnLoss(id, clause string, end channel.End) measure.Test {
	return measure.Test{
		ID: "g117." + id, Clause: "G.117 " + clause, Unit: "dB", XUnit: "Hz",
		Measure: func(b *measure.Bench) []measure.Point {
			return b.ReturnLoss(end, tap(channel.Line), frequencies, -10)
		},
	}
}

// TCL measures the transverse conversion loss: the transverse voltage over the
// longitudinal one that it causes (4.1.2).
func TCL(port channel.Port) measure.Test { return UsualBridge.TCL(port) }

// TCL is [TCL] in this bridge.
func (b Bridge) TCL(port channel.Port) measure.Test {
	return quotient{b.around(port), channel.Line, channel.TipRing, channel.Longitudinal, true}.test("tcl", "4.1.2")
}

// LCL measures the longitudinal conversion loss: the longitudinal EMF over the
// transverse voltage that it causes (4.1.3).
func LCL(port channel.Port) measure.Test { return UsualBridge.LCL(port) }

// LCL is [LCL] in this bridge.
func (b Bridge) LCL(port channel.Port) measure.Test {
	return quotient{b.around(port), channel.LineLongitudinal, "", channel.TipRing, true}.test("lcl", "4.1.3")
}

// CircuitLCL measures the LCL with the real loop in the bridge's place, for an
// EMF induced along it (Annex A's LCLc).
func CircuitLCL(end channel.End) measure.Test {
	return quotient{end, channel.Longitudinal, "", channel.TipRing, false}.test("circuit-lcl", "A.2")
}

// impedanceLoss measures the longitudinal EMF over the part of it that the
// bridge's 150 Ω takes, which is none if the port floats (4.1.4).
func impedanceLoss(id, clause string, end channel.End) measure.Test {
	return measure.Test{
		ID: "g117." + id, Clause: "G.117 " + clause, Unit: "dB", XUnit: "Hz",
		Measure: func(b *measure.Bench) []measure.Point {
			meter := connect(b, end, channel.LineLongitudinal, channel.LineLongitudinal)
			return measure.Over(frequencies, func(hz float64) measure.Reading { return meter.ratio(hz, true).Minus(1).Level().Below(0) })
		},
	}
}

// outputLevel measures what the idle port puts out, from 20 Hz to 20 kHz (4.1.5).
func outputLevel(id, clause string, end channel.End, at channel.Point) measure.Test {
	return measure.Test{
		ID: "g117." + id, Clause: "G.117 " + clause, Unit: "dBV", Worse: measure.Higher,
		Measure: func(b *measure.Bench) []measure.Point {
			rig := b.Connect(end, tap(channel.PCM), channel.Tap{Point: at, RateHz: 48000})
			rig.WindowSeconds = 0.7
			idle := rig.Send()
			idle.Peak = math.Sqrt2 / end.Port.FullScaleVolts()
			dBV := idle.Spectrum().Weighted(measure.Band(20, 20000))
			return measure.Single(0, measure.Reading{Value: dBV, AtFloor: dBV == dsp.SilenceDB})
		},
	}
}
