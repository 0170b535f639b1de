package scenarios

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/needs"
	"github.com/tipring/tipring/measure"
)

func init() {
	for setting, test := range map[string]string{
		"test.overload_dbm0=3": "port.overload.in", "test.supply_rejection_db=20": "port.supply-rejection.in", "test.loop_current_ma=20": "port.loop-current",
	} {
		keyCases = append(keyCases, keyCase{setting: setting, base: "transformer", test: test})
	}
	keyCases = append(keyCases, keyCase{setting: "port.supply_ripple.source=Vbat", base: "transformer", given: []string{"port.supply_ripple.millivolts=100"}, test: "q552.noise.in"})
}

func largeSignalCase(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/large-signal/" + name + ".cir")
	if err != nil {
		t.Fatal(err)
	}
	return strings.TrimSuffix(string(text), ".end\n")
}

// unfed is a card whose battery cannot overload it as it comes up.
func unfed(t *testing.T) string {
	return strings.Replace(largeSignalCase(t, "control"), "bat 0 -48", "bat 0 0", 1)
}

// viaNgspice is a transistor that does nothing but send a card down the other route.
const viaNgspice = "Qidle idle 0 0 idle\nRidle idle 0 1k\n.model idle NPN\n"

func on600(t *testing.T, netlist string, settings ...string) *Scenario {
	t.Helper()
	return load(t, saved(t, "card.cir", netlist), append([]string{"port.nominal_impedance=600", "loop.termination=600"}, settings...)...)
}

// bothRoutes runs a test on the built-in route with no ngspice to be found, and through ngspice.
func bothRoutes(t *testing.T, test func(t *testing.T, extra string)) {
	t.Run("built in", func(t *testing.T) {
		t.Setenv("PATH", "")
		test(t, "")
	})
	t.Run("ngspice", func(t *testing.T) {
		needs.Program(t, "ngspice", "ngspice")
		test(t, viaNgspice)
	})
}

var ngspicePath, _ = exec.LookPath("ngspice")

// transient runs a netlist as it is written on 600 Ω, and returns the encoder's pin and the pair at the rate of 256 kHz.
func transient(t *testing.T, netlist, decoder, line string, seconds float64, lineFile ...string) (pin, pair []float64) {
	t.Helper()
	if ngspicePath == "" {
		needs.Program(t, "ngspice", "ngspice")
	}
	const stepSeconds = 1.0 / 256000
	dir, source := t.TempDir(), "Vbench bench ring "+line
	for _, file := range lineFile { // of times and volts
		dir, source = filepath.Dir(file), `Abench [%vd(bench ring)] wave`+"\n"+`.model wave filesource(file="`+filepath.Base(file)+`" amploffset=[0] amplscale=[1])`
	}
	path := saved(t, "bench.cir", fmt.Sprintf("%sVcodec dac 0 %s\nRbench tip bench 600\n%s\n.options method=gear reltol=1e-5\n"+
		".control\nset num_threads=1\ntran %g %g 0 %[4]g\nlinearize v(adc) v(tip) v(ring)\nwrite out.raw v(adc) v(tip,ring)\nquit\n.endc\n.end\n", netlist, decoder, source, stepSeconds, seconds))
	cmd := exec.CommandContext(t.Context(), ngspicePath, "-n", "-b", path)
	cmd.Dir = dir
	said, _ := cmd.CombinedOutput()
	raw, err := os.ReadFile(filepath.Join(cmd.Dir, "out.raw"))
	if err != nil {
		t.Fatalf("%v\n%s", err, said)
	}
	_, raw, _ = bytes.Cut(raw, []byte("Binary:\n"))
	for row := range slices.Chunk(raw, 24) {
		pin, pair = append(pin, math.Float64frombits(binary.NativeEndian.Uint64(row[8:]))), append(pair, math.Float64frombits(binary.NativeEndian.Uint64(row[16:])))
	}
	return pin, pair
}

// toneReading is a tone's gain, its ratio to the harmonics below 3.4 kHz, and that to the first ten; all in dB.
type toneReading struct{ gain, inBand, whole float64 }

func readingOf(harmonic func(k float64) float64, hz, dBm0 float64) (r toneReading) {
	var inBand, whole float64
	for k := 2.0; k <= 10; k++ {
		if whole = math.Hypot(whole, harmonic(k)); k*hz < 3400 {
			inBand = whole
		}
	}
	dB := dsp.AmplitudeDB(harmonic(1))
	return toneReading{dB - dBm0, dB - dsp.AmplitudeDB(inBand), dB - dsp.AmplitudeDB(whole)}
}

// judgedTone has a decoder and an encoder of 1.2276 V, and the levels of 0 dBr in and -7 dBr out.
func judgedTone(t *testing.T, netlist string, in bool, hz, dBm0 float64) toneReading {
	t.Helper()
	const seconds, window = 0.075, 12800 // whole periods of any multiple of 20 Hz
	peak, zeroDBm := math.Sqrt2*dsp.Amplitude(dBm0), math.Sqrt(0.6)
	var wave []float64
	var scale float64
	if in {
		wave, _ = transient(t, netlist, "0", fmt.Sprintf("sin(0 %g %g)", 2*zeroDBm*peak, hz), seconds)
		scale = 1.2276
	} else {
		_, wave = transient(t, netlist, fmt.Sprintf("sin(0 %g %g)", 1.2276*peak, hz), "0", seconds)
		scale = zeroDBm * dsp.Amplitude(-7)
	}
	return readingOf(func(k float64) float64 {
		var sum complex128
		for i, x := range wave[len(wave)-window:] {
			sum += cmplx.Rect(x*(1-math.Cos(2*math.Pi*float64(i)/window)), 2*math.Pi*k*hz*float64(i)/256000)
		}
		return cmplx.Abs(sum) * math.Sqrt2 / window / scale
	}, hz, dBm0)
}

// measuredTone reads the same from samples, with the codec out of the way.
func measuredTone(t *testing.T, s *Scenario, in bool, dBm0 float64) toneReading {
	t.Helper()
	from, to, port, b := channel.Pin, channel.Line, s.Near().Port, measure.NewBench(1)
	if in {
		from, to = to, from
	}
	port.OutputNoiseDBmp = channel.Level{}
	rig := b.Connect(port.Terminated(port.Nominal), channel.Tap{Point: from, RateHz: 8000}, channel.Tap{Point: to, RateHz: 32000})
	rig.LargeSignal = true
	heard := rig.Send(measure.Tone(1020, dBm0))
	if b.Err() != nil {
		t.Fatal(b.Err())
	}
	return readingOf(func(k float64) float64 { return cmplx.Abs(heard.Select(k * 1020).Value) }, 1020, dBm0)
}

func agreeOnLoudTones(t *testing.T, netlist, extra string, levels ...float64) {
	t.Helper()
	s := on600(t, netlist+extra)
	for _, in := range []bool{true, false} {
		for _, dBm0 := range levels {
			got, want := measuredTone(t, s, in, dBm0), judgedTone(t, netlist, in, 1020, dBm0)
			// Past 60 dB neither reading bears on any limit.
			if math.Abs(got.gain-want.gain) > 0.1 || math.Abs(min(got.inBand, 60)-min(want.inBand, 60)) > 1 {
				t.Errorf("in %v at %g dBm0: %.2f, but ngspice has %.2f, for\n%s", in, dBm0, got, want, netlist)
			}
		}
	}
}

// The values are ngspice's: tracking at +3 dBm0, and the ratio to the harmonics in the band at 0 dBm0.
func TestCardsThatClipFailAsNgspiceSays(t *testing.T) {
	bothRoutes(t, func(t *testing.T, extra string) {
		for _, c := range []struct {
			name, way, part     string
			tracking, harmonics float64
		}{
			{"control", "in", "", 0, 100}, {"control", "out", "", 0, 100}, {"rails", "in", "Xhyb", -2.31, 32.4}, {"slew", "in", "Xhyb", -1.91, 33.1},
			{"current-limit", "out", "Xdrv", -4.11, 18.5}, {"clamp", "in", "D", -4.17, 18.6}, {"clamp", "out", "D", -2.31, 26.1},
		} {
			s := on600(t, largeSignalCase(t, c.name)+extra)
			r := results(t, s, "q552.gain-tracking."+c.way)[0]
			near(t, c.name+"'s tracking", pointAt(t, r, 3).Value, c.tracking, 0.1)
			if r.Pass != (c.part == "") || !strings.HasPrefix(r.LimitedBy, c.part) || r.Pass && r.LimitedBy != "" {
				t.Errorf("%s passes: %v, limited by %q", c.name, r.Pass, r.LimitedBy)
			}
			near(t, c.name+"'s harmonics", min(measuredTone(t, s, c.way == "in", 0).inBand, 75), min(c.harmonics, 75), 1)
		}
	})
}

func TestTheOtherCasesFailTheirTest(t *testing.T) {
	bothRoutes(t, func(t *testing.T, extra string) {
		for _, c := range []struct {
			name, setting, test string
			want, within        float64
		}{
			{"core", "port.schematic.dc_load_ohms=200", "q552.return-loss", math.NaN(), 0},
			{"starved", "test.loop_current_ma=18", "port.loop-current", 1.18, 0.01},
			{"starved", "test.loop_current_ma=1", "port.loop-current", 0, 0.01},
			{"noise", "port.input_noise_dbm0p=off", "q552.noise.in", -60.7, 0.5},
			{"universal", "port.law=a", "q552.noise.in", math.NaN(), 0},
			{"ripple", "port.law=a", "q552.noise.in", -41.8 + 1, 0.5}, // the weighting adds 1 dB at 1 kHz
		} {
			settings := []string{c.setting}
			if c.want == 0 {
				settings = append(settings, "port.part.Vbat=0")
			}
			r := results(t, on600(t, largeSignalCase(t, c.name)+extra, settings...), c.test)[0]
			if c.name == "core" {
				near(t, "the saturated core's return loss", pointAt(t, r, 500).Value, 16.30, 0.1)
			}
			if r.Pass || math.Abs(r.Worst().Value-c.want) > c.within {
				t.Errorf("%s passes %s: %v, at %+v", c.name, c.test, r.Pass, r.Worst())
			}
		}
	})
}

// Each limit of LTspice's op-amp fails the card by itself.
func TestTheUniversalOpAmpHasItsLimits(t *testing.T) {
	t.Setenv("PATH", "")
	sound := strings.NewReplacer(" vcc 0 drv", " vcc vee drv", " vcc 0 adc", " vcc vee adc", "Vcc vcc 0 3.3", "Vcc vcc 0 5\nVee vee 0 -5",
		"Slew=1k", "Slew=1Meg", "Ilimit=0.1m", "Ilimit=20m", "En=1m", "En=10n").Replace(largeSignalCase(t, "universal"))
	for setting, test := range map[string]string{
		"Xhyb.Slew=10k": "q552.gain-tracking.in", "Xdrv.Ilimit=1m": "q552.gain-tracking.out", "Xhyb.Rail=3": "q552.gain-tracking.in",
		"Xhyb.En=10u": "q552.noise.in", "Xhyb.In=1n": "q552.noise.in", "Xhyb.Vos=1.2": "q552.gain-tracking.in", "Vee=0": "q552.total-distortion.out",
	} {
		if !results(t, on600(t, sound), test)[0].Pass || results(t, on600(t, sound, "port.part."+setting), test)[0].Pass {
			t.Errorf("%s should fail %s, and nothing else should", setting, test)
		}
	}
}

func TestOverloadIsWhereNgspiceHasOnePerCent(t *testing.T) {
	bothRoutes(t, func(t *testing.T, extra string) {
		for name, way := range map[string]string{"rails": "in", "current-limit": "out"} {
			netlist := largeSignalCase(t, name)
			for _, p := range results(t, on600(t, netlist+extra), "port.overload."+way)[0].Points {
				if under, over := judgedTone(t, netlist, way == "in", p.X, p.Value-0.3), judgedTone(t, netlist, way == "in", p.X, p.Value+0.3); under.whole < 40 || over.whole > 40 {
					t.Errorf("%s at %g Hz: ngspice has %.1f and %.1f dB about %.2f dBm0", name, p.X, under.whole, over.whole, p.Value)
				}
			}
		}
	})
}

func TestCrossoverDistortionCounts(t *testing.T) {
	netlist := largeSignalCase(t, "class-b")
	agreeOnLoudTones(t, netlist, "", -30, -10, 3)
	if r := results(t, on600(t, netlist), "q552.total-distortion.out")[0]; r.Pass || !strings.HasPrefix(r.LimitedBy, "Q") {
		t.Errorf("it passes: %v, limited by %q", r.Pass, r.LimitedBy)
	}
	// A dead zone as a formula takes the built-in route.
	dead := strings.Replace(largeSignalCase(t, "control"), "Rs drv pri 464", "Bs drv pri I=(v(drv,pri)-0.9*max(-20m,min(20m,v(drv,pri))))/464", 1)
	agreeOnLoudTones(t, dead, "", -30, -10)
}

func TestRandomCardsThatClipAgreeWithNgspice(t *testing.T) {
	for seed := range uint64(4) {
		r := rand.New(rand.NewPCG(seed, 26))
		between := func(low, high float64) string { return fmt.Sprintf("%.4g", low*math.Pow(high/low, r.Float64())) }
		netlist := strings.NewReplacer("1Meg", between(1.2e4, 1e6), "25m", between(1e-3, 2e-2), "Vcc vcc 0 12", "Vcc vcc 0 "+between(1, 4),
			"Vee vee 0 -12", "Vee vee 0 -"+between(1, 4)).Replace(largeSignalCase(t, "control"))
		netlist += fmt.Sprintf("Da pri top d\nDb 0 top z\nDc 0 pri z\n.model d D(is=%s n=1.8 rs=1)\n.model z D(is=1p bv=%s)\n", between(1e-12, 1e-8), between(0.5, 2))
		agreeOnLoudTones(t, netlist, "", -3, 3)
	}
}

func TestRippleTakesTheNetlistsOwnPaths(t *testing.T) {
	s := load(t, "transformer", "port.supply_ripple.source=vbat", "port.supply_ripple.millivolts=100", "port.supply_ripple.hz=1000")
	near(t, "the weighted ripple", results(t, s, "q552.noise.out")[0].Worst().Value, -38.3+1, 0.5)
	rejection := pointAt(t, results(t, s, "port.supply-rejection.out")[0], 1020).Value
	near(t, "the rejection", rejection, dsp.AmplitudeDB(0.1/0.7746)+7+38.3, 0.5) // at -7 dBr
	if _, err := s.With("port.supply_ripple.source=Vcc"); !strings.Contains(fmt.Sprint(err), `has no supply "Vcc"; name one of Vbat`) {
		t.Error(err)
	}
}

func TestDirectCurrentIsOhmsLaw(t *testing.T) {
	bothRoutes(t, func(t *testing.T, extra string) {
		s := on600(t, largeSignalCase(t, "rails")+extra)
		for _, p := range results(t, s, "port.loop-current")[0].Points {
			near(t, fmt.Sprint("the current in ", p.X), p.Value, 48000/(p.X+200+201+31+31.4+10+10.1), 0.001*p.Value)
		}
		hybrid := s.Swings()[1]
		near(t, "the bias", hybrid.BiasVolts, 1.65, 0.01)
		near(t, "the headroom", *hybrid.HeadroomDB, dsp.AmplitudeDB(1.65/2.5), 0.05)
	})
	if warnings := on600(t, largeSignalCase(t, "starved")).Warnings(); !strings.Contains(fmt.Sprint(warnings), "feeds 1.18 mA") {
		t.Error(warnings)
	}
}

func TestWhatWasNotSimulatedIsNoPass(t *testing.T) {
	// A switch needs ngspice for large signals alone.
	switched := largeSignalCase(t, "control") + "S1 adc 0 vee 0 s\n.model s SW(vt=1)\n"
	t.Setenv("PATH", "")
	s := on600(t, switched)
	tests, _ := measure.Only(s.Tests(), []string{"q552.gain-tracking.in", "q552.return-loss"})
	var rows []measure.Result
	if _, err := s.Run(tests, 1, func(r measure.Result) error { rows = append(rows, r); return nil }); err != nil || len(rows) != 2 {
		t.Fatal(err, rows)
	}
	if !rows[0].Pass || rows[1].Pass || !strings.Contains(rows[1].NotShown, "S1: needs ngspice") {
		t.Errorf("%v; %v, %q", rows[0].Pass, rows[1].Pass, rows[1].NotShown)
	}
	if warnings := s.OverloadWarnings(t.Context()); !strings.Contains(fmt.Sprint(warnings), "whether it would have clipped is not known") {
		t.Error(warnings)
	}
}

func TestATransientThatDoesNotConvergeNamesItsLevelAndPart(t *testing.T) {
	needs.Program(t, "ngspice", "ngspice")
	// Past 2 V this has no answer.
	s := on600(t, unfed(t)+viaNgspice+"Bbad bad 0 V=v(adc)>2 ? (v(bad)>0.5 ? 0 : 1) : 0\n")
	tests, _ := measure.Only(s.Tests(), []string{"q552.gain-tracking.in"})
	_, err := s.Run(tests, 1, func(r measure.Result) error {
		if r.Pass || !strings.Contains(r.NotShown, "at +3.0 dBm0") || !strings.Contains(r.NotShown, "did not converge") || !strings.Contains(r.NotShown, "Bbad") {
			t.Errorf("it passes: %v, %q", r.Pass, r.NotShown)
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}
