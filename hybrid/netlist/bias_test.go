package netlist

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/tipring/tipring/internal/child"
	"github.com/tipring/tipring/internal/needs"
)

// A load whose current falls again past 1 V leaves three steady states on 5 V. Rising supplies stop at the lowest.
const threeStates = wires + `Rt tip ring 600
Vcc vcc 0 5
R1 vcc a 1k
C1 a 0 1n
Bload a 0 I=pwl(v(a), 0,0, 1,5m, 2,1m, 4,0.2m, 6,5m)
Eread o 0 a 0 1
`

func TestTheBiasIsWhereRisingSuppliesLeaveIt(t *testing.T) {
	bothSolvers(t, func(t *testing.T, extra string) {
		amplifiers, err := mustCircuit(t, threeStates+extra, Options{}).Amplifiers()
		if err != nil || amplifiers[1].Part != "Eread" || math.Abs(amplifiers[1].BiasVolts-5.0/6) > 1e-4 {
			t.Errorf("%+v, %v", amplifiers, err)
		}
	})
}

func TestAnAmplifierAgainstARailIsNamed(t *testing.T) {
	const follower = wires + "Rt tip ring 600\nVcc vcc 0 5\nVin in 0 %g\nXU1 in o vcc 0 o level2\n"
	for volts, railed := range map[float64]bool{2.5: false, 6: true, 0: true} {
		warnings := fmt.Sprint(mustCircuit(t, fmt.Sprintf(follower, volts), Options{}).Warnings())
		if strings.Contains(warnings, "XU1 is against a rail") != railed {
			t.Errorf("at %g V: %s", volts, warnings)
		}
	}
}

// fakeNgspice puts a script first on the path.
func fakeNgspice(t *testing.T, script string) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("it needs a shell")
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "ngspice"), []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
}

func TestNgspicesOwnFailureIsReportedAsThat(t *testing.T) {
	for script, want := range map[string]string{
		"kill -KILL $$": "signal: killed", "kill -SEGV $$": "segmentation fault", "exit 0": "neither an answer nor a reason",
		"echo 'out.raw: No space left on device'; exit 1": "disk is full",
	} {
		fakeNgspice(t, script)
		folders := t.TempDir()
		t.Setenv("TMPDIR", folders)
		_, err := circuit(wires+"R1 tip ring 600\n"+idle, Options{})
		if left, _ := os.ReadDir(folders); !errors.Is(err, child.ErrFailed) || !matches(want, fmt.Sprint(err)) || len(left) > 0 {
			t.Errorf("%s: %v, and left %v", script, err, left)
		}
	}
}

func TestAPassivePartStartsNoNgspiceWhileTheBiasHolds(t *testing.T) {
	log := filepath.Join(t.TempDir(), "runs")
	fakeNgspice(t, fmt.Sprintf(`echo >> %q; exec %q "$@"`, log, needs.Program(t, "ngspice", "ngspice")))
	n, err := Parse("card.cir", fmt.Sprintf(noisyStage, "NPN(bf=200)"))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		part  string
		value float64
		runs  int
	}{{"Rt", 900, 2}, {"C1", 2e-6, 2}, {"Rd", 20e3, 2}, {"R2", 16e3, 4}} {
		_, err := n.Circuit(Options{Values: map[string]float64{c.part: c.value}})
		if runs, _ := os.ReadFile(log); err != nil || len(runs) != c.runs {
			t.Errorf("after %s, %d runs: %v", c.part, len(runs), err)
		}
	}
}
