package bench

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// onOneCore builds tipring, and returns what makes a command of it that has one processor.
func onOneCore(b *testing.B) func(arguments ...string) *exec.Cmd {
	program := filepath.Join(b.TempDir(), "tipring.exe")
	if out, err := exec.CommandContext(b.Context(), "go", "build", "-o", program, "../cmd/tipring").CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, out)
	}
	return func(arguments ...string) *exec.Cmd {
		cmd := exec.CommandContext(b.Context(), program, arguments...)
		cmd.Env = append(os.Environ(), "GOMAXPROCS=1")
		return cmd
	}
}
