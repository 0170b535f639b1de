package linear

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/hybrid"
	"gonum.org/v1/gonum/mat"
)

// network reads parts written as "R1 a b 600" or "E1 out 0 plus minus 1e5".
func network(parts ...string) *Network {
	n := &Network{Nodes: []string{"0", "tip", "dac", "adc"}, Tip: 1, Decoder: Pair{2}, Encoder: Pair{3}}
	node := func(name string) int {
		if !slices.Contains(n.Nodes, name) {
			n.Nodes = append(n.Nodes, name)
		}
		return slices.Index(n.Nodes, name)
	}
	for i, line := range parts {
		f := strings.Fields(line)
		p := Part{Name: f[0], Kind: Kind(f[0][0]), Across: Pair{node(f[1]), node(f[2])}}
		if _, err := fmt.Sscan(f[len(f)-1], &p.Value); err != nil {
			panic(err)
		}
		if len(f) == 6 {
			p.Far = Pair{node(f[3]), node(f[4])}
		}
		if kind, controlled := map[Kind]Kind{'E': VoltageSource, 'G': CurrentSource}[p.Kind]; controlled {
			p = Part{Name: p.Name, Kind: kind, Across: p.Across, Inputs: []Input{{Across: p.Far, Gain: p.Value}}}
			n.Amplifiers = append(n.Amplifiers, Amplifier{p.Name, p.Across, []int{i}})
		}
		n.Parts = append(n.Parts, p)
	}
	return n
}

func oscillation(t *testing.T, n *Network, l *hybrid.Line) *hybrid.Oscillation {
	t.Helper()
	s, err := NewSolver(n)
	if err != nil {
		t.Fatal(err)
	}
	o, _ := errors.AsType[*hybrid.Oscillation](s.CheckStability(l))
	return o
}

func across(z hybrid.Impedance) *hybrid.Line { return &hybrid.Line{Loop: hybrid.Loop{Termination: z}} }

func TestAWienBridgeStartsAtAGainOfThree(t *testing.T) {
	for gain, oscillates := range map[float64]bool{2.999: false, 3.001: true} {
		n := network("R0 tip 0 600", "Rd dac 0 1e3", "R1 out a 1e4", "C1 a b 1e-8", "R2 b 0 1e4", "C2 b 0 1e-8",
			"Eloud adc 0 out 0 100", fmt.Sprint("Ewien out 0 b 0 ", gain))
		o := oscillation(t, n, across(hybrid.Open()))
		if (o != nil) != oscillates || o != nil && (math.Abs(o.Hz-1591.55) > 0.01 || o.Part != "Ewien") {
			t.Errorf("a gain of %g: %v", gain, o)
		}
	}
}

func TestSwappedInputsLatchUp(t *testing.T) {
	amplifiers := map[string][]string{
		"no pole":   {"E1 out 0 %s 1e5"},
		"one pole":  {"G1 0 x %s 1e-3", "Rx x 0 1e8", "Cx x 0 5e-11", "Eo out 0 x 0 1"},
		"very fast": {"G1 0 x %s 1e-3", "Rx x 0 1e8", "Cx x 0 5e-15", "Eo out 0 x 0 1"},
	}
	for name, amplifier := range amplifiers {
		for inputs, latches := range map[string]bool{"0 m": false, "m 0": true} {
			parts := append([]string{"R1 dac m 1e4", "R2 m out 1e4", "R3 out tip 600", "Ebuffer adc 0 tip 0 2", fmt.Sprintf(amplifier[0], inputs)}, amplifier[1:]...)
			o := oscillation(t, network(parts...), across(hybrid.Resistor(600)))
			if (o != nil) != latches || o != nil && (o.Hz != 0 || o.Part == "Ebuffer" || o.Part == "") {
				t.Errorf("%s, inputs %s: %v", name, inputs, o)
			}
		}
	}
}

func TestTheLoadDecides(t *testing.T) {
	// −300 Ω behind a tank at 1007 Hz: a load of more than 300 Ω cannot damp it.
	n := network("Rd dac adc 1e3", "L1 tip 0 0.025", "C1 tip 0 1e-6", "G1 0 tip tip 0 0.0033333")
	cable, _ := hybrid.LookUpCable("0.5mm")
	for _, c := range []struct {
		ohms, km   float64
		oscillates bool
	}{{299, 0, false}, {301, 0, true}, {0, 0, false}, {math.Inf(1), 0, true}, {0, 1, false}, {0, 3, true}} {
		l := across(hybrid.Open())
		if !math.IsInf(c.ohms, 1) {
			l = across(hybrid.Resistor(c.ohms))
		}
		l.Loop.Sections = []hybrid.Section{{Cable: cable.Cable, LengthKm: c.km}}
		o := oscillation(t, n, l)
		if (o != nil) != c.oscillates || c.ohms == 301 && math.Abs(o.Hz-1006.6) > 0.1 {
			t.Errorf("%g Ω after %g km: %v", c.ohms, c.km, o)
		}
	}
}

// With a capacitor from each node to earth, the poles are the eigenvalues of −C⁻¹G.
func TestStabilityAgreesWithTheEigenvalues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	decades := func(low, span float64) float64 { return math.Pow(10, low+span*random.Float64()) }
	verdicts := map[bool]int{}
	for trial := range 150 {
		size := 2 + random.IntN(10)
		name := func(i int) string { return strings.Replace(fmt.Sprint("n", i, "."), "n0.", "tip", 1) }
		parts, a, farads := []string{"Rd dac adc 1e3"}, mat.NewDense(size, size, nil), make([]float64, size)
		draw := func(from, by int, siemens float64) { a.Set(from, by, a.At(from, by)-siemens/farads[from]) }
		for i := range size {
			ohms := decades(3, 5)
			farads[i] = decades(-10, 4)
			parts = append(parts, fmt.Sprint("C ", name(i), " 0 ", farads[i]), fmt.Sprint("R ", name(i), " 0 ", ohms))
			draw(i, i, 1/ohms)
		}
		draw(0, 0, 1.0/600)
		for range size {
			// Gyrators make sharp resonances, which a lopsided one can tip over.
			i, k, siemens := random.IntN(size), random.IntN(size), decades(-5, 2)
			back := -siemens * float64(1-random.IntN(5)/4*2) * decades(-1, 2)
			parts = append(parts, fmt.Sprint("G ", name(i), " 0 ", name(k), " 0 ", siemens), fmt.Sprint("G ", name(k), " 0 ", name(i), " 0 ", back))
			draw(i, k, siemens)
			draw(k, i, back)
		}
		var eigen mat.Eigen
		eigen.Factorize(a, mat.EigenNone)
		growing := slices.DeleteFunc(eigen.Values(nil), func(p complex128) bool { return real(p) <= 0 })
		o := oscillation(t, network(parts...), across(hybrid.Resistor(600)))
		if verdicts[o != nil]++; (o != nil) != (len(growing) > 0) {
			t.Fatalf("trial %d: %v, but the poles that grow are %g", trial, o, growing)
		}
		if o != nil && !slices.ContainsFunc(growing, func(p complex128) bool { return math.Abs(imag(p)-2*math.Pi*o.Hz) < 1e-3*cmplx.Abs(p) }) {
			t.Errorf("trial %d: %v, but the poles that grow are %g", trial, o, growing)
		}
	}
	if min(verdicts[true], verdicts[false]) < 20 {
		t.Errorf("the trials are one-sided: %v", verdicts)
	}
}

func TestADelayInALoopOscillatesAboveUnitGain(t *testing.T) {
	for gain, oscillates := range map[float64]bool{-1.9: false, -2.1: true} {
		n := network("R0 tip 0 600", "Rd dac adc 1e3", fmt.Sprint("E1 out 0 far 0 ", gain), "R1 out near 50", "T1 near 0 far 0 50", "R2 far 0 50")
		n.Parts[4].DelayS, n.Amplifiers = 1e-3, n.Amplifiers[:1]
		if o := oscillation(t, n, across(hybrid.Open())); (o != nil) != oscillates || o != nil && math.Abs(o.Hz-500) > 0.1 {
			t.Errorf("a gain of %g: %v", gain, o)
		}
	}
}

func TestAnOpenEquationIsNamed(t *testing.T) {
	_, err := NewSolver(network("R1 dac tip 600", "R2 tip adc 600", "G1 0 nowhere tip 0 1"))
	if err == nil || !strings.Contains(err.Error(), "node nowhere") {
		t.Errorf("got %v", err)
	}
}
