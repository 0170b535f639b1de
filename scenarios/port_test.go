package scenarios

import (
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

func init() {
	for _, setting := range strings.Fields(`
		port.law=mu port.nominal_impedance=600 port.impedance=600 port.balance=600 port.input_level_dbr=1
		port.output_level_dbr=-6 port.line_compensation_db=1 port.input_gain_error_db=1 port.output_gain_error_db=1
		port.input_delay_us=50 port.output_delay_us=50 port.input_noise_dbm0p=off port.output_noise_dbmp=off
		port.converter.offset_lsb=1 port.converter.second_harmonic_db=-40 port.converter.third_harmonic_db=-40
		port.converter.droop_correction=false port.spur.level_dbm0=-40
		loop.termination=600 telephone.balance=600 telephone.slr_db=0 telephone.rlr_db=0
		telephone.on_hook=true telephone.extension=600`) {
		keyCases = append(keyCases, keyCase{setting: setting, given: []string{"port.spur.hz=1000"}})
	}
	for _, filter := range []string{"port.input_lowpass.", "port.input_highpass.", "port.output_lowpass."} {
		for _, setting := range strings.Fields("type=none order=2 edge_hz=3000 ripple_db=1 stop_db=50 poles_hz=[-900]") {
			keyCases = append(keyCases, keyCase{setting: filter + setting, given: []string{filter + "type=elliptic"}})
		}
		keyCases = append(keyCases, keyCase{setting: filter + "zeros_hz=[0]", given: []string{filter + "poles_hz=[[-900,900]]"}})
	}
	for _, table := range []string{"loop.", "loop.section.1."} {
		for _, setting := range strings.Fields(`cable=0.4mm length_km=4 ohms_per_km=100 mh_per_km=2 us_per_km=9
			nf_per_km=40 loading=D66 coil=22mH coil_spacing_km=1`) {
			keyCases = append(keyCases, keyCase{setting: table + setting, given: []string{table + "length_km=3", table + "loading=H88"}})
		}
	}
	keyCases = append(keyCases, []keyCase{
		{setting: "loop.section.1.bridged_tap=true", given: []string{"loop.section.1.length_km=1"}},
		{setting: "port.spur.hz=2000", given: []string{"port.spur.level_dbm0=-40", "port.spur.hz=1000"}},
		{setting: "port.crosstalk.capacitance_pf=100", test: "q552.crosstalk"},
		{setting: "port.crosstalk.on_chip_db=off", test: "q552.crosstalk"},
		{setting: "port.interface=C21", test: "q552.noise"},
		{setting: "port.signalling=separate-wires", test: "q552.noise", base: "c22"},
		{setting: "port.balance_test_network=600", test: "q552.tbrl"},
		{setting: "port.drift.db_per_celsius=0.01", test: "q552.drift.out"},
		{setting: "port.drift.temperature_swing_celsius=30", test: "q552.drift.out"},
		{setting: "port.drift.db_per_supply_percent=0.01", test: "q552.drift.out"},
		{setting: "port.drift.supply_swing_percent=10", test: "q552.drift.out"},
		{setting: "test.return_loss_limits=bt", test: "q552.return-loss"},
		{setting: "test.long_cabling=true", test: "q552.frequency-response"},
		{setting: "test.out_of_band_dbm0=-20", test: "q552.out-of-band-noise"},
		{setting: "test.tbrl_method=a", test: "q552.tbrl"},
		{setting: "test.stability_loss_db=3", test: "q552.stability"},
		{setting: "test.stability_termination=50mH", test: "q552.stability"},
	}...)

	for test, settings := range map[string]string{
		"q552.return-loss":            "port.impedance=600",
		"q552.loss.in":                "port.input_gain_error_db=0.35",
		"q552.loss.out":               "port.output_gain_error_db=-0.75",
		"q552.drift":                  "port.drift.db_per_celsius=0.025",
		"q552.gain-tracking":          "port.converter.third_harmonic_db=-40",
		"q552.frequency-response.in":  "port.input_highpass.edge_hz=400",
		"q552.frequency-response.out": "port.converter.droop_correction=false",
		"q552.group-delay.in":         "port.input_highpass.order=10",
		"q552.group-delay.out":        "port.output_lowpass.type=chebyshev port.output_lowpass.order=16",
		"q552.single-frequency-noise": "port.spur.level_dbm0=-49",
		"q552.crosstalk.analogue":     "port.crosstalk.capacitance_pf=150",
		"q552.crosstalk":              "port.crosstalk.on_chip_db=-65",
		"q552.total-distortion":       "port.converter.second_harmonic_db=-30",
		"q552.out-of-band.in":         "port.input_lowpass.stop_db=24",
		"q552.out-of-band-noise":      "test.out_of_band_dbm0=-30",
		"q552.out-of-band.out":        "port.output_lowpass.order=2",
		"q552.tbrl":                   "port.balance=600",
		"q552.stability":              "test.stability_termination=50mH",
		"q552.noise.in":               "port.input_noise_dbm0p=-63",
		"q552.noise.out":              "port.output_noise_dbmp=-66",
	} {
		faults = append(faults, fault{test: test, settings: strings.Fields(settings)})
	}
	faults = append(faults,
		fault{test: "q552.single-frequency-noise", settings: []string{"port.spur.hz=1333", "port.spur.level_dbm0=-71"}},
		// A resonance between two tones of the sweep.
		fault{test: "q552.frequency-response.in", settings: narrowPeak},
		fault{test: "q552.stability", settings: narrowPeak},
		fault{test: "g122.stability-loss", settings: append(narrowPeak, "loop.termination=open", "loop.length_km=0")},
		fault{test: "q552.stability", settings: []string{"test.stability_termination=1+10H+1.4nF"}},
		// An echo that overloads the encoder.
		fault{test: "q552.tbrl", settings: strings.Fields("port.balance=600 port.input_level_dbr=-20 port.output_level_dbr=5")},
		// A stop band that comes back up.
		fault{test: "q552.out-of-band-noise", settings: strings.Fields("port.input_lowpass.order=8 port.input_lowpass.stop_db=28")},
		// A tone above 4 kHz, which the psophometer still weighs.
		fault{test: "q552.noise.out", base: "c21", settings: strings.Fields(
			"port.signalling=separate-wires port.output_level_dbr=-5 port.spur.hz=4200 port.spur.level_dbm0=-50.2")},
		fault{test: "g122.echo-loss", settings: []string{"loop.termination=open", "port.output_level_dbr=0"}})
}

var narrowPeak = []string{"port.input_highpass.poles_hz=[-232,[-73,169],[-2,3050]]", "port.input_highpass.zeros_hz=[0,0,0,[-5,3050]]"}

func TestWhatAClauseAllowsPasses(t *testing.T) {
	for _, c := range [][2]string{
		{"q552.single-frequency-noise", "port.output_noise_dbmp=-66.7"},
		{"q552.single-frequency-noise", "port.spur.hz=292 port.spur.level_dbm0=-52"},
		{"q552.single-frequency-noise", "port.spur.hz=3405 port.spur.level_dbm0=-52"},
		{"q552.out-of-band-noise", "port.input_noise_dbm0p=-82"},
		{"q552.out-of-band-noise", "port.input_noise_dbm0p=off"},
		{"g123.impulses", "port.converter.offset_lsb=26"},
	} {
		if r := results(t, load(t, Default, strings.Fields(c[1])...), c[0])[0]; !r.Pass {
			t.Errorf("with %s, %s fails: %+v", c[1], r.ID, r.Worst().Reading)
		}
	}
}

func TestAFilterThatRingsIsNamed(t *testing.T) {
	if _, err := Load(Default, "port.input_lowpass.order=16"); err == nil || !strings.Contains(err.Error(), "port.input_lowpass.order: the pole") {
		t.Error(err)
	}
}

func TestBuiltinPortsPass(t *testing.T) {
	for _, name := range strings.Fields("etsi germany austria bt ntt usa c21 c22 tp3057") {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := load(t, name)
			for _, r := range results(t, s) {
				if !r.Pass {
					t.Errorf("%s fails by %g %s", r.ID, -*r.Margin, r.Unit)
				}
			}
			if len(s.Warnings()) > 0 {
				t.Error(s.Warnings())
			}
		})
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.3f, want %.3f ± %g", what, got, want, tolerance)
	}
}

func pointAt(t *testing.T, r measure.Result, x float64) measure.Point {
	t.Helper()
	for _, p := range r.Points {
		if p.X == x {
			return p
		}
	}
	t.Fatalf("%s has no point at %g", r.ID, x)
	return measure.Point{}
}

func TestReadingsMatchWhatWasBuilt(t *testing.T) {
	const coupling = 2 * math.Pi * 1020 * 1000e-12 * 300 // 1 nF into two 600 Ω in parallel
	quiet := "port.nominal_impedance=600 port.crosstalk.on_chip_db=off port.crosstalk.capacitance_pf=1000"
	for _, c := range []struct {
		test, settings     string
		x, want, tolerance float64
	}{
		{"q552.return-loss", "port.nominal_impedance=600 port.impedance=900", 1000, dsp.AmplitudeDB(5), 0.01},
		{"q552.loss.in", "port.input_gain_error_db=-0.5 port.line_compensation_db=3", 1020, 0.5, 0.01},
		{"q552.loss.out", "port.output_gain_error_db=0.2 port.law=mu", 1020, -0.2, 0.01},
		{"q552.drift.in", "port.drift.db_per_celsius=-0.03 port.drift.supply_swing_percent=0", 1020, -0.3, 0.01},
		{"q552.drift.out", "port.drift.db_per_celsius=0.01 port.drift.db_per_supply_percent=0", 1020, 0.1, 0.005},
		{"q552.noise.in", "port.input_noise_dbm0p=-50", 0, -50, 0.15},
		{"q552.noise.out", "port.output_noise_dbmp=-70", 0, -63, 0.15},
		// The psophometer takes 3.1 dB off 2040 Hz; the filter gives it 0.1 dB.
		{"q552.total-distortion.out", "port.converter.second_harmonic_db=-20", 0, 20 + 3.1 - 0.1, 0.1},
		{"q552.crosstalk.analogue-fext", quiet, 1020, dsp.AmplitudeDB(coupling), 0.1},
		{"q552.crosstalk.analogue-next", quiet, 1020, dsp.AmplitudeDB(coupling) + 7, 0.1},
		{"q552.crosstalk.digital-next", quiet, 1020, dsp.AmplitudeDB(coupling) - 7, 0.2},
		{"q552.crosstalk.digital-fext", quiet, 1020, dsp.AmplitudeDB(coupling), 0.1},
		// A bare staircase: the image of f is f/(8000 − f) of the tone.
		{"q552.out-of-band.out", "port.output_lowpass.type=none port.converter.droop_correction=false", 1020, dsp.AmplitudeDB(1020.0 / 6980), 0.05},
		{"q552.out-of-band.in", "port.input_lowpass.type=butterworth port.input_lowpass.order=2", 9000, dsp.PowerDB((1 + math.Pow(9000.0/3350, 4)) / 1.0086), 0.1},
	} {
		r := results(t, load(t, Default, strings.Fields(c.settings)...), c.test)[0]
		near(t, c.test+" with "+c.settings, pointAt(t, r, c.x).Value, c.want, c.tolerance)
	}

	spur := results(t, load(t, Default, "port.spur.hz=16003", "port.spur.level_dbm0=-55"), "q552.single")[0].Points[2]
	near(t, "the spur's frequency", spur.X, 16003, 0.5)
	near(t, "the spur's level", spur.Value, -55, 0.05)
}

func TestTBRLMethodsAgainstTheClausesFormula(t *testing.T) {
	s := load(t, Default, "port.impedance=300+700||120n", "port.balance=230+1040||160n", "port.balance_test_network=germany",
		"port.input_gain_error_db=0.5")
	h, test := s.Near().Port.Hybrid, s.doc.Port.BalanceTestNetwork.network
	for method, wantExtra := range map[string]func(z0, zb complex128) float64{
		"b": func(_, _ complex128) float64 { return 0 },
		// The mean of the open and short echoes holds the mismatch of Z0 and Zb.
		"c": func(z0, zb complex128) float64 { return dsp.PowerDB(cmplx.Abs(4 * z0 * zb / ((z0 + zb) * (z0 + zb)))) },
		"a": func(_, _ complex128) float64 { return -0.5 },
	} {
		with, _ := s.With("test.tbrl_method=" + method)
		for _, p := range results(t, with, "q552.tbrl")[0].Points {
			if method == "a" && p.X != 1000 { // elsewhere it holds the filters' ripple too
				continue
			}
			z0, zb, zt := h.Impedance.At(p.X), h.Balance.At(p.X), test.At(p.X)
			want := dsp.AmplitudeDB(cmplx.Abs((z0+zb)/(2*z0)*(zt+z0)/(zt-zb))) + wantExtra(z0, zb)
			near(t, "TBRL by method "+method, p.Value, want, 0.1)
		}
	}
}

func TestLimitsMatchThePublishedValues(t *testing.T) {
	for _, c := range []struct {
		base, settings, test string
		want                 []float64
	}{
		{"etsi", "", "q552.total-distortion.in", []float64{19.9, 24.9, 32.9, 34.7, 35.0}},
		{"etsi", "", "q552.total-distortion.out", []float64{14.5, 19.5, 28.8, 33.8, 34.9}},
		{"c22", "", "q552.total-distortion.in", []float64{21.5, 26.5, 33.8, 34.9, 35.0}},
		{"c21", "", "q552.total-distortion.out", []float64{24, 29, 35, 35, 35}},
		{"etsi", "", "q552.noise.in", []float64{-64}},
		{"etsi", "", "q552.noise.out", []float64{-66.6 + 7}},
		{"c22", "", "q552.noise.in", []float64{-65.2}},
		{"c22", "", "q552.noise.out", []float64{-72.5 + 6}},
		{"c22", "port.output_level_dbr=-8", "q552.noise.out", []float64{-73.2 + 8}},
		{"c22", "port.output_level_dbr=-3", "q552.noise.out", []float64{-67}},
		{"c21", "", "q552.noise.in", []float64{-67}},
		{"c21", "", "q552.noise.out", []float64{-75 + 7}},
	} {
		r := results(t, load(t, c.base, strings.Fields(c.settings)...), c.test)[0]
		for i, want := range c.want {
			limit := r.Points[i].Min
			if limit == nil {
				limit = r.Points[i].Max
			}
			near(t, c.base+" "+c.test, *limit, want, 0.051)
		}
	}
}

func TestTP3057MeetsItsDataSheet(t *testing.T) {
	s := load(t, "tp3057")
	within := func(what string, got, low, high float64) { near(t, what, got, (low+high)/2, (high-low)/2) }
	for _, r := range results(t, s, "q552.frequency-response") {
		for _, p := range r.Points {
			if p.X >= 300 && p.X <= 3000 {
				within(r.ID, -p.Value, -0.15, 0.15)
			}
		}
		within(r.ID+" at 3300 Hz", -pointAt(t, r, 3300).Value, -0.35, 0.05)
		within(r.ID+" at 3400 Hz", -pointAt(t, r, 3400).Value, -0.8, 0)
	}
	in := results(t, s, "q552.frequency-response.in")[0]
	for hz, most := range map[float64]float64{16: -40, 50: -30, 60: -26} {
		within("input gain", -pointAt(t, in, hz).Value, -200, most)
	}
	within("input gain at 200 Hz", -pointAt(t, in, 200).Value, -1.8, -0.1)

	// 4000 Hz itself has no level at 8 kHz; the gain only falls from 3980 Hz to there.
	b, port := measure.NewBench(1), s.Near().Port.Terminated(s.Near().Port.Nominal)
	pcm, line := channel.Tap{Point: channel.PCM, RateHz: 8000}, channel.Tap{Point: channel.Line, RateHz: 16000}
	within("input loss at 3980 Hz", b.Connect(port, line, pcm).Loss(3980, -10).Value, 14, 200)
	within("output loss at 3980 Hz", b.Connect(port, pcm, line).Loss(3980, -10).Value, 14, 200)

	within("input stop band", results(t, s, "q552.out-of-band.in")[0].Worst().Value, 32, 200)
	within("images", results(t, s, "q552.out-of-band.out")[0].Worst().Value, -200, -30)
	for _, r := range results(t, s, "q552.total-distortion") {
		for _, p := range r.Points[2:] {
			within(r.ID, p.Value, 36, 50)
		}
	}
	near(t, "input delay at 1600 Hz", b.Connect(port, line, pcm).GroupDelay(1600, -10).Value, 290, 10)
	near(t, "output noise", results(t, s, "q552.noise.out")[0].Points[0].Value, -82, 0.2)
}
