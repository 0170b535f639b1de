package hybrid_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/needs"
	"pgregory.net/rapid"
)

func TestThreeBalancedConductorsAreTwo(t *testing.T) {
	port, termination := parse(t, "etsi"), parse(t, "usa")
	rapid.Check(t, func(t *rapid.T) {
		km, hz := rapid.Float64Range(0, 30).Draw(t, "km"), rapid.Float64Range(1, 1e5).Draw(t, "hz")
		loop := hybrid.Loop{Termination: termination, Sections: []hybrid.Section{
			{Cable: halfMillimetre, LengthKm: km, Loading: hybrid.Loading{Coil: hybrid.Inductor(0.088), SpacingKm: 1.829}},
			{Cable: halfMillimetre, LengthKm: 0.4, BridgedTap: true},
			{Cable: halfMillimetre, LengthKm: 1},
		}}
		pair := hybrid.Pair{
			Port: port, PortEarth: hybrid.Earth{Impedance: hybrid.Resistor(300)}, Loop: loop,
			Cable: hybrid.CableEarth{NanofaradsPerKm: 100, MillihenriesPerKm: 2},
		}
		want, _ := loop.Solve(port, hz)
		near, far := pair.Solve(hybrid.Modes{Transverse: 1}, hybrid.Modes{}, 5, hz)
		if cmplx.Abs(near.Transverse-want.Port) > 1e-9 || cmplx.Abs(far.Transverse-want.Line) > 1e-9 {
			t.Fatalf("got %v and %v, want %v", near, far, want)
		}
	})
}

// The netlist has wires, not modes, so it shares none of the solver's algebra.
func TestMismatchedPartsAgainstNgspice(t *testing.T) {
	ngspice := needs.Program(t, "ngspice", "ngspice")
	const km, cells = 4.0, 200
	pair := hybrid.Pair{
		Port:      hybrid.Resistor(600),
		PortEarth: hybrid.Earth{Impedance: hybrid.Resistor(150), MismatchOhms: 4, TipPF: 2400, RingPF: 2000},
		Loop:      plainLoop(km, hybrid.Resistor(900)),
		Cable:     hybrid.CableEarth{NanofaradsPerKm: 100, MillihenriesPerKm: 2, ResistanceUnbalancePercent: 1.5, CapacitanceUnbalancePFPerKm: -300},
		LineEarth: hybrid.Earth{TipPF: 100, RingPF: 900},
	}
	var net strings.Builder
	net.WriteString("pair\nRta t0 0 302\nRrb r0 0 298\nCta t0 0 2400p\nCrb r0 0 2000p\n")
	d := km / cells
	for i := range cells {
		wire := func(name string, ohms, farads float64) {
			fmt.Fprintf(&net, "V%[1]s%[2]d %[1]s%[2]d %[1]sa%[2]d AC %[4]g\nR%[1]s%[2]d %[1]sa%[2]d %[1]sb%[2]d %[5]g\nL%[1]s%[2]d %[1]sb%[2]d %[1]s%[3]d %[6]g\n",
				name, i, i+1, 1.0/cells, ohms*d, (2e-3+0.7e-3/4)*d)
			fmt.Fprintf(&net, "Cx%[1]s%[2]d %[1]s%[2]d 0 %[4]g\nCy%[1]s%[2]d %[1]s%[3]d 0 %[4]g\n", name, i, i+1, farads*d/2)
		}
		wire("t", 84*1.0075, 50e-9-150e-12)
		wire("r", 84*0.9925, 50e-9+150e-12)
		fmt.Fprintf(&net, "K%[1]d Lt%[1]d Lr%[1]d %[2]g\n", i, (2-0.7/4)/(2+0.7/4))
		// The capacitances to earth give 25 of the 50 nF/km between the wires.
		fmt.Fprintf(&net, "Cm%[1]d t%[1]d r%[1]d %[3]g\nCn%[1]d t%[2]d r%[2]d %[3]g\nRg%[1]d t%[1]d r%[1]d %[4]g\n", i, i+1, 25e-9*d/2, 1e6/d)
	}
	fmt.Fprintf(&net, "Rl t%[1]d r%[1]d 900\nClt t%[1]d 0 100p\nClr r%[1]d 0 900p\n.control\nac dec 4 50 5000\n"+
		"print col mag(v(t0)-v(r0)) mag(v(t%[1]d)-v(r%[1]d))\nquit\n.endc\n.end\n", cells)
	cmd := exec.Command(ngspice, "-b")
	cmd.Stdin = strings.NewReader(net.String())
	out, err := cmd.CombinedOutput()
	rows := regexp.MustCompile(`(?m)^\d+\s+(\S+)\s+(\S+)\s+(\S+)`).FindAllStringSubmatch(string(out), -1)
	if err != nil || len(rows) != 9 {
		t.Fatalf("%v\n%s", err, out)
	}
	for _, row := range rows {
		var x [3]float64
		for i := range x {
			x[i], _ = strconv.ParseFloat(row[i+1], 64)
		}
		port, line := pair.Solve(hybrid.Modes{}, hybrid.Modes{}, 1, x[0])
		for i, got := range []complex128{port.Transverse, line.Transverse} {
			if dB := 20 * math.Log10(cmplx.Abs(got)/x[i+1]); !(math.Abs(dB) < 0.02) {
				t.Errorf("%.0f Hz, end %d: %.3f dB from ngspice", x[0], i, dB)
			}
		}
	}
}
