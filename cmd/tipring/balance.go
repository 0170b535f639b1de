package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/hybrid"
)

func init() { commands = append(commands, newBalanceCommand) }

type balanceOptions struct {
	scenarioFlags
	loopSet            loopSetFlags
	goal, series, html string
	asJSON             bool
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
	o.loopSet.register(cmd)
	flags := cmd.Flags()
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
	loops, err := o.loopSet.cases(cmd, s)
	if err != nil {
		return err
	}
	var cases []report.Case
	for _, l := range loops {
		cases = append(cases, report.Case{End: l.scenario.Near(), Termination: l.termination, Weight: l.weight})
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
