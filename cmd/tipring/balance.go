package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios"
)

func init() { commands = append(commands, newBalanceCommand) }

type balanceOptions struct {
	scenarioFlags
	lengths                   lengthsFlag
	terminations              []string
	loops, goal, series, html string
	asJSON                    bool
}

func newBalanceCommand() *cobra.Command {
	var o balanceOptions
	cmd := &cobra.Command{
		Use:   "balance [SCENARIO]",
		Short: "Find the best balance network",
		Long: `Compute the network Rs + Rp || Cp that gives the most echo loss on a set of loops,
and rank the named networks and the Si3050's settings on the same loops.

The loops are every length with every termination, or the rows of a CSV file with
the column length_km and any of cable, termination, loading and weight.`,
		Example: `  tipring balance --lengths 0:4:0.5
  tipring balance --lengths 0:4:0.5 --terminations 600,etsi --series E24
  tipring balance usa --loops survey.csv --goal mean --html balance.html`,
		RunE: o.run,
	}
	o.register(cmd)
	o.lengths.register(cmd)
	flags := cmd.Flags()
	flags.StringSliceVar(&o.terminations, "terminations", nil, "the telephones' impedances, as `A,B` (default: the scenario's)")
	flags.StringVar(&o.loops, "loops", "", "take the loops and their weights from a CSV `FILE`")
	flags.StringVar(&o.goal, "goal", "worst", "raise the `worst|mean` echo loss")
	flags.StringVar(&o.series, "series", "", "keep to the preferred values of `E12|E24|E96`")
	flags.StringVar(&o.html, "html", "", "write a report with figures to `FILE`")
	registerJSON(cmd, &o.asJSON)
	return cmd
}

func (o *balanceOptions) run(cmd *cobra.Command, args []string) error {
	goal, series, err := o.aims()
	if err != nil {
		return err
	}
	s, err := o.loadPort(cmd, args)
	if err != nil {
		return err
	}
	variants, err := o.variants(cmd, s)
	if err != nil {
		return err
	}
	cases, err := o.cases(cmd, s, variants)
	if err != nil {
		return err
	}
	result, err := report.NewBalance(s.Near().Port, cases, goal, series)
	if err != nil {
		return err
	}
	result.Version, result.Scenario = jsonVersion, s.Name()
	warn(cmd, result.Warnings()...)
	err = writeOutputs(output{"--html", o.html, func(w io.Writer) error {
		page := result.Page()
		page.Sections = slices.Insert(page.Sections, 1, result.Figures())
		return o.writeHTML(w, page, s)
	}})
	switch {
	case err != nil:
		return err
	case o.asJSON:
		return printJSON(cmd, result)
	}
	return result.Page().WriteText(cmd.OutOrStdout())
}

func (o *balanceOptions) aims() (hybrid.Goal, hybrid.ESeries, error) {
	i := slices.Index(report.GoalNames[:], strings.ToLower(o.goal))
	if i < 0 {
		return 0, 0, fmt.Errorf("--goal: unknown goal %.20q; use worst or mean", o.goal)
	}
	if o.series == "" {
		return hybrid.Goal(i), hybrid.AnyValue, nil
	}
	series, err := hybrid.ParseESeries(o.series)
	if err != nil {
		return 0, 0, fmt.Errorf("--series: %w", err)
	}
	return hybrid.Goal(i), series, nil
}

// variants returns the rows of --loops, or one for each termination.
func (o *balanceOptions) variants(cmd *cobra.Command, s *scenarios.Scenario) ([]scenarios.Variant, error) {
	if o.loops != "" {
		if len(o.lengths)+len(o.terminations) > 0 {
			return nil, errors.New("--loops gives each loop its length and termination; leave out --lengths and --terminations")
		}
		if len(s.Near().Loop.Sections) > 1 {
			warn(cmd, "each row of --loops is a plain loop, which replaces the scenario's sections")
		}
		loops, warnings, err := scenarios.ReadLoops(o.loops)
		warn(cmd, warnings...)
		return loops, err
	}
	o.lengths.explain(cmd, s.Near().Loop)
	if len(o.terminations) == 0 {
		return []scenarios.Variant{{Weight: 1}}, nil
	}
	var variants []scenarios.Variant
	for _, termination := range o.terminations {
		variants = append(variants, scenarios.Variant{Settings: []string{"loop.termination=" + termination}, Weight: 1})
	}
	return variants, nil
}

// cases returns each variant at each length.
func (o *balanceOptions) cases(cmd *cobra.Command, s *scenarios.Scenario, variants []scenarios.Variant) ([]report.Case, error) {
	var cases []report.Case
	warned := map[string]bool{}
	for _, warning := range s.Warnings() {
		warned[warning] = true
	}
	for _, v := range variants {
		if err := cmd.Context().Err(); err != nil {
			return nil, err
		}
		varied, err := s.WithVariant(v)
		if err != nil {
			if o.loops == "" { // the outer error would blame --set
				err = fmt.Errorf("--terminations: %w", cmp.Or(errors.Unwrap(err), err))
			}
			return nil, err
		}
		for _, warning := range varied.Warnings() {
			if !warned[warning] {
				warned[warning] = true
				warn(cmd, warning)
			}
		}
		c := report.Case{End: varied.Near(), Weight: v.Weight}
		if c.Termination, err = varied.Value("loop.termination"); err != nil {
			return nil, err
		}
		if len(o.lengths) == 0 {
			cases = append(cases, c)
		}
		for _, km := range o.lengths {
			if c.End.Loop, err = varied.Near().Loop.Stretched(km); err != nil {
				return nil, fmt.Errorf("--lengths: %w", err)
			}
			cases = append(cases, c)
		}
	}
	return cases, nil
}
