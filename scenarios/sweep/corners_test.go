package sweep_test

import (
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/sweep"
)

// partsOf returns a trial's last value of each part.
func partsOf(t sweep.Trial) map[string]float64 {
	values := map[string]float64{}
	for _, setting := range t.Settings {
		name, value, _ := strings.Cut(strings.TrimPrefix(setting, "port.part."), "=")
		values[name] = must(netlist.ParseValue(value))
	}
	return values
}

func TestWindingsAreDrawnTogetherOrWarnedOf(t *testing.T) {
	spec := sweep.Spec{Scenario: "transformer", Only: []string{"q552.loss.out"}, Trials: 12}
	for _, vary := range []string{"port.part.L*=20%", "port.part.Lp=20%", "port.part.Lt,port.part.Lr=together:20%"} {
		spec.Vary = []string{vary}
		if warnings := must(sweep.New(spec)).Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0], "one core") {
			t.Errorf("%s: %q", vary, warnings)
		}
	}
	spec.Vary = []string{"port.part.L*=together:20%", "port.part.Rh?=together:gauss:2%", "port.part.Rh?=0.1%"}
	s := must(sweep.New(spec))
	if len(s.Warnings()) > 0 || !slices.Equal(s.Header().Inputs, []string{"port.part.L* (together)", "port.part.Rh? (together)", "port.part.Rh1", "port.part.Rh2"}) {
		t.Errorf("%q of %q", s.Warnings(), s.Header().Inputs)
	}
	_, trials := run(t, s, sweep.Whole, 2, "")
	var inductance, array, mismatch float64
	for _, trial := range trials {
		v := partsOf(trial)
		if math.Abs(v["Lp"]/v["Lt"]-4) > 1e-4 || v["Lt"] != v["Lr"] {
			t.Errorf("the windings are %v", trial.Settings)
		}
		inductance, array = max(inductance, math.Abs(v["Lp"]/1.6-1)), max(array, math.Abs(v["Rh1"]/49.9e3-1))
		mismatch = max(mismatch, math.Abs(v["Rh2"]/v["Rh1"]/(105/49.9)-1))
	}
	if inductance < 0.1 || inductance > 0.2 || array < 0.01 || mismatch < 2e-4 || mismatch > 2.1e-3 {
		t.Errorf("the windings move by %g and the array by %g, with a mismatch of %g", inductance, array, mismatch)
	}
}

func TestATrialIsItsWorstCornerAndShardsAgree(t *testing.T) {
	spec := sweep.Spec{Scenario: "electronic", Vary: []string{"port.part.Cb=20%"}, Only: []string{"q552.tbrl"}, Trials: 8}
	alone := map[string]sweep.Summary{}
	for _, market := range []string{"etsi", "bt"} {
		own := spec
		own.Settings = []string{"port.nominal_impedance=" + market, "test.return_loss_limits=" + market}
		alone[market], _ = run(t, must(sweep.New(own)), sweep.Whole, 2, "")
	}
	spec.Corners = scenarios.CornerSpec{Markets: []string{"etsi", "bt"}}
	s := must(sweep.New(spec))
	whole, _ := run(t, s, sweep.Whole, 2, "")
	for _, c := range whole.Corners {
		if c.Share != alone[c.Name].Share || c.Tests["q552.tbrl"] != c.Share {
			t.Errorf("%s yields %g, and alone %g", c.Name, c.Share, alone[c.Name].Share)
		}
	}
	if bt := alone["bt"]; len(whole.Corners) != 2 || bt.Share == 1 || whole.Tests[0].WorstMargin != bt.Tests[0].WorstMargin || !strings.Contains(whole.WorstCommand, "--markets etsi,bt") {
		t.Errorf("%+v", whole)
	}
	paths := []string{filepath.Join(t.TempDir(), "0"), filepath.Join(t.TempDir(), "1")}
	for i, path := range paths {
		run(t, s, sweep.Shard{Index: i, Count: 2}, 1, path)
	}
	if merged := must(sweep.Merge(paths)).Summary(); !reflect.DeepEqual(merged, whole) {
		t.Errorf("merged, it is %+v", merged)
	}
	spec.Corners.Markets = spec.Corners.Markets[:1]
	other := must(sweep.New(spec))
	if _, err := other.Resume(paths[0], sweep.Shard{Count: 2}, sweep.NewTally(other.Header())); !strings.Contains(fmt.Sprint(err), "its corners are") {
		t.Error(err)
	}
}

// The part to tighten is the one whose tolerance, taken away, most lifts the worst margins on samples.
func TestAboutANullTheComputedBlameIsBorneOut(t *testing.T) {
	vary := []string{"port.part.Ra1=1%", "port.part.Ra2=1%", "port.part.Ca=1%", "port.part.Rb1=1%", "port.part.Rb2=1%", "port.part.Cb=4%", "port.part.Rd4=1%"}
	summary := func(vary []string) sweep.Summary {
		s, _ := run(t, must(sweep.New(sweep.Spec{Scenario: "electronic", Vary: vary, Only: []string{"q552.tbrl"}, Trials: 20})), sweep.Whole, 2, "")
		return s
	}
	all := summary(vary)
	if first := all.Effects[0]; first.Input != "port.part.Cb" || !first.Computed || first.Doubtful {
		t.Errorf("%+v", all.Effects)
	}
	if blamed, other := summary(slices.Delete(slices.Clone(vary), 5, 6)), summary(vary[1:]); blamed.Tests[0].MeanMargin < other.Tests[0].MeanMargin+1 {
		t.Errorf("without Cb's, the mean margin is %.2f dB, and without Ra1's %.2f", blamed.Tests[0].MeanMargin, other.Tests[0].MeanMargin)
	}
}

func TestATestThatCannotBeMadeFailsItsTrials(t *testing.T) {
	h := sweep.Header{Trials: 2, Scenario: "card", Tests: []sweep.TestInfo{{ID: "a"}, {ID: "b"}}}
	tally := sweep.NewTally(h)
	tally.Add(sweep.Trial{Number: 0, Pass: true, Margins: []float64{1, 1}, Values: []float64{1, 1}})
	tally.Add(sweep.Trial{Number: 1, Margins: []float64{1, 0}, Values: []float64{1, 0}, Unmeasured: []string{"b"}, NotShown: []scenarios.Unshown{{ID: "b", Why: "it rings"}}})
	if s := tally.Summary(); s.Share != 0.5 || s.Tests[1].Share != 0.5 || s.Critical != "b" || s.WorstTrial != 1 || s.NotShown[0].Why != "it rings" {
		t.Errorf("%+v", s)
	}
}
