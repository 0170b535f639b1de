//go:build unix

package program

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tipring/tipring/measure/g168"
)

const frames = 200_000 // more than a pipe holds

func run(ctx context.Context, command string, patience time.Duration) ([]float32, error) {
	c, err := New(command, patience)
	if err != nil {
		return nil, err
	}
	sin := make([]float32, frames)
	sin[0] = -0.5
	return c.Subject(ctx)(make([]float32, frames), sin, make([]g168.Flags, frames))
}

func TestAProgramThatHoldsAllItsInput(t *testing.T) {
	held := filepath.Join(t.TempDir(), "held")
	sout, err := run(t.Context(), `sh -c 'cat > "$0"; head -c 400000 "$0"' `+held, time.Minute)
	if err != nil || len(sout) != frames || sout[1] != -0.5 {
		t.Fatal(err, len(sout))
	}
}

func TestProgramsThatGoWrong(t *testing.T) {
	for command, want := range map[string]string{
		`sh -c 'echo "bad tap" >&2; exit 3'`: "exit status 3) after 0 of 200000 samples. Its standard error ends: bad tap",
		`sh -c 'kill -SEGV $$'`:              "segmentation fault",
		"head -c 100":                        "wrote 50 samples for 200000 frames",
		"cat":                                "wrote more than one sample",
		"yes":                                "wrote more than one sample",
		"no-such-canceller":                  "is not a program",
		"cat 'open":                          "close its quotes",
		" ":                                  "name a program",
		"echo $HOME ; true":                  "wrote 6 samples", // no shell reads it
	} {
		if _, err := run(t.Context(), command, time.Minute); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v; want %q", command, err, want)
		}
	}
}

func TestNothingIsLeftRunning(t *testing.T) {
	for _, c := range []struct {
		then, want string
		interrupt  bool
	}{{"echo waiting >&2; wait", "stalled for 1 s", false}, {"exit 1", "failed", false}, {"wait", context.Canceled.Error(), true}} {
		pidFile := filepath.Join(t.TempDir(), "pid")
		ctx, cancel := context.WithCancel(t.Context())
		pid := make(chan int)
		go func() {
			for {
				text, _ := os.ReadFile(pidFile)
				if n, err := strconv.Atoi(strings.TrimSpace(string(text))); err == nil {
					if c.interrupt {
						cancel()
					}
					pid <- n
					return
				}
				time.Sleep(time.Millisecond)
			}
		}()
		_, err := run(ctx, `sh -c 'sleep 600 & echo $! > "$0"; `+c.then+`' `+pidFile, time.Second)
		if cancel(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v", c.then, err)
		}
		child := <-pid
		for tries := 0; running(child); tries++ {
			if time.Sleep(10 * time.Millisecond); tries == 1000 {
				t.Fatalf("%s: its child lives on", c.then)
			}
		}
	}
}

// running is false of a zombie, which a container's first process may never reap.
func running(pid int) bool {
	stat, _ := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
	return !errors.Is(syscall.Kill(pid, 0), syscall.ESRCH) && !strings.Contains(string(stat), ") Z")
}
