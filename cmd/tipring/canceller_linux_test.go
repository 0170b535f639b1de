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

func TestACancellerEndsWithTipring(t *testing.T) {
	t.Parallel()
	await := func(what string, holds func() bool) {
		for tries := 0; !holds(); tries++ {
			if time.Sleep(10 * time.Millisecond); tries == 3000 {
				t.Fatal(what)
			}
		}
	}
	for _, signal := range []syscall.Signal{syscall.SIGQUIT, syscall.SIGKILL} {
		pidFile := filepath.Join(t.TempDir(), "pid")
		cmd := exec.CommandContext(t.Context(), "tipring", "test", "--only", "g168", "--canceller", `sh -c 'echo $$ > "$0"; exec sleep 100' `+pidFile)
		must(t, cmd.Start())
		var pid []byte
		await("it never started", func() bool { pid, _ = os.ReadFile(pidFile); return len(pid) > 0 })
		must(t, cmd.Process.Signal(signal))
		_ = cmd.Wait() // which reports the signal
		await("it outlives "+signal.String(), func() bool {
			stat, err := os.ReadFile("/proc/" + strings.TrimSpace(string(pid)) + "/stat")
			return err != nil || strings.Contains(string(stat), ") Z")
		})
	}
}
