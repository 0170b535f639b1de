package scenarios

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
)

func init() {
	for _, table := range []string{"port.earth.", "telephone.earth."} {
		for _, setting := range strings.Fields(`impedance=100 conversion=0.01 feed_resistor_ohms=50 resistor_mismatch_percent=2
			tip_capacitance_pf=1000 ring_capacitance_pf=1000`) {
			keyCases = append(keyCases, keyCase{setting: table + setting, given: []string{table + "resistor_mismatch_percent=1", table + "impedance=300"}})
		}
	}
	for _, setting := range strings.Fields(`port.earth.cmrr_db=40 loop.earth.nf_per_km=50 loop.earth.mh_per_km=1
		loop.earth.resistance_unbalance_percent=1 loop.earth.capacitance_unbalance_pf_per_km=300`) {
		keyCases = append(keyCases, keyCase{setting: setting})
	}
	faults = append(faults,
		fault{test: "q552.lcl", settings: []string{"port.earth.conversion=0.01"}},
		fault{test: "q552.tcl", settings: []string{"port.earth.conversion=0.04"}})
}

func TestLCLFollowsEquationA1(t *testing.T) {
	zte, _ := hybrid.ParseImpedance("etsi")
	for _, k := range []float64{0.0005, 0.002, 0.03, 0.3} {
		for _, p := range results(t, load(t, Default, fmt.Sprint("port.earth.conversion=", k)), "q552.lcl")[0].Points {
			want := dsp.AmplitudeDB(cmplx.Abs((150+300)*(1.0/600+1/zte.At(p.X))+complex(k*k, 0)) / k)
			near(t, fmt.Sprintf("LCL for k = %g at %g Hz", k, p.X), p.Value, want, 0.02)
		}
	}
}

func TestBothExamplesOfA3(t *testing.T) {
	const zt = "275 + 780 || 150n"
	for earth, want := range map[string][3]float64{"75 + 500n": {5.32, -0.75, 0.10}, "225": {-1.31, -0.19, 2.76}} {
		got := results(t, load(t, Default, "port.nominal_impedance="+zt, "port.earth.conversion=0.002",
			"loop.length_km=0", "loop.termination="+zt, "telephone.earth.impedance="+earth), "g117.lcl", "g117.circuit-lcl")
		for i, hz := range []float64{300, 1000, 3400} {
			near(t, "LCLc − LCLm with "+earth, pointAt(t, got[1], hz).Value-pointAt(t, got[0], hz).Value, want[i], 0.02)
		}
	}
}

// A meter with 300(1 ± Δ) Ω from each wire to earth, and gains of 1 ± ε.
func TestFigure14(t *testing.T) {
	const delta, epsilon = 0.01, 0.002
	s := load(t, Default, "port.nominal_impedance=600", "port.earth.impedance=150", "port.earth.feed_resistor_ohms=300",
		fmt.Sprint("port.earth.resistor_mismatch_percent=", 200*delta), fmt.Sprint("port.earth.cmrr_db=", -dsp.AmplitudeDB(2*epsilon)))
	for id, ratio := range map[string]float64{
		"g117.cmrr": 2 * epsilon, "g117.ilil": epsilon + delta/2, "g117.lil": 0.5, "g117.lcl": delta / 2,
		// A reciprocal network: the transverse conversion ratio is half the longitudinal (4.1.2, note 1).
		"g117.tcl": delta / 4, "g117.osb": delta / 4,
	} {
		near(t, id, pointAt(t, results(t, s, id)[0], 1000).Value, -dsp.AmplitudeDB(ratio), 0.03)
	}
	// −50 dBm0 is −52.2 dBV in 600 Ω.
	near(t, "threshold", pointAt(t, results(t, s, "g117.threshold")[0], 1020).Value, -52.2-dsp.AmplitudeDB(epsilon+delta/2), 0.2)
}

func TestTwoPortOfPlainResistors(t *testing.T) {
	// 1 km of this is 300 Ω around the loop, 75 Ω in parallel, with wires 3 Ω apart.
	s := load(t, Default, "loop.length_km=1", "loop.ohms_per_km=300", "loop.mh_per_km=0", "loop.nf_per_km=0", "loop.us_per_km=0",
		"loop.earth.nf_per_km=0", "loop.earth.mh_per_km=0", "loop.earth.resistance_unbalance_percent=2")
	for id, ratio := range map[string]float64{
		"g117.ttl": 600.0 / 900, "g117.ltl": 150.0 / 375, "g117.tctl": 1.5 / 900 * 150 / 375, "g117.lctl": 1.5 / 375 * 600 / 1500,
	} {
		for _, r := range results(t, s, id) {
			near(t, r.ID, pointAt(t, r, 1000).Value, -dsp.AmplitudeDB(ratio), 0.01)
		}
	}
}

func TestPerfectBalanceReadsAsTheFloor(t *testing.T) {
	for _, settings := range [][]string{nil, {"port.output_noise_dbmp=off", "port.input_noise_dbm0p=off", "port.law=mu", "port.earth.impedance=open"}} {
		for _, r := range results(t, load(t, Default, settings...), "q552.lcl", "q552.tcl", "g117.cmrr", "g117.osb", "g117.ilil") {
			if p := r.Worst(); !p.AtFloor || !(p.Value > 90) || math.IsInf(p.Value, 0) {
				t.Errorf("%s reads %+v", r.ID, p.Reading)
			}
		}
	}
}

func TestHalvingTheMismatchHalvesTheHum(t *testing.T) {
	millivolts := func(percent string) float64 {
		return results(t, load(t, "hum", "port.earth.resistor_mismatch_percent="+percent), "g123.induced-emf")[0].Points[0].Value
	}
	near(t, "the fall", dsp.AmplitudeDB(millivolts("2")/millivolts("1")), 6.02, 0.05)

	// With no cable, the current is 10 V/450 Ω, and it drops k·600 Ω. 400 Hz weighs −6.3 dB.
	s := load(t, Default, "port.nominal_impedance=600", "port.earth.conversion=0.001", "loop.length_km=0", "telephone.earth.impedance=150",
		"noise.induction.volts=10", "noise.induction.mains_hz=400", "noise.induction.third_harmonic_db=off")
	near(t, "EMF", results(t, s, "g123.induced-emf")[0].Points[0].Value, 1000*10.0/450*0.6*dsp.Amplitude(-6.3), 0.03)
}
