package main

import (
	"bytes"
	"context"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// process is tipring between real pipes.
type process struct {
	*exec.Cmd
	stdin  io.WriteCloser
	stdout io.ReadCloser
	stderr bytes.Buffer
}

// command prepares tipring with arguments that hold no spaces. If it hangs, it
// is killed.
func command(t *testing.T, arguments string) *process {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	p := &process{Cmd: exec.CommandContext(ctx, "tipring", strings.Fields(arguments)...)}
	p.Stderr = &p.stderr
	return p
}

func start(t *testing.T, arguments string) *process {
	t.Helper()
	p := command(t, arguments)
	var err error
	p.stdin, err = p.StdinPipe()
	must(t, err)
	p.stdout, err = p.StdoutPipe()
	must(t, err)
	must(t, p.Start())
	return p
}

// expect waits for the end, and returns what was said on standard error.
func (p *process) expect(t *testing.T, status int) string {
	t.Helper()
	if err := p.Wait(); p.ProcessState.ExitCode() != status {
		t.Fatalf("%v: %v, want status %d\n%s", p.Args, err, status, &p.stderr)
	}
	return p.stderr.String()
}

func succeed(t *testing.T, arguments string) {
	t.Helper()
	start(t, arguments).expect(t, 0)
}

func contents(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
