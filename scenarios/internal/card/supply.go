package card

import (
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/measure"
)

var supplyFrequencies = []float64{50, 100, 200, 300, 500, channel.ReferenceHz, 2000, 3400}

// loudDBm0 keeps a good rejection clear of the noise. Ripple takes the small-signal paths, so it cannot clip.
const loudDBm0 = 30

// supplyRejection measures the loss in volts from each supply to the encoder's pin and to the line, and keeps the least.
func supplyRejection(port channel.Port, circuit *netlist.Circuit, least *float64) []measure.Test {
	if len(circuit.Supplies()) == 0 && least == nil {
		return nil
	}
	// A tone of 0 dBm0 on a supply is as many volts as one of 0 dBm on the line.
	zeroDBm := port.FullScaleVolts() * dsp.Amplitude(-3.14) / math.Sqrt2
	one := func(name string, to channel.Point, zeroDBm0 float64) measure.Test {
		t := measure.Test{ID: "port.supply-rejection." + name, Clause: "schematic", Unit: "dB", XUnit: "Hz", Mask: atLeast(least)}
		t.Measure = func(b *measure.Bench) (worst []measure.Point) {
			if len(circuit.Supplies()) == 0 {
				b.Fail(measure.NotShownError{Why: "the netlist has no supply; draw each as a voltage source"})
			}
			for _, supply := range circuit.Supplies() {
				fed := port
				fed.Ripple = channel.Ripple{Source: supply.Name}
				rig := b.Connect(fed.Terminated(fed.Nominal), channel.Tap{Point: channel.Supply, RateHz: channel.FrameRateHz}, channel.Tap{Point: to, RateHz: channel.FrameRateHz})
				own := measure.Over(supplyFrequencies, func(hz float64) measure.Reading {
					// No encoder is in the way, so the tone need not be moved off the codec's clock.
					return rig.Send(measure.Tone(hz, loudDBm0)).LevelAt(hz).Below(loudDBm0 + dsp.AmplitudeDB(zeroDBm/zeroDBm0))
				})
				b.Report(supply.Name, measure.Result{Points: own}.Worst().Value, "dB")
				if worst == nil {
					worst = slices.Clone(own)
				}
				for i, p := range own {
					if p.Value < worst[i].Value {
						worst[i] = p
					}
				}
			}
			return worst
		}
		return t
	}
	return []measure.Test{
		one("in", channel.Pin, port.Schematic.EncoderVrms*dsp.Amplitude(-port.Input.GainErrorDB)),
		one("out", channel.Line, zeroDBm*dsp.Amplitude(port.Output.LevelDBr)),
	}
}

// loopCurrent is computed: samples hold no direct current.
func loopCurrent(circuit *netlist.Circuit, spec Spec) measure.Test {
	t := measure.Test{ID: "port.loop-current", Clause: "computed", Unit: "mA", XUnit: "Ω"}
	if spec.LoopCurrentMA != nil {
		t.Mask = measure.Mask{Grade: measure.User, Min: measure.Limit{{X: spec.DCLoadOhms, Y: *spec.LoopCurrentMA}}}
	}
	t.Measure = func(b *measure.Bench) []measure.Point {
		ohms := append(measure.Range(netlist.ShortLoopOhms, netlist.LongLoopOhms, 200), spec.DCLoadOhms)
		slices.Sort(ohms)
		return measure.Over(slices.Compact(ohms), func(ohms float64) measure.Reading {
			amperes, err := circuit.LoopCurrent(ohms)
			if b.Fail(err); ohms == spec.DCLoadOhms {
				b.Report("on its own load", 1000*amperes, "mA")
			}
			return measure.Reading{Value: 1000 * amperes}
		})
	}
	return t
}
