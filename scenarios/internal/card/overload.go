package card

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/measure"
)

const (
	mostDistortion = 0.01
	lastHarmonic   = 10
	// wideRateHz carries the last harmonic of 3400 Hz.
	wideRateHz = 80000
)

// overloadLevels are tried from the top, since crossover distortion is worst at the bottom.
var overloadLevels = []float64{9, 6, 3, 0, -3, -6, -12, -18, -24, -36, -48, -60}

// overload finds the highest level at which the harmonics are under 1 %, between the line and the codec's pins.
func overload(port channel.Port, circuit *netlist.Circuit, least *float64) []measure.Test {
	one := func(name string, from, to channel.Point) measure.Test {
		t := measure.Test{ID: "port.overload." + name, Clause: "schematic", Unit: "dBm0", XUnit: "Hz", Mask: atLeast(least), Note: "tried up to +9 dBm0"}
		if circuit.Route() == netlist.Linear {
			t.Note = "nothing in the netlist can clip"
		}
		t.Measure = func(b *measure.Bench) []measure.Point {
			rig := b.Connect(port.Terminated(port.Nominal), channel.Tap{Point: from, RateHz: channel.FrameRateHz}, channel.Tap{Point: to, RateHz: wideRateHz})
			rig.LargeSignal, rig.SettleSeconds, rig.WindowSeconds = true, 0.04, 0.03
			return measure.Over([]float64{300, channel.ReferenceHz, 3400}, func(hz float64) measure.Reading {
				return highestClean(func(dBm0 float64) float64 { return distortion(rig.Send(measure.Tone(hz, dBm0)), hz) })
			})
		}
		return t
	}
	return []measure.Test{one("in", channel.Line, channel.Pin), one("out", channel.Pin, channel.Line)}
}

// distortion is the harmonics over the tone. A tone that is lost in the noise counts as all distortion.
func distortion(heard measure.Recording, hz float64) float64 {
	tone, harmonics := heard.Select(hz), 0.0
	if tone.Level().AtFloor {
		return 1
	}
	for k := 2.0; k <= lastHarmonic; k++ {
		if h := heard.Select(k * hz); !h.Level().AtFloor {
			harmonics = math.Hypot(harmonics, cmplx.Abs(h.Value))
		}
	}
	return harmonics / cmplx.Abs(tone.Value)
}

func highestClean(distortionAt func(dBm0 float64) float64) measure.Reading {
	const narrowDB = 0.4
	var clean, distorted struct{ dBm0, share float64 }
	try := func(dBm0 float64) (isClean bool) {
		share := distortionAt(dBm0)
		if isClean = share < mostDistortion; isClean {
			clean.dBm0, clean.share = dBm0, share
		} else {
			distorted.dBm0, distorted.share = dBm0, share
		}
		return isClean
	}
	for i, dBm0 := range overloadLevels {
		if !try(dBm0) {
			continue
		}
		if i == 0 {
			return measure.Reading{Value: dBm0}
		}
		for distorted.dBm0-clean.dBm0 > narrowDB {
			try((clean.dBm0 + distorted.dBm0) / 2)
		}
		return measure.Reading{Value: clean.dBm0 + (distorted.dBm0-clean.dBm0)*(mostDistortion-clean.share)/(distorted.share-clean.share)}
	}
	return measure.Reading{Value: distorted.dBm0}
}
