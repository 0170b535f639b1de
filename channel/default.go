package channel

import (
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
)

// Default returns an end that meets Q.552: the one that the scenario etsi
// builds. It is an A-law port at 0 and −7 dBr on ETSI's complex impedance, with
// 1.7 km of 0.5 mm cable to a telephone. Change its fields before Connect, or
// take the port alone with Default().Port.Terminated.
func Default() End {
	etsi := must(hybrid.ParseImpedance("etsi"))
	lowpass := dsp.Prototype{Family: dsp.Elliptic, Order: 5, EdgeHz: 3350, RippleDB: 0.1, StopDB: 35}
	highpass := dsp.Prototype{Family: dsp.Chebyshev, Order: 3, EdgeHz: 260, RippleDB: 0.05}
	return End{
		Port: Port{
			Law: ALaw, Nominal: etsi, Hybrid: hybrid.Hybrid{Impedance: etsi, Balance: etsi},
			Input:           Direction{Filters: []dsp.Roots{must(lowpass.Lowpass()), must(highpass.Highpass())}},
			Output:          Direction{Filters: []dsp.Roots{must(lowpass.Lowpass())}, LevelDBr: -7},
			InputNoiseDBm0p: DB(-76), OutputNoiseDBmp: DB(-82),
			Earth:     hybrid.Earth{Impedance: must(hybrid.ParseImpedance("300"))},
			Ripple:    Ripple{Hz: 100, RejectionDB: 40},
			Spur:      Spur{Hz: FrameRateHz},
			Crosstalk: Crosstalk{CapacitancePF: 10, OnChipDB: DB(-90)},
			Drift:     Drift{DBPerCelsius: 0.002, SwingCelsius: 10, DBPerSupplyPercent: 0.004, SwingPercent: 5},
		},
		Loop: hybrid.Loop{
			Sections:    []hybrid.Section{{Cable: must(hybrid.LookUpCable("0.5mm")).Cable, LengthKm: 1.7}},
			Termination: etsi,
		},
		CableEarth: hybrid.CableEarth{NanofaradsPerKm: 100, MillihenriesPerKm: 2},
		Telephone:  Telephone{Balance: etsi, SLRdB: 4, RLRdB: -7, DFactorDB: 3},
		// The noise is off. These are its shapes, for whoever turns it on.
		Noise: LineNoise{
			Induction: Induction{MainsHz: 50, ThirdHarmonicDB: DB(-26), DBPerOctave: -6},
			Impulses:  Impulses{PeakDBm: -20},
			Recording: Recording{LevelDBm: -50},
		},
	}
}

// must is for values that are built from constants.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
