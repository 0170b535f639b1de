//go:build unix

package main

import (
	"bufio"
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestCtrlCPrintsTheBestSoFarAndWritesNothing(t *testing.T) {
	written := filepath.Join(t.TempDir(), "tuned.cir")
	cmd := exec.CommandContext(t.Context(), "tipring", "tune", repository+"/scenarios/builtin/sketch.cir", "--free", "port.part.Rb*,port.part.Cb*",
		"--only", "q552.tbrl", "--vary", "port.part.C*=5%", "--trials", "100000", "--write", written)
	var stdout bytes.Buffer
	cmd.Stdout = &stdout
	stderr, err := cmd.StderrPipe()
	must(t, err)
	must(t, cmd.Start())
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		if strings.Contains(lines.Text(), "searching; the best so far") {
			must(t, cmd.Process.Signal(os.Interrupt))
		}
	}
	_ = cmd.Wait() // its status is checked
	left, _ := os.ReadDir(filepath.Dir(written))
	if text := stdout.String(); cmd.ProcessState.ExitCode() != 2 || !strings.HasPrefix(text, "INTERRUPTED") || !strings.Contains(text, "--set port.part.Cb2=") || len(left) > 0 {
		t.Errorf("%v, and left %v:\n%s", cmd.ProcessState, left, text)
	}
}
