package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// logInterval is how often progress goes to a log, where a bar would be litter.
const logInterval = 10 * time.Second

// progress shows how far a sweep is, and the time left, on standard error.
type progress struct {
	w                  io.Writer
	bar                *progressbar.ProgressBar // nil unless w is a terminal
	what               string                   // it counts
	first, done, total int
	started, logged    time.Time
}

func newProgress(cmd *cobra.Command, done, total int) *progress {
	return newProgressOf(cmd, "trials", done, total)
}

func newProgressOf(cmd *cobra.Command, what string, done, total int) *progress {
	p := &progress{what: what, w: cmd.ErrOrStderr(), first: done, done: done, total: total, started: time.Now(), logged: time.Now()}
	if done > 0 {
		fmt.Fprintf(p.w, "tipring: resuming with %d of %d %s done\n", done, total, what)
	}
	if term.IsTerminal(int(os.Stderr.Fd())) && done < total {
		p.bar = progressbar.NewOptions(total-done, progressbar.OptionSetWriter(p.w), progressbar.OptionSetDescription(what),
			progressbar.OptionShowCount(), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(),
			progressbar.OptionSetRenderBlankState(true))
	}
	return p
}

func (p *progress) step() {
	p.done++
	switch {
	case p.bar != nil:
		_ = p.bar.Add(1) // a bar that cannot be drawn is no reason to stop
	case time.Since(p.logged) >= logInterval:
		p.logged = time.Now()
		left := time.Since(p.started) / time.Duration(p.done-p.first) * time.Duration(p.total-p.done)
		fmt.Fprintf(p.w, "tipring: %d of %d %s, %v left\n", p.done, p.total, p.what, left.Round(time.Second))
	}
}

func (p *progress) finish() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
