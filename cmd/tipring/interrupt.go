package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/tipring/tipring/internal/child"
	"github.com/tipring/tipring/internal/outfile"
)

// gracePeriod is how long a command has to stop by itself. One that waits on a
// pipe never would.
const gracePeriod = time.Second

// signalLag is ample time for a signal that has been sent to cancel the context.
const signalLag = 50 * time.Millisecond

// watchForInterrupt returns a context that Ctrl-C cancels.
func watchForInterrupt() (context.Context, func()) {
	ctx, cancel := context.WithCancel(context.Background())
	signals, finished := make(chan os.Signal, 1), make(chan struct{})
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGQUIT, syscall.SIGABRT)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		select {
		case <-signals:
		case <-finished:
			return
		}
		cancel()
		child.EndAll()
		select {
		case <-time.After(gracePeriod):
			outfile.DiscardAll()
			fmt.Fprintln(os.Stderr, "tipring: interrupted")
			os.Exit(2)
		case <-finished:
		}
	}()
	return ctx, func() {
		signal.Stop(signals)
		close(finished)
		cancel()
	}
}
