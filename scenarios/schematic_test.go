package scenarios

import (
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"strings"
	"testing"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

const transformerCase = "testdata/transformer.cir"

func init() {
	for _, setting := range []string{
		"schematic.file=builtin:electronic", "schematic.tip=t1", "schematic.ring=r1", "schematic.decoder=dac,bal", "schematic.encoder=bal",
		"schematic.decoder_vrms=1", "schematic.encoder_vrms=1", "schematic.leave_out=Rb3", "part.Rs=500",
	} {
		keyCases = append(keyCases, keyCase{setting: "port." + setting, base: "transformer", test: "g122.echo-loss"})
	}
	for _, setting := range []string{"dc_load_ohms=100", "dc_load_volts=12"} {
		keyCases = append(keyCases, keyCase{setting: "port.schematic." + setting, base: "testdata/diode.cir", given: []string{"port.schematic.dc_load_volts=1"}, test: "q552.return-loss"})
	}
}

// The values are ngspice's, with 600 Ω across the port.
func TestTheTransformerCase(t *testing.T) {
	port := load(t, transformerCase, "port.nominal_impedance=600").Near().Port
	end, pins := port.Terminated(hybrid.Resistor(600)), port.Schematic.DecoderVrms/math.Sqrt(0.6)
	lcl := results(t, load(t, transformerCase), "g117.lcl")[0]
	for hz, want := range map[float64][6]float64{
		300: {593.5, -54.0, -7.00, 0.02, 27.97, 97.02}, 1020: {598.9, -2.1, -6.98, 0.01, 35.59, 86.37}, 3400: {600.0, 44.4, -6.99, 0.01, 33.25, 75.89},
	} {
		dB := func(gain complex128) float64 { return dsp.AmplitudeDB(cmplx.Abs(gain)) }
		z, circuit := port.Impedance().At(hz), port.Schematic.Circuit
		out := circuit.Solve(end.Line(), hybrid.Drive{Decoder: complex(pins, 0)}, hz)
		in := circuit.Solve(end.Line(), hybrid.Drive{Line: hybrid.Modes{Transverse: complex(2/pins, 0)}}, hz)
		got := [6]float64{real(z), imag(z), dB(out.Port.Transverse), -dB(in.Encoder), -dB(end.EchoPath()(hz)), want[5]}
		if hz != 1020 {
			got[5] = pointAt(t, lcl, hz).Value
		}
		for i := range got {
			if tolerance := [6]float64{0.06, 0.06, 0.006, 0.006, 0.006, 0.1}[i]; math.Abs(got[i]-want[i]) > tolerance {
				t.Errorf("at %g Hz: got %.3f, want %v", hz, got, want)
			}
		}
	}
}

func TestTheIdealHybridAsANetlist(t *testing.T) {
	zeroDBm := zeroDBmVrms(load(t, Default).Near().Port.Nominal)
	netlist := fmt.Sprintf(`* Q.552 Figure I.2
.subckt net a b rs=270 rp=750 cp=150n
Rs a m {rs}
Rp m b {rp}
Cp m b {cp}
.ends
Eout emf ring dac 0 %[1]g
Xt emf tip net
Emodel model 0 dac 0 %[1]g
Xm model expected net
Xb expected 0 net rs=220 rp=820 cp=115n
Ewires wires 0 tip ring 1
Ein adc 0 wires expected %g
`, 2*dsp.Amplitude(-7)*zeroDBm/1.2276, 1.2276/zeroDBm)
	only := []string{"g122", "q552.return-loss", "q552.loss", "q552.freq", "q552.group", "q552.total", "q552.tbrl", "q552.stability", "q552.noise", "q552.crosstalk", "q552.out-of-band."}
	ideal := results(t, load(t, Default, "loop.length_km=2", "port.impedance=270 + 750 || 150n", "port.balance=220 + 820 || 115n"), only...)
	for i, r := range results(t, load(t, saved(t, "ideal.cir", netlist), "loop.length_km=2"), only...) {
		// The two round differently, and so now and then take another code.
		if got, want := r.Worst(), ideal[i].Worst(); got.Value < 80 && math.Abs(got.Value-want.Value) > 0.05+0.002*math.Abs(want.Value) {
			t.Errorf("%s: %+v, and %+v for the ideal hybrid", r.ID, got, want)
		}
	}
}

func TestKeysThatASchematicOverridesAreRefused(t *testing.T) {
	for setting, want := range map[string]string{
		"port.balance=600": "the schematic's parts decide this", "port.earth.tip_capacitance_pf=5": "the schematic's parts decide this",
		"port.part.Rs=2M2": "write 2.2Meg for mega", "Rs=1k": "port.part.NAME",
		"port.part.R77=1k": `no part or parameter "r77"`, "port.part.Rs=4.7.1": "not a value", "port.schematic.tip=a": `no node "a"`,
	} {
		if _, err := Load("transformer", setting); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v", setting, err)
		}
	}
	if _, err := Load(Default, "port.part.R1=1k"); !strings.Contains(fmt.Sprint(err), "no schematic") {
		t.Error(err)
	}
}

func TestAnOscillatingPortNeverPasses(t *testing.T) {
	text, _, err := load(t, "transformer").Netlist()
	if err != nil {
		t.Fatal(err)
	}
	s := load(t, saved(t, "swapped.cir", strings.Replace(text, "Xhyb bal h1", "Xhyb h1 bal", 1)))
	var last measure.Result
	tests, _ := measure.Only(s.Tests(), []string{"q552.loss"})
	unmeasured, err := s.Run(tests, 1, func(r measure.Result) error { last = r; return nil })
	if err != nil || len(unmeasured) != 2 || last.Pass || !regexp.MustCompile("latches up.*Xhyb.*swapped").MatchString(last.Figures[0].Name) {
		t.Errorf("%v %v %+v", err, unmeasured, last)
	}
}

func TestAFaultInTheOutputLeavesTheInputsNoise(t *testing.T) {
	sound, faint := results(t, load(t, "electronic"), "q552.noise"), results(t, load(t, "electronic", "port.part.Rd1=301k"), "q552.noise")
	parts := results(t, load(t, "electronic", "port.part.Rd1=301k", "port.output_noise_dbmp=off"), "q552.noise.out")[0].Worst().Value
	near(t, "the input's noise", faint[0].Worst().Value, sound[0].Worst().Value, 0.2)
	near(t, "the output's, with a tenth of the gain", faint[1].Worst().Value, 20*math.Log10(math.Hypot(dsp.Amplitude(sound[1].Worst().Value-20), dsp.Amplitude(parts))), 0.3)
}

func TestSwingIsThatOfAFullScaleTone(t *testing.T) {
	// The driver's gain is 11.3k/20k, and A-law's full scale is +3.14 dBm0.
	want := 1.2276 * math.Sqrt2 * dsp.Amplitude(3.14) * 0.565
	if got := load(t, transformerCase).Swings()[0]; got.Part != "X1" || math.Abs(got.FromDecoder.Volts-want) > 0.005 {
		t.Errorf("%+v, want %.3f V", got, want)
	}
}

func TestAWireAnOhmFromEarthIsStillMeasured(t *testing.T) {
	s := load(t, saved(t, "single-ended.cir", "* one wire\nRs dac tip 600\nRr ring 0 1\nEin adc 0 tip 0 1\n"))
	tests, _ := measure.Only(s.Tests(), []string{"g117.cmrr"})
	if r, err := tests[0].Run(1); err != nil || !(r.Points[0].Value < 10) {
		t.Errorf("got %v, %v; want next to no rejection", r.Points, err)
	}
}

func TestAWireTiedToEarthIsNamedAsThat(t *testing.T) {
	s := load(t, saved(t, "single-ended.cir", "* one wire\nRs dac tip 600\nVr ring 0 0\nEin adc 0 tip 0 1\n"))
	tests, _ := measure.Only(s.Tests(), []string{"g117.cmrr"})
	if _, err := tests[0].Run(1); !strings.Contains(fmt.Sprint(err), "ties a wire to earth") {
		t.Error(err)
	}
}

func TestTheBuiltInCardsLoadWithNoWarning(t *testing.T) {
	for _, name := range []string{"transformer", "electronic", "programmable", "single-rail", "clipping", "saturating"} {
		if warnings := load(t, name).Warnings(); len(warnings) > 0 {
			t.Error(name, warnings)
		}
	}
}
