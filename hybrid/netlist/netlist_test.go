package netlist

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/tipring/tipring/hybrid"
)

// wires is a port whose impedance is whatever a test puts between tip and ring.
const wires = "* test\nGout tip ring dac 0 1m\nEin adc 0 tip ring 1\n"

func circuit(text string, o Options) (*Circuit, error) {
	n, err := Parse("card.cir", text)
	if err != nil {
		return nil, err
	}
	return n.Circuit(o)
}

func mustCircuit(t *testing.T, text string, o Options) *Circuit {
	t.Helper()
	c, err := circuit(text, o)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func into(z hybrid.Impedance) *hybrid.Line { return &hybrid.Line{Loop: hybrid.Loop{Termination: z}} }

func near(got, want complex128) bool { return cmplx.Abs(got-want) <= 1e-4*cmplx.Abs(want) }

func save(t *testing.T, path, text string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o600)); err != nil {
		t.Fatal(err)
	}
}

func TestDialectsGiveTheirImpedance(t *testing.T) {
	const s = 2i * math.Pi * 1000
	for text, want := range map[string]complex128{
		"R1 tip ring 4k7":                                                                                       4700,
		"r1 TIP Ring 0.001MEG":                                                                                  1000,
		"R1 /tip /ring 600Ω ; KiCad's labels":                                                                   600,
		"R1 tip\n* between\n+ ring\n+ 600 $ continued":                                                          600,
		"R1 tip Net-(R1-Pad2) 100\nC1 Net-(R1-Pad2) ring 2.2µF":                                                 100 + 1/(s*2.2e-6),
		".param a=100 b={a*2}\nR1 tip ring {sqrt(b*b)+a**2/100}":                                                300,
		".func half(x) {x/2}\nR1 tip ring 'half(1k)'":                                                           500,
		"L1 tip ring 100m Rser=20 Rpar=10k Cpar=1n":                                                             1 / (1/(20+s*0.1) + 1e-4 + s*1e-9),
		"C1 tip ring 1u V=50 Irms=0 Rser=3 Lser=1m mfg=\"A, B\" pn=\"x\"":                                       3 + s*1e-3 + 1/(s*1e-6),
		"R1 tip ring 1.2k m=2 tc=0.001,0":                                                                       600,
		"X1 tip ring pad r=300\n.subckt pad a b params: r=1\nR1 a m {r}\nR2 m b {r}\n.ends":                     600,
		"L1 tip ring 1\nL2 a b 4\nK1 L1 L2 1\nR1 a b 2400":                                                      1 / (1/s + 1.0/600),
		"T1 tip ring a 0 Z0=600 Td=100u\nR1 a 0 600":                                                            600,
		"V1 tip a 0\nH1 a ring V1 600":                                                                          600,
		"V1 tip a DC 48\nR1 a ring 600\nF1 tip ring V1 1\nI1 tip ring 20m":                                      300,
		"R1 tip ring 600\n.ac dec 10 1 1k\n.tran 1\n.backanno\n.lib C:\\LTC\\standard.dio\n.end\nR2 tip ring 1": 600,
		"R1 tip ring 600\nV1 dac 0 SINE(0 1 1k) AC 1 Rser=50":                                                   600,
		"R1 tip ring 600\nV1 dac ref AC 1\nVref ref 0 2.5":                                                      600,
		// A follower with a gain of 1e5 and 1 MHz of bandwidth leaves 1/(1 + A) across R1.
		"R1 tip o 1\nXU1 o tip o opamp Aol=100K GBW=1Meg\nV0 ring 0 0\n.lib opamp.sub": 1 + 1/(1e-5+s/(2*math.Pi*1e6)),
	} {
		c, err := circuit(wires+text+"\n", Options{})
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := c.Impedance().At(1000); !near(got, want) {
			t.Errorf("%q is %.6g Ω, want %.6g", text, got, want)
		}
	}
}

func TestMistakesNameTheirLineAndFix(t *testing.T) {
	for text, want := range map[string]string{
		"R2 tip rign 100":                    "card.cir:5: R2: node rign floats.*correct its name",
		"R2 a b 100\nR3 a b 100":             "card.cir:5: R2: node a floats.*connect it",
		"E2 a 0 b 0 1\nE3 c 0 b 0 1":         "card.cir:5: E2: node b floats",
		"X1 tip ring 0 nothing":              "card.cir:5: X1: there is no subcircuit nothing; add",
		"V1 a 0 5\nV2 a 0 5":                 "card.cir:6: V2: closes a loop of voltage sources.*remove one",
		"R2 tip ring 6oo":                    `card.cir:5: R2: "6oo" is not a value; write`,
		"R2 tip ring 4,7k":                   "card.cir:5: R2: unexpected",
		"R2 tip ring":                        "card.cir:5: R2: a node or the value is missing; write",
		"R2 tip ring {1/0}":                  "card.cir:5: R2: .*division by zero",
		"R2 tip ring {a}\n.param a={a+1}":    "card.cir:6: a depends on itself",
		"r1 tip ring 5":                      "card.cir:5: r1 is also the name of the part at card.cir:4",
		"K1 L1 L2 0.9":                       "card.cir:5: K1: there is no inductor",
		".subckt a x\nX1 x a\n.ends\nX1 0 a": "card.cir:6: .*holds itself",
		"V1 tip ring 48":                     "card.cir: tip and ring are shorted",
	} {
		_, err := circuit(wires+"R1 tip ring 600\n"+text+"\n", Options{})
		if !matches(want, fmt.Sprint(err)) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestOptionsAreChecked(t *testing.T) {
	for option, o := range map[string]Options{
		"tip": {Tip: "a"}, "ring": {Ring: "tip"}, "decoder": {Decoder: "0"}, "encoder": {Encoder: "adc,tip,ring"},
		"leave_out": {LeaveOut: []string{"R9"}}, "part": {Values: map[string]float64{"R9": 1}},
	} {
		_, err := circuit(wires+"R1 tip ring 600\n", o)
		if bad, ok := errors.AsType[*OptionError](err); !ok || bad.Option != option {
			t.Errorf("%s: %v", option, err)
		}
	}
}

func TestValuesReplacePartsAndParameters(t *testing.T) {
	const text = wires + ".param r=100\nR1 tip a {2*r}\nX1 a ring one\n.subckt one p q\nR2 p q 1\n.ends\n"
	c := mustCircuit(t, text, Options{Values: map[string]float64{"R": 200, "x1.r2": 50}})
	if got := c.Impedance().At(1000); !near(got, 450) {
		t.Errorf("%g Ω with parts %v", got, c.Parts())
	}
}

func TestIncludesInAnyEncoding(t *testing.T) {
	dir := t.TempDir()
	var wide []byte // as LTspice saves it: UTF-16 with no mark
	for _, unit := range utf16.Encode([]rune(wires + ".inc sub/a.inc\r\nC1 a ring 1µ\r\n")) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	save(t, filepath.Join(dir, "card.net"), string(wide))
	save(t, filepath.Join(dir, "sub", "a.inc"), ".lib \"B.LIB\" fast\nX1 tip a part\n")
	save(t, filepath.Join(dir, "sub", "b.lib"), ".lib slow\n.param r=1\n.endl\n.lib fast\n.param r=600\n.subckt part a b\nR1 a c {r}\nC1 c b 1\xb5\n.ends\n.endl\n")
	n, err := Read(filepath.Join(dir, "card.net"))
	if err != nil {
		t.Fatal(err)
	}
	c, err := n.Circuit(Options{})
	if err != nil || len(n.Files()) != 3 || !near(c.Impedance().At(1000), 600+2/(2i*math.Pi*1e-3)) {
		t.Fatal(err, n.Files())
	}
	save(t, filepath.Join(dir, "sub", "a.inc"), "\n.include ../card.net\n")
	if _, err := Read(filepath.Join(dir, "card.net")); !matches("a.inc:2: .*includes itself; remove", fmt.Sprint(err)) {
		t.Error(err)
	}
}

func TestDrawingsGetAdvice(t *testing.T) {
	for name, want := range map[string]string{"a.asc": "View > SPICE Netlist", "a.KiCad_sch": "Export > Netlist"} {
		if _, err := Read(name); !IsSchematic(name) || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestATestLoadIsNamed(t *testing.T) {
	for load, want := range map[string]string{
		"Rload tip ring 600": `card.cir:5: 600 Ω .*leave_out = \["Rload"\]`,
		"Vl a ring AC 1\nRl a b 270\nRp b tip 750\nCp b tip 150n": `leave_out = \["Vl", "Rl", "Rp", "Cp"\]`,
		"Rbleed tip ring 100k\nRring tip a 2k\nCring a ring 10n":  `^\[\]$`,
	} {
		c := mustCircuit(t, "* test\nEout o ring dac 0 2\nRs o tip 600\nEin adc 0 tip ring 1\n"+load+"\n", Options{})
		if !matches(want, fmt.Sprint(c.Warnings())) {
			t.Errorf("%q: %v", load, c.Warnings())
		}
	}
	// The port's own termination is no test load.
	if c := mustCircuit(t, wires+"R1 tip ring 600\n", Options{}); len(c.Warnings()) > 0 {
		t.Error(c.Warnings())
	}
	c := mustCircuit(t, wires+"R1 tip ring 600\nRload tip a 600\nVload a ring ac 1\n", Options{LeaveOut: []string{"rload"}})
	if got := c.Impedance().At(1000); !near(got, 600) {
		t.Errorf("%g Ω without the load", got)
	}
}

func TestTheLimitOnNodes(t *testing.T) {
	var b strings.Builder
	for i := range mostNodes {
		fmt.Fprintf(&b, "R%d n%[1]d n%d 1\n", i, i+1)
	}
	_, err := circuit(wires+b.String()+"Ra tip n0 1\nRb n2000 ring 1\n", Options{})
	if !matches("limit of 2000", fmt.Sprint(err)) {
		t.Error(err)
	}
}

func FuzzNetlist(f *testing.F) {
	f.Add(wires + "R1 tip ring {a*2} ; c\n.param a=4k7\n+ b=1\nL1 tip a 1 Rser=2\nL2 a ring 1\nK1 L1 L2 .5\nV1 dac 0 SIN(0 1 1k) AC 1\n")
	f.Add(wires + ".subckt s a b r=1\nR1 a b {r}\n.ends\nX1 tip ring s r=600\nXU1 o tip o opamp\nT1 o 0 p 0 z0=50 td=1u\nR2 p 0 50\nV2 p q 0\nF1 q 0 V2 1\n")
	f.Add(wires + "R1 tip ring 600\nE1 a 0 POLY(2) tip 0 ring 0 0 1 1\nB1 b 0 V=limit(V(a),0,1)\nD1 a b d\n.model d D(is=1n)\nG1 a 0 TABLE {V(b)} = (0,0) (1,1)\n")
	f.Fuzz(func(t *testing.T, text string) {
		t.Setenv("PATH", "")
		if lower := strings.ToLower(text); strings.Contains(lower, ".inc") || strings.Contains(lower, ".lib") {
			t.Skip("it would read this machine's files")
		}
		c, err := circuit(text, Options{})
		if err != nil {
			if !strings.Contains(err.Error(), ";") {
				t.Errorf("no fix in %q", err)
			}
			return
		}
		if z := c.Impedance().At(probeHz); cmplx.IsNaN(z) {
			t.Errorf("%g Ω", z)
		}
		_ = c.CheckStability(into(hybrid.Resistor(600))) // it must end
	})
}
