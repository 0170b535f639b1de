package hybrid_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
)

func readBack(tb testing.TB, name, text string) (hybrid.Fit, error) {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		tb.Fatal(err)
	}
	return hybrid.ReadImpedance(path)
}

func exported(tb testing.TB, l hybrid.Loop) string {
	tb.Helper()
	var text strings.Builder
	if err := l.WriteTouchstone(&text, "two\n# GHz lines"); err != nil {
		tb.Fatal(err)
	}
	return text.String()
}

func loadedLoop(cable hybrid.Cable, km, henries, spacingKm float64, termination hybrid.Impedance) hybrid.Loop {
	loading := hybrid.Loading{Coil: hybrid.Inductor(henries), SpacingKm: spacingKm}
	return hybrid.Loop{Sections: []hybrid.Section{{Cable: cable, LengthKm: km, Loading: loading}}, Termination: termination}
}

// wantUsable checks that a fit is passive far outside its data, prints exactly
// and runs in the time domain.
func wantUsable(t *testing.T, z hybrid.Impedance) {
	t.Helper()
	for hz := 0.01; hz < 1e8; hz *= 1.02 {
		if ohms := z.At(hz); !(real(ohms) >= 0) {
			t.Fatalf("%v at %g Hz", ohms, hz)
		}
	}
	if again := parse(t, z.String()); again.At(1000) != z.At(1000) {
		t.Errorf("%v does not read back", z)
	}
	h := hybrid.Hybrid{Impedance: hybrid.Resistor(600), Balance: hybrid.Resistor(600)}
	spec := dsp.PathSpec{Response: h.EchoPath(hybrid.Loop{Termination: z}), InRateHz: 8000, OutRateHz: 8000, LatencySeconds: dsp.LookAhead / 8000.0}
	if _, err := dsp.NewPath(spec); err != nil {
		t.Error(err)
	}
}

func TestExportedLoopsReadBackWithTheSameEcho(t *testing.T) {
	etsi, thick := parse(t, "etsi"), hybrid.Cable{OhmsPerKm: 108.3, MillihenriesPerKm: 0.65, NanofaradsPerKm: 50}
	h := hybrid.Hybrid{Impedance: etsi, Balance: parse(t, "230 + 1040 || 160n")}
	for name, loop := range map[string]hybrid.Loop{
		"open":       plainLoop(0, hybrid.Open()),
		"short":      plainLoop(0, hybrid.Short()),
		"etsi":       plainLoop(0, etsi),
		"usa":        plainLoop(0, parse(t, "usa")),
		"telephone":  plainLoop(0, parse(t, "(150 + 60mH || 900) || (1k + 470n) || 10n")),
		"trap":       plainLoop(0, parse(t, "600 + 10mH || 1u || 2k")),
		"3 km":       plainLoop(3, etsi),
		"1 km open":  plainLoop(1, hybrid.Open()),
		"6 km short": plainLoop(6, hybrid.Short()),
		"H88":        loadedLoop(halfMillimetre, 5.5, 0.088, 1.829, etsi),
		"H88 open":   loadedLoop(halfMillimetre, 7.3, 0.088, 1.829, hybrid.Open()),
		"H88 long":   loadedLoop(thick, 18, 0.088, 1.829, parse(t, "usa")),
		"D66":        loadedLoop(halfMillimetre, 8, 0.066, 1.372, hybrid.Resistor(600)),
	} {
		t.Run(name, func(t *testing.T) {
			fit, err := readBack(t, "loop.s1p", exported(t, loop))
			if err != nil {
				t.Fatal(err)
			}
			worst := 0.0
			for hz := 200.0; hz <= 3800; hz += 7 {
				ratio := h.Echo(fit.Impedance.At(hz), hz) / h.Echo(loop.InputImpedance(hz), hz)
				worst = max(worst, math.Abs(dsp.AmplitudeDB(cmplx.Abs(ratio))))
			}
			t.Logf("echo within %.4f dB, reflection within %.1e, %d bytes", worst, fit.WorstError, len(fit.Impedance.String()))
			if !(worst <= 0.1) {
				t.Errorf("the echo moves by %.3f dB", worst)
			}
			wantUsable(t, fit.Impedance)
		})
	}
}

func TestFitAveragesNoiseAndReportsIt(t *testing.T) {
	const noise = 0.005
	for seed, loop := range []hybrid.Loop{
		plainLoop(0, parse(t, "600")), plainLoop(2, parse(t, "etsi")), plainLoop(0, parse(t, "100 + 80mH || 1k")),
		loadedLoop(halfMillimetre, 5.5, 0.088, 1.829, parse(t, "usa")),
	} {
		random, text := rand.New(rand.NewPCG(uint64(seed), 1)), "# Hz S RI R 600\n"
		for hz := 200.0; hz <= 4000; hz += 20 {
			s := hybrid.Reflection(loop.InputImpedance(hz), 600) + complex(random.NormFloat64(), random.NormFloat64())*noise/math.Sqrt2
			text += fmt.Sprintln(hz, real(s), imag(s))
		}
		fit, err := readBack(t, "noisy.s1p", text)
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(fit.RMSError/noise-1) > 0.2 {
			t.Errorf("loop %d: the error is %g, want the noise of %g", seed, fit.RMSError, noise)
		}
		for hz := 300.0; hz <= 3400; hz += 7 {
			if miss := cmplx.Abs(hybrid.Reflection(fit.Impedance.At(hz), 600) - hybrid.Reflection(loop.InputImpedance(hz), 600)); miss > noise {
				t.Fatalf("loop %d: %g from the truth at %g Hz", seed, miss, hz)
			}
		}
		if again, _ := readBack(t, "noisy.s1p", text); again.Impedance.String() != fit.Impedance.String() {
			t.Errorf("loop %d: two fits differ", seed)
		}
		wantUsable(t, fit.Impedance)
	}
}

func TestEveryFormGivesTheSameImpedance(t *testing.T) {
	type pair func(z complex128) (float64, float64)
	ri := func(z complex128) (float64, float64) { return real(z), imag(z) }
	ma := func(z complex128) (float64, float64) { return cmplx.Abs(z), cmplx.Phase(z) * 180 / math.Pi }
	etsi := parse(t, "etsi")
	for _, c := range []struct {
		name, head, row string
		hertz           float64
		values          pair
	}{
		{"a.s1p", "#\n", "%g %g %g\n", 1e9, func(z complex128) (float64, float64) { return ma((z - 50) / (z + 50)) }},
		{"a.S1P", "! c\n \t# r 75\tdb KHZ s ! c\n", "\t%g\t%g %g!c\n!c\n", 1e3, func(z complex128) (float64, float64) {
			size, angle := ma((z - 75) / (z + 75))
			return 20 * math.Log10(size), angle
		}},
		{"a.z1p", "# Hz Z RI R 75\n", "%g %g %g\n", 1, func(z complex128) (float64, float64) { return ri(z / 75) }},
		{"a.y1p", "# MHz Y MA R 75\n", "%g %g %g\n", 1e6, func(z complex128) (float64, float64) { return ma(75 / z) }},
		{"z.ts", "[Version] 2.0\n# Hz Z RI R 75\n[Number of Ports] 1\n[Reference] 20\n[Network Data]\n", "%g %g %g\n", 1, ri},
		{"y.ts", "[Version] 2.1\n# Hz Y RI\n[Begin Information]\n[Mine] x\ny\n[End Information]\n", "%g %g %g\n", 1,
			func(z complex128) (float64, float64) { return ri(1 / z) }},
		{"s.ts", "[Version] 2.0\n# Hz S RI R 75\n[Reference]\n900\n", "%g %g %g\n", 1,
			func(z complex128) (float64, float64) { return ri((z - 900) / (z + 900)) }},
		{"a.csv", "Frequency (Hz),Re(Z),Im(Z)\n", "%g,%g,%g\n", 1, ri},
		{"b.csv", "f [kHz];|Z| (Ω);Phase (°)\n", "%g;%g;%g\n", 1e3, ma},
		{"c.csv", "freq_khz,z_kohm,phase_rad\n", "%g,%g,%g\n", 1e3, func(z complex128) (float64, float64) { return cmplx.Polar(z / 1000) }},
		{"e.csv", "Frequency (K Hz),Z（kΩ）,Phase / rad.\n", "%g,%g,%g\n", 1e3, func(z complex128) (float64, float64) { return cmplx.Polar(z / 1000) }},
		{"d.csv", "kHz,R (kΩ),X (ohms)\n", "%g,%g,%g\n", 1e3, func(z complex128) (float64, float64) { return real(z) / 1000, imag(z) }},
	} {
		text := c.head
		for _, hz := range []float64{3400, 300, 500, 800, 2000, 1250, 2700, 500} {
			a, b := c.values(etsi.At(hz))
			text += fmt.Sprintf(c.row, hz/c.hertz, a, b)
		}
		if fit, err := readBack(t, c.name, text); err != nil {
			t.Error(err)
		} else if got := fit.Impedance.At(1020); cmplx.Abs(got-etsi.At(1020)) > 0.1 || fit.Points != 7 {
			t.Errorf("%s: %v from %d points, want %v from 7", c.name, got, fit.Points, etsi.At(1020))
		}
	}
}

func TestBadMeasurementsNameTheCause(t *testing.T) {
	const z = "# Hz Z RI R 1\n"
	for _, c := range [][3]string{
		{"a.s1p", "", "no data"},
		{"a.s1p", "300 1 0", "a.s1p:1: no option line"},
		{"a.s1p", "# MHz S MA R 50\n2 0.9 -12\n9 0.8 -20", "from 2 MHz to 9 MHz and misses the voice band"},
		{"a.s1p", z + "300 600 0\n3400 600 0", "no data between 300 Hz and 3400 Hz"},
		{"a.s1p", z + "300 -600 0", "a.s1p:2: the impedance is active"},
		{"a.s1p", z + "300 -50 10", "active"},
		{"a.s1p", z + "-300 600 0", "not a frequency"},
		{"a.s1p", z + "300 600 0\n300 900 0", "also on line 2"},
		{"a.s1p", z + "300 NaN 0", "not a number"},
		{"a.s1p", z + "300 1 0 0 0 0 0 1 0", "one-port"},
		{"a.s1p", z + "# kHz Z RI R 1", "second line"},
		{"a.s1p", "# Hz H RI", `option "h"`},
		{"a.s1p", "# Hz S RI R 0", "not a reference"},
		{"a.ts", "[Number of Ports] 2", "one port"},
		{"a.ts", z + "[Number of Frequencies] 2\n300 1 0", "holds 1"},
		{"a.csv", "hz,z\n300,600", "two columns"},
		{"a.csv", "hz,z (dB),phase\n300,55,0", "unknown unit"},
		{"a.csv", "hz,r (mΩ),x\n300,55,0", "unknown unit"},
		{"a.csv", "hz,r,x\n300,5,900\n600,5,-900\n1000,5,900\n1010,600,0\n1020,5,0\n2000,5,-900\n3400,5,900", "no passive network"},
	} {
		if _, err := readBack(t, c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q: got %v, want %q", c[1], err, c[2])
		}
	}
}

func FuzzReadTouchstone(f *testing.F) {
	f.Add("# Hz Z RI R 1\n300 600 -9\n700 600 -4\n1500 600 -2\n3400 600 -1\n")
	f.Add("[Version] 2.0\n# kHz S DB\n[Reference]\n50\n0 0 0\n.3 0 0\n.7 -3 4\n1.5 -9 2\n3.4 -1 1\n[End]")
	f.Fuzz(func(t *testing.T, text string) {
		fit, err := readBack(t, "a.s1p", text)
		if err != nil {
			return
		}
		if ohms := fit.Impedance.At(1000); !(real(ohms) >= 0) || math.IsNaN(fit.WorstError) {
			t.Errorf("%v, with an error of %g", ohms, fit.WorstError)
		}
	})
}

func BenchmarkFitLoadedLoop(b *testing.B) {
	text := exported(b, loadedLoop(halfMillimetre, 5.5, 0.088, 1.829, parse(b, "etsi")))
	for b.Loop() {
		if _, err := readBack(b, "loop.s1p", text); err != nil {
			b.Fatal(err)
		}
	}
}
