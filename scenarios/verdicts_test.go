package scenarios

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

func init() {
	keyCases = append(keyCases,
		keyCase{setting: "test.bridge_ohms=900", base: "hum", test: "q552.lcl"},
		keyCase{setting: "test.international=no", test: "g122.echo-loss"},
		keyCase{setting: "test.loop_loss_db=9", test: "g122.echo-loss"},
		keyCase{setting: "test.lstr_db=13", test: "call.lstr"},
		keyCase{setting: "test.four_wire_exchange=true", test: "g123.weighted-noise"},
		keyCase{setting: "port.equalises_line=true", test: "q552.frequency-response"},
		keyCase{setting: "loop.name=eia4"}, keyCase{setting: "loop.temperature_celsius=50"},
	)
	faults = append(faults,
		fault{test: "call.lstr", settings: []string{"test.lstr_db=13", "telephone.balance=100"}},
		fault{test: "q552.drift", settings: []string{"port.drift.db_per_supply_percent=0.036", "port.drift.db_per_celsius=0"}},
		fault{test: "q552.tbrl", settings: []string{`port.balance_test_network=["nominal", "600"]`}},
		fault{test: "g123.exchange-impulses", settings: []string{"test.four_wire_exchange=true", "port.input_noise_dbm0p=-44"}},
	)
}

func TestAClauseThatDoesNotApplyFailsNoPort(t *testing.T) {
	for _, c := range []fault{
		{"g123", Default, []string{"port.output_noise_dbmp=-76"}},
		{"g123", Default, []string{"noise.impulses_per_minute=3"}},
		{"g123", Default, []string{"noise.impulses_per_minute=3", "test.four_wire_exchange=true"}},
		{"g122", "c22", []string{"port.input_level_dbr=-2", "port.output_level_dbr=-1"}},
		{"q552.frequency-response", Default, []string{"port.equalises_line=true", "port.output_lowpass.edge_hz=2000"}},
	} {
		for _, r := range results(t, load(t, c.base, c.settings...), c.test) {
			if !r.Pass {
				t.Errorf("%v: %s fails", c.settings, r.ID)
			}
		}
	}
}

func TestAChoiceIsShownWithItsKey(t *testing.T) {
	r := results(t, load(t, Default, "port.output_level_dbr=-6"), "q552.out-of-band-noise", "q552.stability")
	if r[0].Choices["test.out_of_band_dbm0"] != "-40" || r[1].Choices["test.stability_loss_db"] != "6" || r[1].Grade != measure.Choice || r[1].Pass {
		t.Errorf("%v, %v, %s", r[0].Choices, r[1].Choices, r[1].Grade)
	}
}

func TestReadingsOfTheCases(t *testing.T) {
	for _, c := range []struct {
		fault
		want, tolerance float64
	}{
		{fault{"q552.tbrl", Default, []string{"port.balance=270 + 750||150n + 400||1mH||23uF", "port.output_level_dbr=-8", "port.input_level_dbr=2"}}, 14.11, 0.1},
		{fault{"q552.drift.out", Default, []string{"port.drift.db_per_supply_percent=0.036", "port.drift.db_per_celsius=0"}}, 0.36, 0.01},
		{fault{"q552.noise.in", "tp3057", nil}, 73.74, 0.3},
		{fault{"g232.noise", "fdm", []string{"terminal.receive.pilot_stop_hz=off", "terminal.receive.filter.high_hz=3750"}}, 45.55, 0.1},
		{fault{"g232.crosstalk.unintelligible", "fdm", []string{"terminal.send.filter.stop_db=52", "terminal.receive.filter.stop_db=52"}}, 59.3, 0.2},
		{fault{"g232.signalling.receive", "fdm", []string{"terminal.receive.signalling_band_hz=12"}}, 72, 1},
	} {
		if got := results(t, load(t, c.base, c.settings...), c.test)[0].Worst().Value; math.Abs(math.Abs(got)-c.want) > c.tolerance {
			t.Errorf("%s with %v reads %.2f, want %g", c.test, c.settings, got, c.want)
		}
	}
}

func TestRandomResonancesReadAsTheClosedForm(t *testing.T) {
	for seed := range uint64(32) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(seed, 14))
			between := func(low, high float64) float64 { return low * math.Pow(high/low, r.Float64()) }
			ohms, omega, q := between(60, 900), 2*math.Pi*between(305, 3350), min(between(10, 300), 200)
			key := []string{"port.balance", "port.impedance"}[seed%2]
			setting := fmt.Sprintf("%s=300 + 700||150n + %.4f||%.6fmH||%.6fuF", key, ohms, 1e3*ohms/(q*omega), 1e6*q/(ohms*omega))
			s := load(t, Default, setting, "port.balance_test_network=250 + 800||130n")
			port, line := s.Near().Port, s.doc.Port.BalanceTestNetwork.network
			id, gain := "q552.tbrl", func(hz float64) complex128 { return port.Hybrid.Echo(line.At(hz), hz) }
			if key == "port.impedance" {
				id, gain = "q552.return-loss", func(hz float64) complex128 { return hybrid.Reflection(port.Impedance().At(hz), port.Nominal.At(hz)) }
			}
			got, want := results(t, s, id)[0], math.Inf(1)
			for _, hz := range measure.Range(300, 3400, 0.05) {
				limit, _ := got.Mask.At(hz)
				want = min(want, -dsp.AmplitudeDB(cmplx.Abs(gain(hz)))-*limit)
			}
			if t.Logf("off by %.3f dB", math.Abs(*got.Margin-want)); math.Abs(*got.Margin-want) > 0.5 {
				t.Errorf("%s, Q %.0f: %s has a margin of %.2f dB at %g Hz, want %.2f", setting, q, id, *got.Margin, got.Worst().X, want)
			}
		})
	}
}

func TestTheSearchHeedsTheUsersLimits(t *testing.T) {
	s := load(t, Default, "port.balance=600 + 40||0.1mH||230uF")
	limits, err := LoadLimits(saved(t, "limits.toml", "[q552.tbrl]\nmin = [[1030, 15], [1070, 15]]\n"), s.Tests())
	if err != nil {
		t.Fatal(err)
	}
	tests, _ := measure.Only(limits.Apply(s.Tests()), []string{"q552.tbrl"})
	if r, err := tests[0].Run(1); err != nil || r.Pass || math.Abs(r.Worst().X-1050) > 20 {
		t.Errorf("%v, %+v", err, r.Worst())
	}
}

func TestAMissAtTheFloorIsInconclusive(t *testing.T) {
	noisy := results(t, load(t, Default, "port.input_noise_dbm0p=-25"), "q552.crosstalk.digital-next", "q552.noise.in")
	if r := noisy[0]; r.Pass || !r.Inconclusive || noisy[1].Inconclusive {
		t.Errorf("%+v", r.Worst())
	}
	// That nothing gets through is no doubt.
	if r := results(t, load(t, Default, "port.input_gain_error_db=-40", "port.input_noise_dbm0p=-20"), "q552.loss.in")[0]; r.Pass || r.Inconclusive || !r.Worst().AtFloor {
		t.Errorf("%+v", r.Worst())
	}
}

func TestMeasuredLSTRIsTheClosedForm(t *testing.T) {
	s := load(t, "usa", "loop.length_km=3", "port.input_level_dbr=1")
	end := s.Near()
	set := hybrid.Hybrid{Impedance: end.Loop.Termination, Balance: end.Telephone.Balance}
	want := hybrid.SidetoneLoss(set.SidetonePath(hybrid.Loop{Sections: end.Loop.Sections}, end.Port.Impedance())) + 4 - 7 - 1 + 3
	if got := results(t, s, "call.lstr")[0].Worst().Value; math.Abs(got-want) > 0.05 {
		t.Errorf("%.2f dB, want %.2f", got, want)
	}
}

func TestTheLoopsReturnLossFromEachEnd(t *testing.T) {
	s := load(t, Default, "loop.name=eia5", "loop.termination=600")
	want := -dsp.AmplitudeDB(cmplx.Abs(hybrid.Reflection(s.Near().Loop.InputImpedance(1000), 600)))
	r := results(t, s, "g117.loop-trl")
	if in, out := pointAt(t, r[0], 1000).Value, pointAt(t, r[1], 1000).Value; math.Abs(out-want) > 0.05 || math.Abs(in-want) < 0.3 {
		t.Errorf("%.2f dB from the far end and %.2f from the port's, want %.2f there", in, out, want)
	}
}

func TestLevelRules(t *testing.T) {
	for settings, want := range map[string]string{
		"port.output_level_dbr=-3":                                 "above the -5",
		"port.output_level_dbr=-5":                                 "Li - Lo is 5 dB",
		"port.input_level_dbr=2 port.output_level_dbr=-5":          "differ by 4.5 dB",
		"port.interface=C22 port.input_level_dbr=0.3":              "steps of 0.5",
		"port.output_level_dbr=-3 test.international=no":           "",
		"port.interface=C22 port.output_level_dbr=0":               "",
		"port.line_compensation_db=-2 port.output_level_dbr=-7.25": "Li - Lo is 3.25 dB",
	} {
		got := load(t, Default, strings.Fields(settings)...).Warnings()
		if found := slices.ContainsFunc(got, func(w string) bool { return strings.Contains(w, want) }); found != (want != "") {
			t.Errorf("%s: %q", settings, got)
		}
	}
}

func TestLoopsByNameCoilAndTemperature(t *testing.T) {
	sections := saved(t, "coil.toml", "[[loop.section]]\nlength_km = 0.9145\n[[loop.section]]\ncoil = \"88mH + 3\"\n[[loop.section]]\nlength_km = 1\n")
	ohms := func(s *Scenario) complex128 {
		return load(t, saved(t, "shown.toml", s.TOML())).Near().Loop.InputImpedance(2000)
	}
	for _, pair := range [][2]*Scenario{
		{load(t, sections), load(t, Default, "loop.length_km=1.9145", "loop.loading=H88")},
		{load(t, Default, "loop.temperature_celsius=45"), load(t, Default, "loop.ohms_per_km=184.8")},
		{load(t, sections, "loop.name=EIA 4"), load(t, Default, "loop.cable=26awg", "loop.length_km=3.6576")},
	} {
		if a, b := ohms(pair[0]), ohms(pair[1]); cmplx.Abs(a-b) > 1e-6 {
			t.Errorf("%g Ω and %g Ω", a, b)
		}
	}
	if _, err := Load(Default, "loop.name=eia1", "loop.length_km=2"); !strings.Contains(fmt.Sprint(err), "has its own cable") {
		t.Error(err)
	}
}
