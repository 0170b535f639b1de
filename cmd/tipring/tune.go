package main

import (
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/internal/notation"
	"github.com/tipring/tipring/internal/shell"
	"github.com/tipring/tipring/scenarios/tune"
)

type tuneOptions struct {
	scenarioFlags
	loopSet      loopSetFlags
	spec         tune.Spec
	limits, html string
	asJSON       bool
}

func newTuneCommand() *cobra.Command {
	var o tuneOptions
	cmd := &cobra.Command{
		Use:   "tune [SCENARIO]",
		Short: "Choose parts or keys for the most margin",
		Long: `Choose the free values so that the least margin of the tests is highest, then the
next least, and so on. With --raise, make one test's margin highest while the rest
pass. Every value that is tried is measured on samples, on each of the loops.

Without a range, a value may go from a quarter to four times what it is, and a
level 6 dB either way. An impedance frees each of its components.`,
		Example: `  tipring tune transformer --free "port.part.Rb?" --series E96 --only q552.tbrl,q552.stability
  tipring tune --free port.balance --lengths 1,3 --only q552.stability --raise g122.echo-loss`,
		RunE: o.run,
	}
	o.register(cmd)
	o.loopSet.register(cmd)
	flags := cmd.Flags()
	flags.StringArrayVar(&o.spec.Free, "free", nil, "let keys or patterns of keys change, as `KEY,…` or KEY=LOW..HIGH (repeats)")
	registerSeries(cmd, &o.spec.Series)
	flags.StringSliceVar(&o.spec.Only, "only", nil, "heed the tests whose id starts with one of these `ID,…`")
	flags.StringVar(&o.spec.Raise, "raise", "", "make the margin of the test `ID` highest, while the rest pass")
	registerLimits(cmd, &o.limits)
	flags.StringVar(&o.html, "html", "", "write a report to `FILE`")
	registerJSON(cmd, &o.asJSON)
	return cmd
}

func (o *tuneOptions) run(cmd *cobra.Command, args []string) error {
	s, err := o.load(cmd, args)
	if err != nil {
		return err
	}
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
	o.spec.Seed = o.seed
	err = workThenWrite(func() (err error) {
		result.Result, err = tune.Run(cmd.Context(), s, o.spec)
		result.Command = shell.Test(s.Name(), slices.Concat(o.settings, result.Set), o.limits, nil, o.seed)
		return err
	}, output{"--html", o.html, func(w io.Writer) error { return o.writeHTML(w, result.Page(), s) }})
	if err != nil {
		return err
	}
	return conclude(cmd, o.asJSON, result, result.WriteText, result.Pass)
}
