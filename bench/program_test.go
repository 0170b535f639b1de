package bench

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/tipring/tipring/internal/needs"
)

// build returns the command as a commit has it, or as this tree does if that is "".
func build(b *testing.B, commit string) (program string) {
	dir := b.TempDir()
	program = filepath.Join(dir, "tipring.exe")
	cmd := exec.CommandContext(b.Context(), "go", "build", "-o", program, "../cmd/tipring")
	if commit != "" {
		if err := exec.CommandContext(b.Context(), needs.Program(b, "git", "git"), "cat-file", "-e", commit).Run(); err != nil {
			b.Skipf("needs a clone that holds %s", commit)
		}
		const script = `git -C .. archive "$1" | tar -x -C "$2" && go build -C "$2" -o "$3" ./cmd/tipring`
		cmd = exec.CommandContext(b.Context(), needs.Program(b, "bash", "bash"), "-c", script, "-", commit, dir, program)
	}
	if out, err := cmd.CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	return program
}

// processorSeconds runs a command that must pass. Its children's time counts too.
func processorSeconds(b *testing.B, program string, arguments ...string) float64 {
	cmd := exec.CommandContext(b.Context(), program, arguments...)
	if out, err := cmd.CombinedOutput(); err != nil {
		b.Fatalf("%v: %v\n%s", arguments, err, out)
	}
	return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
}

// onOneCore builds tipring, and returns what makes a command of it that has one processor.
func onOneCore(b *testing.B) func(arguments ...string) *exec.Cmd {
	program := build(b, "")
	return func(arguments ...string) *exec.Cmd {
		cmd := exec.CommandContext(b.Context(), program, arguments...)
		cmd.Env = append(os.Environ(), "GOMAXPROCS=1")
		return cmd
	}
}
