package main

import (
	"encoding/json"
	"os/exec"
	"testing"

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
