package g117

import (
	"errors"
	"math/cmplx"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

// generator measures the output signal balance of the port's own signal (4.3.1).
func generator(port channel.Port) []measure.Test {
	return []measure.Test{quotient{inBridge(port), channel.PCM, channel.TipRing, channel.Longitudinal, false}.test("osb", "4.3.1")}
}

// receiver measures what the encoder makes of a longitudinal EMF: in the bridge
// (4.4.1 and 4.4.2), and applied straight to both wires, joined (5.1).
func receiver(port channel.Port) []measure.Test {
	return []measure.Test{
		quotient{inBridge(port), channel.LineLongitudinal, "", channel.PCM, false}.test("ilil", "4.4.1"),
		threshold(port),
		rejection(port),
	}
}

func rejection(port channel.Port) measure.Test {
	joined := func(earth hybrid.Impedance) channel.End {
		end := port.Terminated(hybrid.Short())
		end.Telephone.Earth.Impedance = earth
		return end
	}
	q := quotient{joined(hybrid.Short()), channel.LineLongitudinal, "", channel.PCM, false}
	t := q.test("cmrr", "5.1")
	shorts := func(generatorOhms float64) bool {
		return cmplx.Abs(joined(hybrid.Resistor(generatorOhms)).Gain(channel.LineLongitudinal, channel.Longitudinal)(channel.ReferenceHz)) < 0.25
	}
	plain := t
	rings := func() bool {
		_, err := plain.Run(0)
		return errors.Is(err, dsp.ErrRinging)
	}
	t.Measure = func(b *measure.Bench) []measure.Point {
		// A wire within a few ohms of earth may leave the response so rough with rounding that it seems to ring.
		if shorts(0.01) || shorts(10) && rings() {
			b.Fail(measure.NotShownError{Why: "the port ties a wire to earth, which shorts this test's generator; " +
				"look for a diode that conducts, or give that wire its true resistance to earth"})
			return nil
		}
		return q.measure(b)
	}
	return t
}

// threshold finds the longitudinal EMF at which the port malfunctions. The
// clause leaves that to the user: here, the encoder puts out −50 dBm0 of it.
func threshold(port channel.Port) measure.Test {
	const malfunctionDBm0, lowestDBV, highestDBV, resolutionDB = -50, -80, 48, 0.1
	return measure.Test{
		ID: "g117.threshold", Clause: "G.117 4.4.2", Unit: "dBV", XUnit: "Hz",
		Measure: func(b *measure.Bench) []measure.Point {
			end := inBridge(port)
			rig := b.Connect(end, tap(channel.LineLongitudinal), tap(channel.PCM))
			generator, _ := channel.Input(end, channel.LineLongitudinal)
			zeroDBV := dsp.AmplitudeDB(generator.InPeak*port.FullScaleVolts()) - dsp.PowerDB(2)
			return measure.Over([]float64{310, channel.ReferenceHz, 3390}, func(hz float64) measure.Reading {
				fails := func(dBV float64) bool {
					return rig.Send(measure.Tone(hz, dBV-zeroDBV)).LevelAt(hz).Value > malfunctionDBm0
				}
				if !fails(highestDBV) {
					return measure.Reading{Value: highestDBV, AtFloor: true}
				}
				works, failed := float64(lowestDBV), float64(highestDBV)
				for failed-works > resolutionDB {
					if middle := (works + failed) / 2; fails(middle) {
						failed = middle
					} else {
						works = middle
					}
				}
				return measure.Reading{Value: (works + failed) / 2}
			})
		},
	}
}
