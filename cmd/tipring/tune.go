package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/internal/infile"
	"github.com/tipring/tipring/internal/notation"
	"github.com/tipring/tipring/internal/shell"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/tune"
)

type tuneOptions struct {
	scenarioFlags
	loopSet             loopSetFlags
	spec                tune.Spec
	limits, html, write string
	asJSON              bool
}

func newTuneCommand() *cobra.Command {
	var o tuneOptions
	cmd := &cobra.Command{
		Use:   "tune [SCENARIO]",
		Short: "Choose parts or keys for the most margin or yield",
		Long: `Choose the free values so that the least margin of the tests is highest, then the
next least, and so on. With --raise, make one test's margin highest while the rest
pass. With --vary, make the yield highest. The search is on computed margins, in
every corner and on every loop, and its answer is measured on samples. Ctrl-C
prints the best so far.

Without a range, a value may go from a quarter to four times what it is, and a
level 6 dB either way. An impedance frees each of its components.`,
		Example: `  tipring tune transformer --free "port.part.Rb?" --series E96 --only q552.tbrl,q552.stability
  tipring tune --free port.balance --lengths 1,3 --only q552.stability --raise g122.echo-loss
  tipring tune transformer --free port.part.Rd2 --vary "port.part.R*=1%" --only q552.loss --write card.cir`,
		RunE: o.run,
	}
	o.register(cmd)
	o.loopSet.register(cmd)
	flags := cmd.Flags()
	flags.StringArrayVar(&o.spec.Free, "free", nil, "let keys or patterns of keys change, as `KEY,...` or KEY=LOW..HIGH (repeats)")
	registerSeries(cmd, &o.spec.Series)
	flags.StringSliceVar(&o.spec.Only, "only", nil, "heed the tests whose id starts with one of these `ID,...`")
	flags.StringVar(&o.spec.Raise, "raise", "", "make the margin of the test `ID` highest, while the rest pass")
	flags.StringArrayVar(&o.spec.Vary, "vary", nil, "raise the yield over this spread, as `KEY=SPREAD` for sweep (repeats)")
	flags.IntVar(&o.spec.Trials, "trials", 0, "measure that yield in `N` trials, before and after (default 100)")
	registerCorners(cmd, &o.spec.Corners)
	registerLimits(cmd, &o.limits)
	flags.StringVar(&o.write, "write", "", "write the netlist, or the scenario if `FILE` ends in .toml, with the new values; it may be the file itself")
	flags.StringVar(&o.html, "html", "", "write a report to `FILE`")
	registerJSON(cmd, &o.asJSON)
	return cmd
}

func (o *tuneOptions) run(cmd *cobra.Command, args []string) error {
	switch given := cmd.Flags().Changed; {
	case given("trials") && (o.spec.Trials < 1 || len(o.spec.Vary) == 0):
		return errors.New("--trials is the size of the sweeps of --vary; give 1 or more, and a spread")
	case given("write") && o.write == "":
		return errors.New("--write: the file name is empty; name a file, such as tuned.cir")
	}
	s, err := o.load(cmd, args)
	if err != nil {
		return err
	}
	warn(cmd, s.OverloadWarnings(cmd.Context())...)
	if o.spec.Limits, err = loadLimits(cmd, o.limits, s.Tests()); err != nil {
		return err
	}
	result := report.Tuning{Version: jsonVersion, Scenario: s.Name(), Seed: o.seed, Raised: o.spec.Raise}
	loops, err := o.loopSet.cases(cmd, s)
	if err != nil {
		return err
	}
	for _, l := range loops {
		o.spec.Loops, result.Loops = append(o.spec.Loops, l.Scenario), append(result.Loops, l.String())
	}
	for _, free := range o.spec.Free {
		if key, span, _ := strings.Cut(free, "="); strings.HasSuffix(key, "_km") {
			warn(cmd, notation.BareM(key, span)...)
		}
	}
	if err := o.tryWriting(s); err != nil {
		return err
	}
	if netlist.IsSchematic(o.write) && netlist.IsSchematic(s.Name()) {
		result.WrittenCommand = o.testCommand(o.write, slices.DeleteFunc(slices.Clone(o.settings), isOfTheNetlist))
	} else {
		result.CircuitOnly = netlist.IsSchematic(o.write) && !s.RewritesItself(o.write)
	}
	debug.SetGCPercent(800) // as for a sweep
	o.spec.Seed, o.spec.Progress, result.Written = o.seed, showBest(cmd.ErrOrStderr()), o.write
	err = workThenWrite(
		func() (err error) {
			result.Result, err = tune.Run(cmd.Context(), s, o.spec)
			warn(cmd, result.Warnings...)
			result.Command = o.testCommand(s.Name(), append(notAmong(o.settings, result.Set), result.Set...))
			return err
		},
		output{"--html", o.html, func(w io.Writer) error { return o.writeHTML(w, result.Page(), s) }},
		output{"--write", o.write, func(w io.Writer) error {
			text, err := s.Rewrite(o.write, result.Set)
			if err == nil {
				_, err = w.Write(text)
			}
			return err
		}},
	)
	if err != nil && result.Set == nil {
		return err
	}
	// Neither Ctrl-C nor a file that cannot be written loses the values.
	if err != nil {
		result.Written = ""
	}
	return cmp.Or(err, conclude(cmd, o.asJSON, result, result.WriteText, result.Pass))
}

func (o *tuneOptions) testCommand(scenario string, settings []string) string {
	return shell.Test(scenario, settings, o.limits, nil, o.seed) + shell.Corners(o.spec.Corners.Values, o.spec.Corners.Markets)
}

// notAmong returns the settings whose keys no later one has.
func notAmong(settings, later []string) []string {
	return slices.DeleteFunc(slices.Clone(settings), func(setting string) bool {
		key, _, _ := strings.Cut(setting, "=")
		return slices.ContainsFunc(later, func(other string) bool { return strings.HasPrefix(other, key+"=") })
	})
}

// isOfTheNetlist is true of a setting that a written netlist makes needless.
func isOfTheNetlist(setting string) bool {
	setting = strings.ToLower(strings.TrimSpace(setting))
	return strings.HasPrefix(setting, "port.part.") || strings.HasPrefix(setting, "port.schematic.file")
}

// tryWriting finds a value that cannot be written back before the search starts, and lets --write replace its own source.
func (o *tuneOptions) tryWriting(s *scenarios.Scenario) error {
	if o.write == "" {
		return nil
	}
	settings, err := o.spec.Start(s)
	if err != nil {
		return err
	}
	if _, err := s.Rewrite(o.write, settings); err != nil {
		return fmt.Errorf("--write: %w", err)
	}
	if s.RewritesItself(o.write) {
		infile.Release(o.write)
	}
	return nil
}

// showBest prints the best so far as each stage starts, and every second within one.
func showBest(w io.Writer) func(tune.Progress) {
	var doing string
	var shown time.Time
	return func(p tune.Progress) {
		if p.Test == "" || p.Doing == doing && time.Since(shown) < time.Second {
			return
		}
		doing, shown = p.Doing, time.Now()
		fmt.Fprint(w, report.Paragraph("tipring: "+report.BestSoFar(p)))
	}
}
