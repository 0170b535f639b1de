package g232

import (
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

// protection is a row of Table 3, which Table 4 repeats for a supergroup pilot.
type protection struct{ toleranceHz, sendDB, receiveDB float64 }

// table3 is keyed by the pilot's frequency within a channel.
var table3 = map[float64]protection{-80: {3, 20, 20}, 3920: {3, 20, 40}, -140: {5, 30, 20}, 3860: {5, 20, 35}}

// pilotBandHz is how far the pilot's own filter reaches on either side.
const pilotBandHz = 25

// inChannel returns the voice frequency that falls on a pilot.
func inChannel(p fdm.Pilot, n int) float64 { return fdm.CarrierHz(n) - p.GroupHz() }

// neighbours returns the channels beside a pilot, in rising order of its frequency in them.
func neighbours(p fdm.Pilot) []int {
	beside := p.Neighbours()
	return []int{beside[1], beside[0]}
}

// withoutPilots is the terminal with its pilots cut, so that a test signal can take their place.
func (s suite) withoutPilots() fdm.Terminal {
	t := s.terminal
	t.PilotsCut = true
	return t
}

// pilots measures how the channels and the pilots are kept apart (13.1 and 13.2).
func (s suite) pilots() (tests []measure.Test) {
	if p := s.terminal.Pilot; p != fdm.NoPilot {
		tests = append(s.protections("g232.pilot", "G.232 13.1", "G.232 A.1.1", p), s.noiseBand(p))
	}
	if p := s.terminal.SupergroupPilot; p != fdm.NoPilot {
		tests = append(tests, s.protections("g232.supergroup-pilot", "G.232 13.2", "G.232 A.2.1", p)...)
	}
	return tests
}

func (s suite) protections(id, clause, residueClause string, p fdm.Pilot) []measure.Test {
	loss := func(name string, e equipment, needed func(protection) float64) measure.Test {
		mask := measure.Mask{Grade: measure.Text}
		var centres []float64
		for _, n := range neighbours(p) {
			centres = append(centres, inChannel(p, n))
		}
		slices.Sort(centres)
		for i, hz := range centres {
			row := table3[hz]
			if i > 0 { // nothing is needed between the two bands
				mask.Min = append(mask.Min, measure.Steps(mask.Min[len(mask.Min)-1].X, math.Inf(-1), hz-row.toleranceHz)...)
			}
			mask.Min = append(mask.Min, measure.Steps(hz-row.toleranceHz, needed(row), hz+row.toleranceHz)...)
		}
		return measure.Test{
			ID: id + name, Clause: clause, Unit: "dB", XUnit: "Hz", Mask: mask,
			Measure: func(b *measure.Bench) (points []measure.Point) {
				for _, n := range neighbours(p) {
					hz := inChannel(p, n)
					band := measure.Range(hz-table3[hz].toleranceHz, hz+table3[hz].toleranceHz, table3[hz].toleranceHz)
					p := e.connect(b, s.withoutPilots(), n)
					points = append(points, relative(p.steadyLoss, band)...)
				}
				return points
			},
		}
	}
	return []measure.Test{
		loss(".send", sender, func(row protection) float64 { return row.sendDB }),
		loss(".receive", receiver, func(row protection) float64 { return row.receiveDB }),
		{
			ID: id + ".residue", Clause: residueClause, Unit: "dBm0p", XUnit: "Hz", Mask: atMost(-73),
			Measure: besidePilot(p, func(b *measure.Bench, n int, hz float64) measure.Reading {
				idle := pair.connect(b, s.terminal, n)
				hz = idle.hzAt(true, hz)
				return steadyLevel(idle.Rig, hz).Minus(-dsp.PowerDB(measure.Psophometric(hz)))
			}),
		},
	}
}

// besidePilot takes a reading in each of the two channels, at the pilot's frequency in it.
func besidePilot(p fdm.Pilot, read func(b *measure.Bench, n int, hz float64) measure.Reading) func(*measure.Bench) []measure.Point {
	return func(b *measure.Bench) (points []measure.Point) {
		for _, n := range neighbours(p) {
			hz := inChannel(p, n)
			points = append(points, measure.Point{X: hz, Reading: read(b, n, hz)})
		}
		return points
	}
}

// noiseBand measures the sender's loss to white noise within 25 Hz of the
// pilot. The noise is ten tones, each in the middle of a tenth of that band.
func (s suite) noiseBand(p fdm.Pilot) measure.Test {
	const stepHz = 2 * pilotBandHz / 10.0
	return measure.Test{
		ID: "g232.pilot.noise-band", Clause: "G.232 13.1", Unit: "dB", XUnit: "Hz", Mask: atLeast(20),
		Measure: besidePilot(p, func(b *measure.Bench, n int, hz float64) measure.Reading {
			gains := relative(sender.connect(b, s.withoutPilots(), n).loss, measure.Range(hz-pilotBandHz+stepHz/2, hz+pilotBandHz, stepHz))
			for i := range gains {
				gains[i].Reading = gains[i].Below(0)
			}
			return powerSum(gains).Below(dsp.PowerDB(float64(len(gains))))
		}),
	}
}

// interruption measures how soon the alarm follows the loss of the pilot.
// Clause 14 leaves the limits to Q.416.
func (s suite) interruption() []measure.Test {
	p := s.terminal.Pilot
	if p == fdm.NoPilot {
		return nil
	}
	return []measure.Test{{
		ID: "g232.interruption", Clause: "G.232 14", Unit: "ms", Worse: measure.Higher,
		Measure: func(b *measure.Bench) []measure.Point {
			rig := b.Connect(s.terminal, group, channel.Tap{Point: fdm.Alarm, RateHz: channel.FrameRateHz})
			until := func(state float32, signals ...measure.Signal) measure.Reading {
				rig.Play(signals...)
				alarm := rig.Record(0.25)[0]
				i := slices.Index(alarm.Samples, state)
				if i < 0 {
					return measure.Reading{Value: 250, AtFloor: true}
				}
				return measure.Reading{Value: 1000 * (alarm.StartSeconds + float64(i)/float64(alarm.RateHz))}
			}
			rig.Wait(rig.SettleSeconds)
			b.Report("clears in", until(0, measure.Tone(p.GroupHz(), p.LevelDBm0())).Value, "ms")
			return measure.Single(0, until(1))
		},
	}}
}
