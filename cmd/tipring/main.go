// Tipring simulates a two-wire telephone port and measures it as a test set would.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strconv"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/child"
	"github.com/tipring/tipring/internal/infile"
	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/internal/outfile"
)

// errLimitMissed ends a command that did its work and found a failure.
var errLimitMissed = errors.New("a limit was missed")

func main() {
	os.Exit(run(os.Args[1:]))
}

// run returns the exit status: 0 within limits, 1 a limit missed, 2 anything else.
func run(args []string) int {
	// A reader that goes away is an error for the writer, not the end of the program.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := watchForInterrupt()
	defer stop()
	defer outfile.DiscardAll()
	defer child.EndAll()
	infile.Watch()
	child.ShowProgress(os.Stderr)

	root := newRoot()
	root.SetArgs(args)
	switch err := root.ExecuteContext(ctx); {
	case err == nil:
		return 0
	case errors.Is(err, errLimitMissed):
		return 1
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "tipring: interrupted")
	default:
		fmt.Fprintln(os.Stderr, "tipring:", report.OneLine(err.Error()))
	}
	return 2
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "tipring",
		Short: "Simulate a two-wire telephone port and measure it",
		Long: `tipring simulates a two-wire telephone port, sample by sample, and measures it
against the ITU-T Recommendations as a test set would.

Exit status: 0 done and within limits, 1 a limit missed, 2 anything else.`,
		Example:           "  tipring test\n  tipring show etsi > card.toml && tipring test card.toml",
		Version:           report.Version() + ", with " + dsp.VectorPath() + " kernels",
		SilenceUsage:      true,
		SilenceErrors:     true,
		PersistentPreRunE: func(*cobra.Command, []string) error { return kernel.CheckEnvironment() },
	}
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), ".FlagUsages ", fmt.Sprintf(".FlagUsagesWrapped %d ", report.Width)))
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		if number, ok := errors.AsType[*strconv.NumError](err); ok {
			kind := "whole number, such as 8000"
			if number.Func == "ParseFloat" {
				kind = "number, such as 0.5"
			}
			what, _, _ := strings.Cut(err.Error(), ": strconv.")
			return fmt.Errorf("%s: give a plain %s, with no unit; see %s --help", what, kind, cmd.CommandPath())
		}
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	root.AddCommand(
		newAnalyzeCommand(), newAnswerCommand(), newBalanceCommand(), newListCommand(), newLoopCommand(), newMergeCommand(), newPlanCommand(), newPlayCommand(),
		newRunCommand(), newServeCommand(), newShowCommand(), newStimulusCommand(), newSweepCommand(), newTestCommand(), newTuneCommand(),
	)
	return root
}
