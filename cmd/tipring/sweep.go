package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/internal/outfile"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/sweep"
)

type sweepFlags struct {
	scenarioFlags
	summaryFlags
	spec       sweep.Spec
	jobs       int
	shard, out string
}

func newSweepCommand() *cobra.Command {
	var f sweepFlags
	cmd := &cobra.Command{
		Use:   "sweep [SCENARIO]",
		Short: "Find the yield over tolerances and loops",
		Long: `Find the yield over tolerances and loops. Every trial runs the real measurements.

Spreads for --vary:
  5%  ±0.3  -1..1                              uniform; a percentage varies each part of a network
  gauss:2%  gauss:SIGMA  gauss:MEAN:SIGMA      Gaussian
  A,B,C                                        one of a list, at random
  FROM:TO:STEP  grid:A,B,C                     a grid: every combination in turn
  together:20%                                 one draw for all the keys, as for a core's windings

A key may be a pattern, as in --vary "port.part.R*=1%" for a schematic's resistors.

With --out, the same command resumes after a kill.`,
		Example: `  tipring sweep --vary port.impedance=10% --vary port.balance=10% --only q552.return-loss,q552.tbrl
  tipring sweep --vary loop.length_km=0..4 --only g122 --out rows.jsonl --html yield.html`,
		RunE: f.run,
	}
	f.scenarioFlags.register(cmd)
	f.summaryFlags.register(cmd)
	cmd.Flags().StringArrayVar(&f.spec.Vary, "vary", nil, "vary a key or a pattern of keys, as `KEY=SPREAD` (repeats)")
	cmd.Flags().StringVar(&f.spec.Loops, "loops", "", "draw each trial's loop from a weighted CSV `FILE`, or from the seven of eia")
	cmd.Flags().IntVar(&f.spec.Trials, "trials", 0, "run `N` trials, in all shards together (default 100, or a whole grid)")
	cmd.Flags().StringSliceVar(&f.spec.Only, "only", nil, "run the tests whose id starts with one of these `ID,...`")
	registerLimits(cmd, &f.spec.Limits)
	registerCorners(cmd, &f.spec.Corners)
	cmd.Flags().IntVar(&f.jobs, "jobs", runtime.GOMAXPROCS(0), "run `N` trials at once")
	cmd.Flags().StringVar(&f.shard, "shard", sweep.Whole.String(), "run part `I/N` of the trials, with I from 0")
	cmd.Flags().StringVar(&f.out, "out", "", "append each trial to `FILE` as JSON Lines, and resume from it")
	return cmd
}

func (f *sweepFlags) run(cmd *cobra.Command, args []string) error {
	const mostJobs = 4096
	shard, err := sweep.ParseShard(f.shard)
	switch {
	case err != nil:
		return fmt.Errorf("--shard: %w", err)
	case f.jobs < 1 || f.jobs > mostJobs:
		return fmt.Errorf("--jobs %d: give 1 to %d", f.jobs, mostJobs)
	case cmd.Flags().Changed("trials") && f.spec.Trials < 1:
		return fmt.Errorf("--trials %d: outside the limit; give 1 to %d", f.spec.Trials, sweep.MaxTrials)
	case f.out == "-":
		return errors.New("--out: standard output carries the summary; name a file")
	}
	f.spec.Scenario, f.spec.Settings, f.spec.Seed = append(args, scenarios.Default)[0], f.settings, f.seed
	s, err := sweep.New(f.spec)
	if err != nil {
		return err
	}
	warn(cmd, append(s.Warnings(), s.Scenario().OverloadWarnings(cmd.Context())...)...)
	if err := outfile.Check(f.out, f.html); err != nil {
		return err
	}
	return f.summarise(cmd, func() (*sweep.Tally, error) {
		tally := sweep.NewTally(s.Header())
		return tally, f.runTrials(cmd, s, shard, tally)
	})
}

func (f *sweepFlags) runTrials(cmd *cobra.Command, s *sweep.Sweep, shard sweep.Shard, tally *sweep.Tally) (err error) {
	var file *sweep.File
	if f.out != "" {
		if file, err = s.Resume(f.out, shard, tally); err != nil {
			return fmt.Errorf("--out: %w", err)
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		warn(cmd, file.Warnings()...)
	}
	// Trials make much garbage and keep little; collecting it often would cost a core.
	debug.SetGCPercent(800)
	bar := newProgress(cmd, tally.Len(), shard.Of(s.Header().Trials))
	err = s.Run(cmd.Context(), shard, f.jobs, tally, func(trial sweep.Trial) error {
		if bar.step(); file == nil {
			return nil
		}
		return file.Append(trial)
	})
	if bar.finish(); file != nil && errors.Is(err, context.Canceled) {
		fmt.Fprintf(cmd.ErrOrStderr(), "tipring: %d of %d trials are saved; the same command resumes\n", bar.done, bar.total)
	}
	return err
}
