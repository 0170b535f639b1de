package netlist

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/needs"
)

// byNgspice runs a netlist as it is written, and returns the numbers that its commands print.
func byNgspice(t *testing.T, text, commands string) (numbers []float64) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "judge.cir")
	save(t, path, text+".control\nset numdgt=12 num_threads=1\n"+commands+"\nquit\n.endc\n.end\n")
	out, err := exec.CommandContext(t.Context(), needs.Program(t, "ngspice", "ngspice"), "-n", "-b", path).CombinedOutput()
	for _, m := range regexp.MustCompile(`(?m)^\S+ = (\S+)$`).FindAllStringSubmatch(string(out), -1) {
		for word := range strings.SplitSeq(m[1], ",") {
			x, _ := strconv.ParseFloat(word, 64)
			numbers = append(numbers, x)
		}
	}
	if err != nil || len(numbers) == 0 {
		t.Fatalf("ngspice: %v\n%s\n%s", err, out, text)
	}
	return numbers
}

// randomExpression brackets what ngspice's own two readers disagree on: a sign after an operator, and chains of conditions.
func randomExpression(r *rand.Rand, names []string, depth int) string {
	pick := func(words ...string) string { return words[r.IntN(len(words))] }
	if depth == 0 {
		return pick(append([]string{"2", "0.3117", "1.5373k/1k", "0", "(-1.2591)", "713.3m"}, names...)...)
	}
	next := func() string { return randomExpression(r, names, r.IntN(depth)) }
	switch r.IntN(8) {
	case 0:
		return fmt.Sprintf("((%s)?(%s):(%s))", next(), next(), next())
	case 1:
		return fmt.Sprintf("((%s)%s(%s))", next(), pick("<", ">", "<=", ">=", "!=", "&&", "||"), next())
	case 2:
		return fmt.Sprintf("%s(%s)", pick("abs", "sin", "tanh", "atan", "floor", "ceil", "sgn", "nint"), next())
	case 3:
		return fmt.Sprintf("%s(%s,%s)", pick("min", "max"), next(), next())
	case 4:
		return fmt.Sprintf(pick("(%s)**3", "(%s)^2", "pow(%s,3)", "pwr(%s,3)", "(-(%s)**2)", "(!(%s))", "1/(3+sin(%s))"), next())
	}
	return next() + pick("+", "-", "*") + next() + pick("+", "-", "*") + next()
}

// agreeOnVolts compares the steady voltages of the nodes o0, o1 and so on.
func agreeOnVolts(t *testing.T, text string, count int) {
	t.Helper()
	commands := "op"
	for i := range count {
		commands += fmt.Sprintf("\nprint v(o%d)", i)
	}
	text = wires + "Rt tip ring 600\nRr ring 0 1\n" + text
	want, c := byNgspice(t, text+"Vdac dac 0 0\n", commands), mustCircuit(t, text, Options{})
	for i := range count {
		node, _ := c.port.Node(fmt.Sprint("o", i))
		if got := c.biased().Volts[node]; math.Abs(got-want[i]) > 1e-7*(1+math.Abs(got)) {
			t.Fatalf("o%d is %g, and %g to ngspice, in\n%s", i, got, want[i], text)
		}
	}
}

func TestExpressionsAgreeWithNgspice(t *testing.T) {
	for seed := range uint64(8) {
		r, text := rand.New(rand.NewPCG(seed, 1)), ".param a=1.7093 b=-0.4219\nVp p 0 0.8347\nVq q 0 -2.1663\n"
		const count = 40
		for i := 0; i < count; i += 2 {
			text += fmt.Sprintf("V%d o%[1]d 0 {%s}\n", i, randomExpression(r, []string{"a", "b"}, 3))
			text += fmt.Sprintf("B%d o%[1]d 0 V=%s\n", i+1, randomExpression(r, []string{"v(p)", "v(q)", "v(p,q)"}, 3))
		}
		agreeOnVolts(t, text, count)
	}
}

// Each level may declare, define and pass each name. A value follows only earlier names, and an
// argument none of the subcircuit's own, where ngspice's answer goes by the order of its lines.
func TestScopesAgreeWithNgspice(t *testing.T) {
	names := []string{"a", "b", "c", "d"}
	for seed := range uint64(25) {
		r := rand.New(rand.NewPCG(seed, 2))
		assign := func(chosen []string, barred ...string) (text string) {
			for _, name := range chosen {
				value := fmt.Sprint(1 + r.IntN(9))
				if i := slices.Index(names, name); i > 0 {
					if other := names[r.IntN(i)]; !slices.Contains(barred, other) {
						value += "+10*" + other
					}
				}
				text += fmt.Sprintf(" %s={%s}", name, value)
			}
			return text
		}
		some := func(of []string) []string {
			return slices.DeleteFunc(slices.Clone(of), func(string) bool { return r.IntN(2) == 0 })
		}
		text, line := ".param"+assign(names)+"\n", "V0 o0 0 {a}\nV1 o1 0 {b}\nV2 o2 0 {c}\nV3 o3 0 {d}\n"
		for level := range 3 {
			declared := some(names)
			own := some(slices.DeleteFunc(slices.Clone(names), func(n string) bool { return slices.Contains(declared, n) }))
			text += fmt.Sprintf(".subckt s%d o0 o1 o2 o3%s\n.param unused=1%s\n%s.ends\n", level, assign(declared), assign(own), line)
			line = fmt.Sprintf("X1 o0 o1 o2 o3 s%d%s\n", level, assign(some(declared), slices.Concat(declared, own)...))
		}
		agreeOnVolts(t, text+line, len(names))
	}
}

func TestDiodesAgreeWithNgspice(t *testing.T) {
	for _, c := range []struct{ model, rest, volts string }{
		{"is=2.5n n=1.75 rs=0.6 cjo=4n tt=20u", "", "5"},
		{"is=1p cjo=10n m=0.33 vj=0.7", "area=3", "-5"},
		{"is=1n n=1.5 rs=2 bv=5.1 ibv=5m", "", "-12"},
		{"is=1n n=1.5 bv=5.1 ibv=5m nbv=3", "m=2", "-12"},
		{"is=2.7n n=1.84 ikf=44m isr=1.6n nr=2 m=0.33 vj=0.5", "", "20"},
		{"is=10f xti=3 eg=1.11", "temp=85", "2"},
	} {
		text := fmt.Sprintf("%sVr ring 0 0\nRf tip b 2k\nVb b 0 %s\nD1 tip 0 d %s\n.model d D(%s)\n", wires, c.volts, c.rest, c.model)
		want := byNgspice(t, text+"Vdac dac 0 0\nI1 0 tip ac 1\n.options reltol=1e-7\n", "op\nprint v(tip)\nac lin 1 3k 3k\nprint v(tip)")
		card := mustCircuit(t, text, Options{DCLoadOhms: 1e12})
		volts, ohms := card.biased().Volts[card.port.Tip], card.Impedance().At(3000)
		if math.Abs(volts/want[0]-1) > 2e-3 || cmplx.Abs(ohms/complex(want[1], want[2])-1) > 0.01 {
			t.Errorf("%v: %.4f V and %.4g Ω, but ngspice has %.4g", c, volts, ohms, want)
		}
	}
}

const noisyStage = `* a transistor, a diode and their resistors
Vcc vcc 0 12
Vr ring 0 0
Rt tip ring 600
Rd dac tip 10k
C1 tip b 1u
R1 vcc b 100k
R2 b 0 15k
Q1 adc b e q
D1 e 0 d
Rc vcc adc 1k
.model q %s
.model d D(is=1p rs=5 kf=1e-13)
`

func TestNoiseAgreesWithNgspice(t *testing.T) {
	for _, model := range []string{"NPN(is=10f bf=200 rb=400 vaf=80 kf=1e-12 cjc=5p tf=1n)", "NPN(is=10f bf=30 re=2)"} {
		text := fmt.Sprintf(noisyStage, model)
		want := byNgspice(t, text+"Vdac dac 0 0 ac 1\nRl tip ring 600 noisy=0\n", "noise v(adc) Vdac lin 3 300 3000\nsetplot noise1\nprint onoise_spectrum[0] onoise_spectrum[2]")
		c := mustCircuit(t, text, Options{})
		for i, hz := range []float64{300, 3000} {
			got := 0.0
			for _, source := range c.Noise() {
				got = math.Hypot(got, cmplx.Abs(source.Solve(into(hybrid.Resistor(600)), hybrid.Drive{Decoder: 1}, hz).Encoder))
			}
			if math.Abs(got/want[i]-1) > 0.005 {
				t.Errorf("%s at %g Hz: %.4g V/√Hz, and %.4g to ngspice", model, hz, got, want[i])
			}
		}
	}
}

func TestNudgingAgreesWithBuildingAgain(t *testing.T) {
	c, err := readCase(t, "pwl", Options{})
	if err != nil {
		t.Fatal(err)
	}
	const step = 1e-6
	echo := func(c hybrid.LineCircuit) complex128 {
		return c.Solve(into(hybrid.Resistor(900)), hybrid.Drive{Decoder: 1}, 700).Encoder
	}
	for _, p := range c.Parts() {
		nudged, err := c.Nudged(p.Name, 1-step)
		built, errBuilt := readCase(t, "pwl", Options{Values: map[string]float64{p.Name: p.Value * (1 - step)}})
		if err != nil || errBuilt != nil {
			t.Fatal(err, errBuilt)
		}
		if got, want := echo(nudged)-echo(c), echo(built)-echo(c); cmplx.Abs(got-want) > 0.01*cmplx.Abs(want)+1e-11 {
			t.Errorf("%s moves the echo by %.4g, not %.4g", p.Name, want, got)
		}
	}
}
