package sweep_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tipring/tipring/scenarios/sweep"
	"gonum.org/v1/gonum/stat"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// run runs a shard, into a file if path is not empty.
func run(t *testing.T, s *sweep.Sweep, shard sweep.Shard, jobs int, path string) (sweep.Summary, []sweep.Trial) {
	t.Helper()
	tally, save := sweep.NewTally(s.Header()), func(sweep.Trial) error { return nil }
	if path != "" {
		file := must(s.Resume(path, shard, tally))
		defer file.Close()
		save = file.Append
	}
	var trials []sweep.Trial
	err := s.Run(t.Context(), shard, jobs, tally, func(trial sweep.Trial) error {
		trials = append(trials, trial)
		return save(trial)
	})
	if err != nil {
		t.Fatal(err)
	}
	return tally.Summary(), trials
}

func gainErrors(trials int, seed uint64) *sweep.Sweep {
	return must(sweep.New(sweep.Spec{
		Scenario: "etsi", Only: []string{"q552.loss.in"}, Trials: trials, Seed: seed,
		Vary: []string{"loop.length_km=0..4", "port.input_gain_error_db=-1..1"},
	}))
}

func Example() {
	s, err := sweep.New(sweep.Spec{
		Scenario: "etsi", Vary: []string{"port.output_gain_error_db=-0.8:0.8:0.4"}, Only: []string{"q552.loss.out"},
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	tally := sweep.NewTally(s.Header())
	err = s.Run(context.Background(), sweep.Whole, 2, tally, func(sweep.Trial) error { return nil })
	fmt.Println(tally.Summary().Share, "of", tally.Len(), err)
	// Output: 0.4 of 5 <nil>
}

// The tolerance is 1 dB wide, and the error spreads over 2.
func TestAYieldWithAKnownAnswer(t *testing.T) {
	s, trials := run(t, gainErrors(1000, 1), sweep.Whole, 2, "")
	if !(s.Low < 0.5 && 0.5 < s.High) || math.Abs(s.High-s.Low-2*1.96*math.Sqrt(0.25/1000)) > 0.001 {
		t.Errorf("yield %+v", s.Yield)
	}
	if first, second := s.Effects[0], s.Effects[1]; first.Input != "port.input_gain_error_db" || first.Share < 0.9 || second.Share > 0.02 || first.Doubtful || !second.Doubtful {
		t.Errorf("effects %+v", s.Effects)
	}
	var margins []float64
	for _, trial := range trials {
		margins = append(margins, trial.Margins[0])
	}
	test := s.Tests[0]
	mean, deviation := stat.MeanStdDev(margins, nil)
	if math.Abs(test.MeanMargin-mean) > 1e-4 || math.Abs(test.Deviation-deviation) > 1e-4 || test.WorstMargin != slices.Min(margins) {
		t.Errorf("got %+v, want a mean of %g and a deviation of %g", test, mean, deviation)
	}
	for i, count := range test.Histogram.Counts {
		from := test.Histogram.From + float64(i)*test.Histogram.Width
		outside := func(m float64) bool { return m < from || m >= from+test.Histogram.Width }
		if want := len(slices.DeleteFunc(slices.Clone(margins), outside)); count != want {
			t.Errorf("the bin from %g holds %d, want %d", from, count, want)
		}
	}
}

func TestJobsAndShardsChangeNothing(t *testing.T) {
	s, dir := gainErrors(60, 1), t.TempDir()
	want, _ := run(t, s, sweep.Whole, 1, "")
	if got, _ := run(t, s, sweep.Whole, 2, ""); !reflect.DeepEqual(got, want) {
		t.Errorf("two jobs give %+v, want %+v", got, want)
	}
	var paths []string
	for i := 6; i >= 0; i-- {
		paths = append(paths, filepath.Join(dir, strconv.Itoa(i)))
		run(t, s, sweep.Shard{Index: i, Count: 7}, 2, paths[6-i])
	}
	if got := must(sweep.Merge(paths)).Summary(); !reflect.DeepEqual(got, want) {
		t.Errorf("seven shards give %+v, want %+v", got, want)
	}

	foreign, cut := filepath.Join(dir, "foreign"), filepath.Join(dir, "cut")
	run(t, gainErrors(60, 2), sweep.Shard{Index: 6, Count: 7}, 1, foreign)
	whole := must(os.ReadFile(paths[1]))
	must(0, os.WriteFile(cut, whole[:len(whole)-5], 0o644))
	_, err := sweep.Merge(append([]string{foreign, cut, paths[2]}, paths[2:]...))
	for _, part := range []string{"foreign is foreign", "its seed is 2", "cut is missing 1 of the 8", "shard 4/7 is repeated", "missing shards 6/7"} {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("%v lacks %q", err, part)
		}
	}
}

func TestResumeAfterAKillAnywhere(t *testing.T) {
	s, path := gainErrors(4, 1), filepath.Join(t.TempDir(), "rows.jsonl")
	want, _ := run(t, s, sweep.Whole, 1, path)
	whole := must(os.ReadFile(path))
	header := slices.Index(whole, '\n') + 1
	for _, length := range []int{0, 40, header - 1, header, header + 1, header + 300, len(whole) - 1, len(whole)} {
		must(0, os.WriteFile(path, whole[:length], 0o644))
		got, ran := run(t, s, sweep.Whole, 1, path)
		kept := max(strings.Count(string(whole[:length]), "\n")-1, 0)
		if !reflect.DeepEqual(got, want) || !slices.Equal(must(os.ReadFile(path)), whole) || len(ran) != 4-kept {
			t.Errorf("cut at %d: ran %d trials", length, len(ran))
		}
	}
}

func TestOtherFilesAreRefusedAndUntouched(t *testing.T) {
	path := filepath.Join(t.TempDir(), "rows.jsonl")
	s := gainErrors(4, 1)
	run(t, gainErrors(4, 2), sweep.Whole, 1, path)
	otherSeed := string(must(os.ReadFile(path)))
	must(0, os.Remove(path))
	run(t, s, sweep.Whole, 1, path)
	ours := string(must(os.ReadFile(path)))
	for text, want := range map[string]string{
		otherSeed + `{"tri`: "another sweep", "my notes": "not the results", "my notes\n": "not the results", "{}\n": "not the results",
		strings.Replace(ours, `"count":1`, `"count":2`, 1):     "holds shard 0/2",
		strings.Replace(ours, `"trial":1`, `"trial":99`, 1):    ":3: not a trial",
		strings.Replace(ours, `"version":1`, `"version":2`, 1): "upgrade",
	} {
		must(0, os.WriteFile(path, []byte(text), 0o644))
		_, err := s.Resume(path, sweep.Whole, sweep.NewTally(s.Header()))
		if err == nil || !strings.Contains(err.Error(), want) || string(must(os.ReadFile(path))) != text {
			t.Errorf("%.30q gave %v, want %q", text, err, want)
		}
	}
}

// The file is from the first release, and must open in every later one.
func TestFormatVersion1Opens(t *testing.T) {
	s := must(sweep.Merge([]string{"testdata/version1.jsonl"})).Summary()
	if s.Trials != 5 || s.Share != 0.4 || s.Tests[0].WorstTrial != 4 {
		t.Errorf("got %+v", s)
	}
}

// drawn returns the values of each trial's settings.
func drawn(t *testing.T, spec sweep.Spec) (values [][]string) {
	spec.Scenario, spec.Only = "etsi", []string{"q552.loss.out"}
	_, trials := run(t, must(sweep.New(spec)), sweep.Whole, 1, "")
	for _, trial := range trials {
		var row []string
		for _, setting := range trial.Settings {
			_, value, _ := strings.Cut(setting, "=")
			row = append(row, value)
		}
		values = append(values, row)
	}
	return values
}

func TestSpreads(t *testing.T) {
	const n = 400
	rows := drawn(t, sweep.Spec{Trials: n, Vary: []string{
		"port.input_level_dbr=gauss:1:0.2", "port.input_lowpass.order=2.4..5.6", "loop.length_km=gauss:0:1",
		"port.balance=10%", "loop.ohms_per_km=gauss:2%", "port.output_level_dbr=+/-0.5",
	}})
	columns := make([][]float64, 8)
	for _, row := range rows {
		var x [8]float64
		must(fmt.Sscanf(strings.Join(row, " "), "%g %g %g %g + %g || %gnF %g %g", &x[3], &x[6], &x[7], &x[0], &x[1], &x[2], &x[4], &x[5]))
		for i := range x {
			columns[i] = append(columns[i], x[i])
		}
	}
	uniform := 1 / math.Sqrt(3)
	for i, want := range [][2]float64{
		{270, 27 * uniform}, {750, 75 * uniform}, {150, 15 * uniform}, {1, 0.2}, {168, 3.36}, {-7, 0.5 * uniform}, {4, math.Sqrt(2.0 / 3)},
		{math.Sqrt(2 / math.Pi), math.Sqrt(1 - 2/math.Pi)}, // no length is negative, which leaves half a Gaussian
	} {
		mean, deviation := stat.MeanStdDev(columns[i], nil)
		if math.Abs(mean-want[0]) > 3.5*want[1]/math.Sqrt(n) || math.Abs(deviation/want[1]-1) > 0.12 {
			t.Errorf("column %d has mean %g and deviation %g, want %v", i, mean, deviation, want)
		}
	}
	if r := stat.Correlation(columns[0], columns[1], nil); math.Abs(r) > 3.5/math.Sqrt(n) {
		t.Errorf("two components move together: r = %g", r)
	}
}

func TestGridsListsAndLoops(t *testing.T) {
	grid := drawn(t, sweep.Spec{Vary: []string{"loop.length_km=0:0.2:0.1", "port.law=grid:a,mu"}})
	if got := fmt.Sprint(grid); got != "[[0 a] [0.1 a] [0.2 a] [0 mu] [0.1 mu] [0.2 mu]]" {
		t.Errorf("the grid is %s", got)
	}
	loops := filepath.Join(t.TempDir(), "loops.csv")
	must(0, os.WriteFile(loops, []byte("length_km,weight\n1,3\n5,1\n"), 0o644))
	counts := map[string]float64{}
	for _, row := range drawn(t, sweep.Spec{Trials: 400, Loops: loops, Vary: []string{"loop.termination=600,etsi"}}) {
		counts[row[1]]++
		counts[row[2]]++
	}
	if math.Abs(counts["1"]-300) > 30 || math.Abs(counts["600"]-200) > 35 || len(counts) != 4 {
		t.Errorf("drew %v", counts)
	}
}

func TestPopulationObjectives(t *testing.T) {
	// 600 Ω against 900 and 1800 loses 14 and 6 dB.
	s, _ := run(t, must(sweep.New(sweep.Spec{
		Scenario: "c21", Settings: []string{"loop.length_km=0"}, Vary: []string{"loop.termination=grid:900,1800"}, Only: []string{"g122.echo"},
	})), sweep.Whole, 1, "")
	if p := s.Populations[0]; math.Abs(p.MeanDB-17) > 0.15 || math.Abs(p.DeviationDB-5.63) > 0.05 || p.Objective.MeanDB != 15 || p.Pass {
		t.Errorf("got %+v", p)
	}
}

func TestBadSpecs(t *testing.T) {
	for vary, want := range map[string]string{
		"port.balance": "KEY=SPREAD", "port.balnce=5%": "did you mean port.balance", "loop.length_km=-1..2": "from 0 to 100",
		"port.input_gain_error_db=5%": "varies nothing", "port.law=5%": "not a number", "port.balance=150%": "under 100%",
		"loop.length_km=wide": "cannot read", "port.law=a,b": "use one of", "loop.length_km=0:1:0": "cannot read", "port=5%": "is a table",
		"loop.length_km=0:4:2": "multiple", "port.balance=1,5%": "with a point", "loop.length_km=1,2..5": "with a point",
		"port.part.R1=1M..2M": "write 1Meg for mega", "port.input_level_dbr=0..4dB": "own unit", "loop.length_km=0...4": "cannot read", "port.input_lowpass.order=3.2..3.9": "holds none",
	} {
		if _, err := sweep.New(sweep.Spec{Scenario: "etsi", Vary: []string{vary}, Trials: 10}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", vary, err, want)
		}
	}
	if _, err := sweep.New(sweep.Spec{Scenario: "etsi", Trials: sweep.MaxTrials + 1}); err == nil {
		t.Error("too many trials were accepted")
	}
}

func TestChanceBlamesNoInput(t *testing.T) {
	random, blamed, highest := rand.New(rand.NewPCG(1, 2)), 0, 0.0
	for range 200 {
		tally := sweep.NewTally(sweep.Header{Scenario: "etsi", Trials: 20, Inputs: make([]string, 30), Tests: []sweep.TestInfo{{ID: "q552.tbrl"}}})
		for number := range 20 {
			trial := sweep.Trial{Number: number, Margins: []float64{random.NormFloat64()}, Values: []float64{0}}
			for range 30 {
				trial.Octiles = append(trial.Octiles, random.IntN(8))
			}
			tally.Add(trial)
		}
		effects := tally.Summary().Effects
		if highest = max(highest, effects[0].Share); slices.ContainsFunc(effects, func(e sweep.Effect) bool { return !e.Doubtful }) {
			blamed++
		}
	}
	// One sweep in a hundred may.
	if blamed > 6 || highest < 0.5 {
		t.Errorf("%d of 200 blame an input; the highest share is %.2f", blamed, highest)
	}
}
