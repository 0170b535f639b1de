package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// mockSbatch saves the script and arguments of the job that it is given.
const mockSbatch = `#!/bin/bash
while [[ $1 == --* ]]; do shift; done
printf '%q ' "$@" >submitted
`

func TestTheSlurmMergeFailsOnAnotherSweepsFolder(t *testing.T) {
	dir := t.TempDir()
	script, err := filepath.Abs("../../contrib/slurm/sweep.sbatch")
	must(t, err)
	t.Chdir(dir)
	must(t, os.WriteFile("sbatch", []byte(mockSbatch), 0o755))
	job := func(environment string, arguments ...string) (string, error) {
		cmd := exec.Command("bash", arguments...)
		cmd.Env = append(strings.Fields(environment), "PATH="+dir+":"+os.Getenv("PATH"))
		log, err := cmd.CombinedOutput()
		return string(log), err
	}
	for array, c := range []struct {
		seed   string
		merges bool
	}{{"1", true}, {"2", false}, {"nonsense", false}, {"1", true}} {
		for task := range 2 {
			log, err := job(fmt.Sprintf("SLURM_ARRAY_JOB_ID=%d SLURM_ARRAY_TASK_ID=%d SLURM_JOB_PARTITION=test "+
				"SLURM_ARRAY_TASK_MIN=0 SLURM_ARRAY_TASK_MAX=1 SLURM_ARRAY_TASK_COUNT=2", array, task),
				script, "the results", "--only", "q552.loss.in", "--trials", "4", "--seed", c.seed)
			if (err == nil) != c.merges {
				t.Errorf("seed %s: the task gave %v: %s", c.seed, err, log)
			}
		}
		log, err := job("TIPRING_MERGE=1 SLURM_JOB_ID=99", "submitted")
		_, noSummary := os.Stat("the results/summary.json")
		if (err == nil) != c.merges || (noSummary == nil) != c.merges || strings.Contains(log, "another sweep") == c.merges {
			t.Errorf("seed %s: the merge gave %v, and its summary %v: %s", c.seed, err, noSummary, log)
		}
	}
}
