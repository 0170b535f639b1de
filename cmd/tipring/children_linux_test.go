package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for tries := 0; !holds(); tries++ {
		if time.Sleep(10 * time.Millisecond); tries == 3000 {
			t.Fatal(what)
		}
	}
}

// signalOnceStarted sends tipring a signal once its child has written a pid, and waits for that to be gone.
func signalOnceStarted(t *testing.T, cmd *exec.Cmd, pidFile string, signal syscall.Signal) {
	t.Helper()
	must(t, cmd.Start())
	var pid []byte
	await(t, "it never started", func() bool { pid, _ = os.ReadFile(pidFile); return len(pid) > 0 })
	must(t, cmd.Process.Signal(signal))
	_ = cmd.Wait() // which reports the signal
	await(t, "it outlives "+signal.String(), func() bool {
		stat, err := os.ReadFile("/proc/" + strings.TrimSpace(string(pid)) + "/stat")
		return err != nil || strings.Contains(string(stat), ") Z")
	})
}

func TestNgspiceAndItsFolderEndWithTipring(t *testing.T) {
	t.Parallel()
	tools, folders := t.TempDir(), t.TempDir()
	card, pidFile := filepath.Join(tools, "card.cir"), filepath.Join(tools, "pid")
	must(t, os.WriteFile(card, []byte("* card\nR1 dac tip 600\nR2 ring 0 1\nQ1 adc tip adc q\n.model q NPN\n"), 0o600))
	must(t, os.WriteFile(filepath.Join(tools, "ngspice"), []byte("#!/bin/sh\necho $$ > "+pidFile+"\nexec sleep 100\n"), 0o700))
	// What SIGKILL leaves, the next run clears.
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGINT} {
		cmd := exec.CommandContext(t.Context(), "tipring", "test", card)
		cmd.Env = append(os.Environ(), "TMPDIR="+folders, "PATH="+tools+":"+os.Getenv("PATH"))
		signalOnceStarted(t, cmd, pidFile, signal)
		if left, _ := os.ReadDir(folders); signal != syscall.SIGKILL && (len(left) > 0 || cmd.ProcessState.ExitCode() != 2) {
			t.Errorf("%v gives %v, and leaves %v", signal, cmd.ProcessState, left)
		}
		must(t, os.Remove(pidFile))
	}
}

func TestACancellerEndsWithTipring(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGQUIT, syscall.SIGKILL} {
		pidFile := filepath.Join(t.TempDir(), "pid")
		cmd := exec.CommandContext(t.Context(), "tipring", "test", "--only", "g168", "--canceller", `sh -c 'echo $$ > "$0"; exec sleep 100' `+pidFile)
		signalOnceStarted(t, cmd, pidFile, signal)
	}
}
