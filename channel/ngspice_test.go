package channel_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/needs"
	"github.com/tipring/tipring/measure"
)

type spiceRow struct {
	hz         float64
	ohms, echo complex128
}

// runSPICE runs a netlist that prints the columns of [hybrid.Hybrid.WriteSPICE].
func runSPICE(t *testing.T, netlist string) (rows []spiceRow) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "loop.cir")
	if err := os.WriteFile(path, []byte(netlist), 0o644); err != nil {
		t.Fatal(err)
	}
	out, err := exec.CommandContext(t.Context(), needs.Program(t, "ngspice", "ngspice"), "-b", path).CombinedOutput()
	for line := range strings.Lines(string(out)) {
		var index, hz, re, im, lossDB, degrees float64
		if n, _ := fmt.Sscan(line, &index, &hz, &re, &im, &lossDB, &degrees); n == 6 {
			rows = append(rows, spiceRow{hz, complex(re, im), cmplx.Rect(dsp.Amplitude(-lossDB), degrees*math.Pi/180)})
		}
	}
	if lower := strings.ToLower(string(out)); err != nil || len(rows) != 40 || strings.Contains(lower, "error") || strings.Contains(lower, "warning") {
		t.Fatalf("ngspice: %v\n%s", err, out)
	}
	return rows
}

func netlistOf(t *testing.T, h hybrid.Hybrid, l hybrid.Loop) string {
	t.Helper()
	var netlist strings.Builder
	if err := h.WriteSPICE(&netlist, l, "a title\n.end\nR1 port 0 1 \\\\"); err != nil {
		t.Fatal(err)
	}
	return netlist.String()
}

func sectionOf(name string, km float64) hybrid.Section {
	cable, _ := hybrid.LookUpCable(name)
	return hybrid.Section{Cable: cable.Cable, LengthKm: km}
}

func TestMeasuredEchoAgreesWithNgspice(t *testing.T) {
	port := card()
	// An open line on a matched balance has an echo of 1, which leaves the codec.
	b := measure.NewBench(1)
	reference, codec := b.Connect(port.Terminated(hybrid.Open()), pcmTap, pcmTap), map[float64]complex128{}
	for _, hz := range measure.Range(300, 3400, 100) {
		codec[hz] = reference.Gain(hz, 0).Value
	}
	port.Hybrid.Balance = ohms("900")

	tap, h88, d66 := sectionOf("26awg", 0.6), sectionOf("24awg", 7.3), sectionOf("0.5mm", 5.5)
	tap.BridgedTap = true
	h88.Loading = hybrid.Loading{Coil: ohms("88mH + 9"), SpacingKm: 1.829}
	d66.Loading = hybrid.Loading{Coil: ohms("66mH"), SpacingKm: 1.372}
	loops := map[string][]hybrid.Section{
		"mixed": {sectionOf("0.4mm", 1.2), tap, sectionOf("0.63mm", 2)}, "H88": {h88}, "D66": {d66},
	}
	for _, km := range []float64{0, 1, 3, 6} {
		loops[fmt.Sprint(km, " km")] = []hybrid.Section{sectionOf("0.5mm", km)}
	}
	for name, sections := range loops {
		for _, termination := range []string{"600", "etsi", "open", "short"} {
			t.Run(name+" into "+termination, func(t *testing.T) {
				loop := hybrid.Loop{Sections: sections, Termination: ohms(termination)}
				rig := b.Connect(channel.End{Port: port, Loop: loop}, pcmTap, pcmTap)
				var worstDB, worstDegrees float64
				for _, row := range runSPICE(t, netlistOf(t, port.Hybrid, loop)) {
					miss := hybrid.Reflection(row.ohms, 600) - hybrid.Reflection(loop.InputImpedance(row.hz), 600)
					within(t, fmt.Sprint("the error in reflection at ", row.hz), cmplx.Abs(miss), 0, 1e-3)
					if codec[row.hz] != 0 {
						ratio := rig.Gain(row.hz, 0).Value / codec[row.hz] / row.echo
						worstDB = max(worstDB, math.Abs(dsp.AmplitudeDB(cmplx.Abs(ratio))))
						worstDegrees = max(worstDegrees, math.Abs(cmplx.Phase(ratio))*180/math.Pi)
					}
				}
				t.Logf("within %.3f dB and %.2f degrees", worstDB, worstDegrees)
				within(t, "the worst error in dB", worstDB, 0, 0.1)
				within(t, "the worst error in degrees", worstDegrees, 0, 1)
			})
		}
	}
	if b.Err() != nil {
		t.Fatal(b.Err())
	}
}

// The export places coils and taps with the solver's own code, so this loop is
// spelled out, on ngspice's lossy line: 4 km of H88 with a loaded tap at its end.
func TestCoilsAndTapsStandWhereANetlistPutsThem(t *testing.T) {
	const byHand = `.subckt loop port
O1 port 0 a 0 half
L1 a b 88m
O2 b 0 c 0 whole
L2 c d 88m
O3 d 0 e 0 rest
O4 e 0 f 0 half
L3 f g 88m
O5 g 0 h 0 stub
R1 e 0 600
.ends
`
	path, tap := sectionOf("24awg", 4), sectionOf("24awg", 1.5)
	path.Loading = hybrid.Loading{Coil: ohms("88mH"), SpacingKm: 1.829}
	tap.Loading, tap.BridgedTap = path.Loading, true
	loop := hybrid.Loop{Sections: []hybrid.Section{path, tap}, Termination: ohms("600")}

	models := ""
	for name, km := range map[string]float64{"half": 0.9145, "whole": 1.829, "rest": 1.2565, "stub": 0.5855} {
		models += fmt.Sprintf(".model %s ltra r=170.3 l=0.613m g=0 c=51.57n len=%g\n", name, km)
	}
	netlist := strings.Replace(netlistOf(t, card().Hybrid, hybrid.Loop{}), ".subckt loop ", models+byHand+".subckt unused ", 1)
	for _, row := range runSPICE(t, netlist) {
		within(t, fmt.Sprint("the error in ohms at ", row.hz), cmplx.Abs(row.ohms-loop.InputImpedance(row.hz)), 0, 0.01)
	}
}
