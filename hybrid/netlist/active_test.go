package netlist

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/needs"
)

func matches(pattern, text string) bool { return regexp.MustCompile(pattern).MatchString(text) }

// idle is a transistor that does nothing but send a netlist to ngspice.
const idle = "Qidle idle 0 0 qq\nRidle idle 0 1k\n.model qq LPNP\n"

func bothSolvers(t *testing.T, test func(t *testing.T, extra string)) {
	t.Run("built in", func(t *testing.T) { test(t, "") })
	t.Run("ngspice", func(t *testing.T) {
		needs.Program(t, "ngspice", "ngspice")
		test(t, idle)
	})
}

const driver = `* test
R1 dac m 10k
R2 m o 20k
XU1 %s o opamp GBW=1Meg
Rs o tip 600
Vr ring 0 0
Ein adc 0 tip ring 1
.lib opamp.sub
`

func TestSwappedInputsLatch(t *testing.T) {
	bothSolvers(t, func(t *testing.T, extra string) {
		line := into(hybrid.Resistor(600))
		right, swapped := mustCircuit(t, fmt.Sprintf(driver, "m 0")+extra, Options{}), mustCircuit(t, fmt.Sprintf(driver, "0 m")+extra, Options{})
		if err := right.CheckStability(line); err != nil || !matches(`^\[[^;]*XU1: .*LTspice.s stands in, with the pins in- in\+ out\]$`, fmt.Sprint(right.Warnings())) {
			t.Error(err, right.Warnings())
		}
		if o, ok := errors.AsType[*hybrid.Oscillation](swapped.CheckStability(line)); !ok || o.Hz != 0 {
			t.Errorf("swapped: %v", o)
		}
		// The AC solution is as healthy as the other's.
		for _, c := range []*Circuit{right, swapped} {
			if swing := c.Swings(line, hybrid.Drive{Decoder: 1}, 1000)[0]; swing.Part != "XU1" || math.Abs(swing.Volts-2) > 1e-3 {
				t.Errorf("%+v", swing)
			}
		}
	})
}

// A tank across −1 kΩ grows on any load of more than that.
func TestANegativeResistanceOscillatesOnlyWhenOpen(t *testing.T) {
	bothSolvers(t, func(t *testing.T, extra string) {
		c := mustCircuit(t, wires+"L1 tip ring 10m\nC1 tip ring 1u\nGn tip ring tip ring -1m\n"+extra, Options{})
		for _, load := range []hybrid.Impedance{hybrid.Resistor(600), hybrid.Short()} {
			if err := c.CheckStability(into(load)); err != nil {
				t.Errorf("on %v: %v", load, err)
			}
		}
		wantHz := math.Sqrt(1e8-500*500) / (2 * math.Pi)
		if o, ok := errors.AsType[*hybrid.Oscillation](c.CheckStability(into(hybrid.Open()))); !ok || math.Abs(o.Hz-wantHz) > 2 {
			t.Errorf("open: %v, want %.0f Hz", o, wantHz)
		}
	})
}

func TestADiodeFollowsTheDirectCurrentLoad(t *testing.T) {
	const thermalVolts = 0.025865
	for _, amperes := range []float64{1e-3, 1e-2} {
		// So large a battery sets the current, whatever the diode drops.
		c := mustCircuit(t, wires+"D1 tip ring d\n.model d D(is=1e-14)\n", Options{DCLoadVolts: 1000, DCLoadOhms: 1000 / amperes})
		if got := c.Impedance().At(1000); cmplx.Abs(got*complex(amperes/thermalVolts, 0)-1) > 0.005 {
			t.Errorf("%g Ω at %g A", got, amperes)
		}
	}
}

func TestAMacromodelsSources(t *testing.T) {
	needs.Program(t, "ngspice", "ngspice")
	for text, want := range map[string]complex128{
		"G1 tip ring POLY(2) tip ring b 0 0 1m 0 0 1m\nVb b 0 2":                         1000.0 / 3,
		"G1 tip ring VALUE={limit(V(tip,ring)/600, -1, 1)}":                              600,
		"V1 tip a 0\nB1 a ring V=I(V1)*300*V(b)\nVb b 0 2":                               600,
		"S1 tip ring b 0 sw\n.model sw VSWITCH(ron=600 roff=1e9 von=1 voff=0)\nVb b 0 2": 600,
		"G1 tip ring TABLE {V(tip,ring)} = (-1,-2m) (1,2m)":                              500,
	} {
		if got := mustCircuit(t, wires+text+"\n", Options{}).Impedance().At(1000); !near(got, want) {
			t.Errorf("%q is %g Ω, want %g", text, got, want)
		}
	}
	c := mustCircuit(t, wires+"R1 tip ring 600\nD1 tip ring d\n.model d D(Rth=1 Vpt=0.4)\n", Options{})
	if !matches("card.cir:6: ngspice ignores rth, vpt in model d", fmt.Sprint(c.Warnings())) {
		t.Error(c.Warnings())
	}
}

func TestNoCommandInANetlistRuns(t *testing.T) {
	needs.Program(t, "ngspice", "ngspice")
	mark := filepath.Join(t.TempDir(), "ran")
	for _, text := range []string{".control\nshell touch %s\n.endc\n", "*#shell touch %s\n", ".title `touch %s`\n"} {
		mustCircuit(t, "*ng_script\n"+wires+"R1 tip ring 600\n"+idle+fmt.Sprintf(text, mark), Options{})
	}
	if _, err := os.Stat(mark); err == nil {
		t.Error("a command ran")
	}
}

func TestWithoutNgspiceThePartIsNamed(t *testing.T) {
	t.Setenv("PATH", "")
	if _, err := circuit(wires+"R1 tip ring 600\n"+idle, Options{}); !matches("card.cir:5: Qidle: needs ngspice.*apt install ngspice", fmt.Sprint(err)) {
		t.Error(err)
	}
}
