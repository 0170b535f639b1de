package netlist

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"strings"
	"testing"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/needs"
)

func readCase(t *testing.T, name string, o Options) (*Circuit, error) {
	t.Helper()
	text, err := os.ReadFile("testdata/reading/" + name + ".cir")
	if err != nil {
		t.Fatal(err)
	}
	return circuit(string(text), o)
}

// The values are ngspice's: the impedance at 1 kHz, or the gain from the decoder to the encoder at 3400 Hz.
func TestFormsThatWereMisread(t *testing.T) {
	const card = 596.0 + 4i // the transformer card's
	for name, want := range map[string]struct {
		ohms, gain complex128
		warning    string
	}{
		"grid": {ohms: 20}, "ternary": {ohms: 900}, "model-scope": {ohms: 11.4}, "gnd-pin": {ohms: 600}, "temp": {ohms: 739.2},
		"option-scale": {ohms: 13.07}, "comma": {ohms: 700 - 159.2i}, "title": {ohms: 600}, "bsim-version": {ohms: 600}, "x-m": {ohms: 600},
		"tc": {ohms: card}, "ends-star": {ohms: card}, "pwl": {ohms: card}, "f-by-e": {ohms: card},
		"x-params":        {ohms: 600, warning: "a in an argument is the subcircuit's own"},
		"kicad-pole":      {gain: 58.1 - 49.6i, warning: "tipring's model of KiCad's stands in"},
		"power-one":       {gain: 3, warning: "drops the sign"},
		"pwr":             {gain: -8, warning: "pwr keeps the sign of a negative base, as ngspice has it"},
		"kicad-connector": {ohms: card, warning: "J1 has no model, and is left out"},
		"qucs-include":    {ohms: card, warning: "cannot find .*ngspice_mathfunc.inc"},
	} {
		t.Run(name, func(t *testing.T) {
			if name == "option-scale" || name == "bsim-version" {
				needs.Program(t, "ngspice", "ngspice")
			}
			c, err := readCase(t, name, Options{})
			if err != nil {
				t.Fatal(err)
			}
			got, wanted := c.Impedance().At(1000), want.ohms
			if wanted == 0 {
				got, wanted = c.Solve(into(hybrid.Resistor(600)), hybrid.Drive{Decoder: 1}, 3400).Encoder, want.gain
			}
			if cmplx.Abs(got/wanted-1) > 1e-3 {
				t.Errorf("got %.5g, want %g", got, wanted)
			}
			if warnings := c.Warnings(); !matches(want.warning, fmt.Sprint(warnings)) || want.warning == "" && len(warnings) > 0 {
				t.Errorf("warnings %q, want %q", warnings, want.warning)
			}
		})
	}
}

func TestTheMessageNamesTheCause(t *testing.T) {
	for name, want := range map[string]string{
		"forgotten-include": "Xdrv: there is no subcircuit opamp",
		"missing-k":         "Kpt, Kpr: no set of windings can have those couplings; add the K line that couples Lt and Lr",
	} {
		if _, err := readCase(t, name, Options{}); !matches(want, fmt.Sprint(err)) {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := readCase(t, "tc", Options{Values: map[string]float64{"Kpr": 0.91}}); !matches("no set of windings", fmt.Sprint(err)) {
		t.Error(err)
	}
	c, err := readCase(t, "swapped-ideal", Options{})
	if err != nil {
		t.Fatal(err)
	}
	if o, ok := errors.AsType[*hybrid.Oscillation](c.CheckStability(into(hybrid.Resistor(600)))); !ok || o.Hz != 0 || o.Part != "Bdrv" {
		t.Errorf("swapped inputs with no pole: %v", o)
	}
}

func TestAnAmplifiersOutputIsFoundFromTheCircuit(t *testing.T) {
	for _, name := range []string{"swing-zero", "swing-inner"} {
		c, err := readCase(t, name, Options{})
		if err != nil {
			t.Fatal(err)
		}
		// A full-scale tone from the line has an EMF of twice 1.572 V.
		swings := c.Swings(into(hybrid.Resistor(600)), hybrid.Drive{Line: hybrid.Modes{Transverse: 2 * 1.572}}, 1020)
		amplifiers, err := c.Amplifiers()
		if err != nil || len(swings) != 2 || swings[1].Part != "Xhyb" || math.Abs(swings[1].Volts-2.5) > 0.01 || *amplifiers[1].RailsVolts != [2]float64{-1.65, 1.65} {
			t.Errorf("%s: %+v %+v %v", name, swings, amplifiers, err)
		}
	}
}

func TestAPartIsSetAsItsNetlistSpellsIt(t *testing.T) {
	for _, c := range [][2]string{{"hyphen", "Rb-2"}, {"hyphen", "rb_2"}, {"section-sign", "X§U1.gbw"}, {"section-sign", "XU1.gbw"}} {
		plain, _ := readCase(t, c[0], Options{})
		set, err := readCase(t, c[0], Options{Values: map[string]float64{c[1]: 10e3}})
		echo := func(c *Circuit) complex128 {
			return c.Solve(into(hybrid.Open()), hybrid.Drive{Decoder: 1}, 3000).Encoder
		}
		if err != nil || cmplx.Abs(echo(set)/echo(plain)-1) < 0.1 {
			t.Errorf("%s does nothing: %v", c[1], err)
		}
	}
}

func TestWhatChangesTheCircuitIsHonoured(t *testing.T) {
	var chain strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&chain, ".param p%d={p%d+0.5}\n", i, i+1)
	}
	const s = 2i * math.Pi * 1000
	for text, want := range map[string]complex128{
		"R1 tip ring 100 tc1=0.01 dtemp=10":                                         110,
		"R1 tip ring 100 tc1=0.01 temp=37\n.temp 50":                                110,
		"R1 tip ring 100 tc=0.01,0.001\n.options tnom=17":                           120,
		"R1 tip ring rm 100\n.model rm res(r=2 tc1=0.01)\n.options temp=37":         220,
		"R1 tip ring 100 rm\n.model rm r r=5":                                       100,
		"Vr ring 0 0\nR1 tip ring 1k\n.options rshunt=1k cshunt=1u":                 1 / (2e-3 + s*1e-6),
		".param k=2\n.if (k=1)\nR1 tip ring 1\n.else\nR1 tip ring 2\n.endif":        2,
		"X1 tip ring two m=3\n.subckt two a b\nG1 a b a b 1m\nC1 a b 1u m=2\n.ends": 1 / (3e-3 + s*6e-6),
		"R1 tip a 100\nR2 a ring 500\nF1 tip ring R2 1":                             300,
		"V1 b 0 2\nR1 tip ring R={300*v(b)}":                                        600,
		"R1 tip a 1\nL1 a ring Flux=0.5*tanh(x/10m)/100":                            1 + s*0.5,
		"C1 tip ring Q=1u*x+x*x*x":                                                  1 / (s * 1e-6),
		"R1 tip ring {p0}\n.param p1000=100\n" + chain.String():                     600,
		"* x.asc\nR1 tip ring {if(0.4,900,600)}":                                    600,
		"R1 tip ring 600\nD1 tip ring d\n.model d D(Ron=1 Roff=600 Vfwd=0.4)":       300,
	} {
		c, err := circuit(wires+text+"\n", Options{})
		if err != nil {
			t.Errorf("%.60q: %v", text, err)
		} else if got := c.Impedance().At(1000); !near(got, want) {
			t.Errorf("%.60q is %.6g Ω, want %.6g", text, got, want)
		}
	}
}

func TestWhatIsNotHonouredIsWarnedOf(t *testing.T) {
	for text, want := range map[string]string{
		".options rseries=1":                       "the option rseries is not honoured",
		".param r=1\n.step param r 1 2 1":          ".step is not run",
		".control\nalter R1=900\n.endc":            "changes the circuit in a .control block",
		".temp 0 70":                               "only the first temperature",
		".include nowhere.lib":                     `cannot find "nowhere.lib"`,
		"B1 a 0 V=time\nR2 a 0 1":                  "time is taken for 0",
		"C1 tip ring cm 1n\n.model cm cap(vc1=.1)": "vc1 in model cm is not honoured",
		".options reltol=1e-4 method=gear":         `^\[\]$`,
	} {
		if got := fmt.Sprint(mustCircuit(t, wires+"R1 tip ring 600\n"+text+"\n", Options{}).Warnings()); !matches(want, got) {
			t.Errorf("%q: %s", text, got)
		}
	}
}
