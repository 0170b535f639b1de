// Package ngspice puts to the program of that name the questions that the built-in solver
// cannot answer: the bias of transistors, their small signals there, and the answer to a loud tone.
package ngspice

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
	"github.com/tipring/tipring/internal/child"
)

// TimeLimit is for one run.
const TimeLimit = 30 * time.Second

// ErrAbsent is wrapped by the error of a question that needs ngspice, where that is not installed.
var ErrAbsent = errors.New("needs ngspice")

// job is one run of ngspice.
type job struct {
	*flat.Writer
	port *flat.Port
	what string // as in "finding the bias"
	// enough, if it is set, sees the first plot as it grows, and may end the run.
	enough func(plot) bool
}

func newJob(p *flat.Port, what string) *job { return &job{Writer: p.NewWriter(), port: p, what: what} }

// outcome is what a run that ended in order has left.
type outcome struct {
	plots []plot
	remarks
	timedOut bool
}

// run fails only if ngspice itself did. Whether it had an answer shows in the plots.
func (j *job) run(ctx context.Context) (o outcome, err error) {
	program, err := exec.LookPath("ngspice")
	if err != nil {
		cause := Cause(j.port)
		return o, cause.Errorf("%s: %w for %s; install that (on Debian, apt install ngspice), or use a simpler model", cause.Name, ErrAbsent, j.what)
	}
	err = child.InFolder(ctx, "ngspice is "+j.what, func(ctx context.Context, dir string) error {
		raw := filepath.Join(dir, "out.raw")
		if err := os.WriteFile(filepath.Join(dir, "port.cir"), []byte("port\n"+j.String()+".end\n"), 0o600); err != nil {
			return j.failed(err.Error())
		}
		limited, stop := context.WithTimeout(ctx, TimeLimit)
		defer stop()
		var said bytes.Buffer
		cmd := exec.CommandContext(limited, program, "--no-spiceinit", "--batch", "--rawfile", "out.raw", "port.cir")
		cmd.Dir, cmd.Env, cmd.WaitDelay = dir, append(os.Environ(), "LC_ALL=C", "OMP_NUM_THREADS=1", "SPICE_ASCIIRAWFILE=0"), time.Second
		cmd.Stdout, cmd.Stderr = &said, &said
		ended := make(chan error, 1)
		go func() { ended <- child.RunAlone(cmd) }()
		satisfied, exit := j.watch(raw, ended, stop)
		file, _ := os.ReadFile(raw) // there is none if the netlist was refused
		o = outcome{readPlots(file), remarks{said.String(), j.port, j.Models}, errors.Is(limited.Err(), context.DeadlineExceeded)}
		if ctx.Err() != nil || satisfied || o.timedOut {
			return ctx.Err()
		}
		return j.mishap(exit, o)
	})
	return o, err
}

// watch waits for ngspice to end, and stops it once its answer is enough.
func (j *job) watch(raw string, ended <-chan error, stop func()) (satisfied bool, exit error) {
	if j.enough == nil {
		return false, <-ended
	}
	for pause := 4 * time.Millisecond; ; pause += pause / 8 {
		select {
		case exit = <-ended:
			return false, exit
		case <-time.After(pause):
		}
		file, _ := os.ReadFile(raw)
		if plots := readPlots(file); len(plots) > 0 && j.enough(plots[0]) {
			stop()
			return true, <-ended
		}
	}
}

// mishap tells an end that the circuit does not explain.
func (j *job) mishap(exit error, o outcome) error {
	status, exited := errors.AsType[*exec.ExitError](exit)
	switch {
	case strings.Contains(o.text, "No space left"), slices.ContainsFunc(o.plots, func(p plot) bool { return p.cutShort }) && exit == nil:
		return j.failed("its answer could not be written, as when a disk is full")
	case exit != nil && (!exited || !status.Exited()):
		return j.failed(exit.Error())
	case len(o.plots) == 0 && !complaint.MatchString(o.text):
		return j.failed(fmt.Sprintf("it gave neither an answer nor a reason (%v)", cmp.Or(exit, errors.New("exit status 0"))))
	}
	return nil
}

func (j *job) failed(how string) error {
	return fmt.Errorf("ngspice %w %s: %s; see that it runs, and has memory and disk, then try again", child.ErrFailed, j.what, how)
}

// Cause returns the element for whose sake ngspice is most likely run.
func Cause(p *flat.Port) *flat.Element {
	for _, is := range []func(*flat.Element) bool{
		(*flat.Element).Foreign, func(e *flat.Element) bool { return e.Switch }, func(e *flat.Element) bool { return !e.Linear() },
	} {
		if i := slices.IndexFunc(p.Elements, is); i >= 0 {
			return p.Elements[i]
		}
	}
	return p.Elements[0]
}
