package g232

import (
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

var figure3 = measure.Mask{Grade: measure.Unconfirmed, Min: measure.Steps(-60, -0.3, 3.5), Max: measure.Steps(-60, 0.3, 3.5)}

// linearity measures each pair's gain against level, relative to that at
// −10 dBm0 (clause 7). The meter is square-law, so the idle reading is taken off.
func (s suite) linearity() []measure.Test {
	levels := []float64{-60, -40, -20, 0, 2, 3.5}
	return []measure.Test{ofWorstChannel(
		measure.Test{ID: "g232.linearity", Clause: "G.232 7", Unit: "dB", XUnit: "dBm0", Mask: figure3},
		func(b *measure.Bench, n int) []measure.Point {
			p := pair.connect(b, s.terminal, n)
			p.WindowSeconds = 1
			idle := p.Send().Level()
			gain := func(dBm0 float64) measure.Reading {
				return above(p.Send(measure.Tone(referenceHz, dBm0)).Level(), idle).Minus(dBm0)
			}
			reference := gain(-10).Value
			return measure.Over(levels, func(dBm0 float64) measure.Reading { return gain(dBm0).Minus(reference) })
		})}
}

// above returns the level that a signal adds to an idle channel's. It is at
// the floor if it is the weaker of the two.
func above(busyDB, idleDB float64) measure.Reading {
	// Two readings of one second of the same noise differ by up to a tenth.
	idle := dsp.Power(idleDB)
	added := dsp.Power(busyDB) - idle
	return measure.Reading{Value: dsp.PowerDB(max(added, idle/10)), AtFloor: added <= idle}
}

// limiting measures the whole group's power with one channel overdriven (clause 8).
func (s suite) limiting() []measure.Test {
	frequencies := []float64{300, 500, referenceHz, 1100, 2100, 3400}
	return []measure.Test{ofWorstChannel(
		measure.Test{ID: "g232.limiting", Clause: "G.232 8", Unit: "dBm0", XUnit: "Hz", Mask: atMost(12)},
		func(b *measure.Bench, n int) []measure.Point {
			p := sender.connect(b, s.terminal, n)
			p.SettleSeconds, p.WindowSeconds = 0.04, 0.04
			return measure.Over(frequencies, func(hz float64) measure.Reading {
				return measure.Reading{Value: max(p.Send(measure.Tone(hz, 14)).Level(), p.Send(measure.Tone(hz, 20)).Level())}
			})
		})}
}
