package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/internal/needs"
	"github.com/tipring/tipring/scenarios/sweep"
)

func TestTheWorstTrialRepeatsExactly(t *testing.T) {
	sh := needs.Program(t, "sh", "dash")
	// The exit status is 1, and the JSON says why.
	out, _ := exec.Command("tipring", "sweep", "usa", "--set", "description=it's $(odd); `text`", "--vary", "port.balance=40%",
		"--only", "q552.tbrl", "--trials", "12", "--json").Output()
	var summary sweep.Summary
	must(t, json.Unmarshal(out, &summary))

	out, _ = exec.Command(sh, "-c", summary.WorstCommand+" --json").Output()
	var suite report.Suite
	must(t, json.Unmarshal(out, &suite))
	if got, want := *suite.Tests[0].Margin, summary.Tests[0].WorstMargin; got != want {
		t.Errorf("%s has a margin of %v, want %v", summary.WorstCommand, got, want)
	}
}

// halfPass is a sweep in which half of the trials fail.
const halfPass = "sweep --vary port.input_gain_error_db=-1..1 --only q552.loss.in --min-yield 0"

func printed(t *testing.T, arguments string) (stdout, stderr string) {
	t.Helper()
	p := command(t, arguments)
	out, err := p.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", arguments, err, &p.stderr)
	}
	return string(out), p.stderr.String()
}

// The command is that of docs/sweeps.md.
func TestShardsUnderGNUParallel(t *testing.T) {
	parallel := needs.Program(t, "parallel", "parallel")
	t.Chdir(t.TempDir())
	t.Setenv("PARALLEL_HOME", t.TempDir())
	t.Setenv("PARALLEL", "")
	const arguments = halfPass + " --trials 50"
	want, _ := printed(t, arguments+" --json")

	line := "-q tipring " + arguments + " --jobs 1 --shard {}/4 --out shard-{}.jsonl ::: 0 1 2 3"
	if out, err := exec.CommandContext(t.Context(), parallel, strings.Fields(line)...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	shards, err := filepath.Glob("shard-*.jsonl")
	must(t, err)
	if got, _ := printed(t, "merge --json --min-yield 0 "+strings.Join(shards, " ")); got != want || len(shards) != 4 {
		t.Errorf("%v give\n%s\nwant\n%s", shards, got, want)
	}
}

func TestAKilledSweepResumes(t *testing.T) {
	t.Chdir(t.TempDir())
	const trials = 1000
	arguments := fmt.Sprintf("%s --json --trials %d", halfPass, trials)
	saving := arguments + " --out rows.jsonl"
	saved := func() int {
		data, _ := os.ReadFile("rows.jsonl") // it is absent at first
		return bytes.Count(data, []byte("\n")) - 1
	}
	p := start(t, saving+" --jobs 1")
	for deadline := time.Now().Add(time.Minute); saved() < 5 && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	must(t, p.Process.Kill())
	kept := 0
	if err := p.Wait(); err != nil {
		kept = saved()
	}
	if kept < 5 || kept == trials {
		t.Fatalf("the kill did not fall within the sweep\n%s", &p.stderr)
	}

	want, _ := printed(t, arguments)
	got, said := printed(t, saving)
	if got != want {
		t.Errorf("resumed, it gives\n%s\nwant\n%s", got, want)
	}
	if !strings.Contains(said, fmt.Sprintf("resuming with %d of %d", kept, trials)) || saved() != trials {
		t.Errorf("it kept %d trials, said %q and now has %d", kept, said, saved())
	}
}
