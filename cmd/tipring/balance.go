package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/design"
)

type balanceOptions struct {
	scenarioFlags
	loopSet     loopSetFlags
	recordings  recordingFlags
	aims        design.Aims
	goal, html  string
	stabilityDB float64
	asJSON      bool
}

func newBalanceCommand() *cobra.Command {
	var o balanceOptions
	cmd := &cobra.Command{
		Use:   "balance [SCENARIO]",
		Short: "Find the best balance network",
		Long: `Compute the network Rs + Rp || Cp that gives the most echo loss on a set of loops,
and rank the named networks and the Si3050's settings on the same loops. With
--digital, or for a schematic that has one, design the balance filter of a
programmable codec instead.

The loops are every length with every termination, or the rows of a CSV file with
the column length_km and any of cable, termination, loading and weight.`,
		Example: `  tipring balance --lengths 0:4:0.5
  tipring balance --lengths 0:4:0.5 --terminations 600,etsi --series E24
  tipring balance programmable --lengths 1:3:1 --digital 8 --bits 10 --min-stability 6
  tipring balance usa --loops survey.csv --goal mean --html balance.html`,
		RunE: o.run,
	}
	o.register(cmd)
	o.loopSet.register(cmd)
	o.recordings.register(cmd, echoUsage)
	flags := cmd.Flags()
	flags.StringVar(&o.goal, "goal", "worst", "raise the `worst|mean` echo loss")
	registerSeries(cmd, &o.aims.Series)
	flags.IntVar(&o.aims.Taps, "digital", 0, "design a digital balance filter of so many `TAPS`, beside the port's own network")
	flags.IntVar(&o.aims.Bits, "bits", 16, "give each tap `N` bits, with its sign")
	flags.Float64Var(&o.stabilityDB, "min-stability", 0, "keep `DB` of stability loss: on the loops, open and shorted")
	flags.StringVar(&o.html, "html", "", "write a report with figures to `FILE`")
	registerJSON(cmd, &o.asJSON)
	return cmd
}

func (o *balanceOptions) run(cmd *cobra.Command, args []string) error {
	if err := o.settleAims(cmd); err != nil {
		return err
	}
	s, err := o.loadPort(cmd, args)
	if err != nil {
		return err
	}
	cases, line, err := o.cases(cmd, s)
	if err != nil {
		return err
	}
	port := s.Near().Port
	if !cmd.Flags().Changed("digital") {
		o.aims.Taps = report.OwnTaps(port)
	}
	result := report.Balance{Version: jsonVersion, Scenario: s.Name(), Recorded: line, Schematic: port.Schematic.Circuit != nil}
	if result.Balance, err = design.NewBalance(port, cases, o.aims); err != nil {
		return err
	}
	result.Digital, result.MinStabilityDB = result.Balance.Digital, o.aims.StabilityDB
	warn(cmd, result.Warnings()...)
	err = writeOutputs(output{"--html", o.html, func(w io.Writer) error {
		page := result.Page()
		page.Sections = slices.Insert(page.Sections, 1, result.Figures())
		return o.writeHTML(w, page, s)
	}})
	if err != nil {
		return err
	}
	return conclude(cmd, o.asJSON, result, result.Page().WriteText, !result.Unstable())
}

// cases returns the set of loops, or the one line of a recording.
func (o *balanceOptions) cases(cmd *cobra.Command, s *scenarios.Scenario) (cases []design.Case, line *report.RecordedLine, err error) {
	end, line, err := o.recordings.end(cmd, s)
	if err != nil || line != nil {
		return []design.Case{{End: end, Termination: "recorded", Weight: 1}}, line, err
	}
	cases, err = o.loopSet.cases(cmd, s)
	for _, c := range cases {
		if err := c.Scenario.CheckStability(); err != nil {
			return nil, nil, fmt.Errorf("%s, %v: %w", s.Name(), c, err)
		}
	}
	return cases, nil, err
}

func (o *balanceOptions) settleAims(cmd *cobra.Command) error {
	goal, given := slices.Index([]string{hybrid.WorstCase: "worst", hybrid.MeanPower: "mean"}, strings.ToLower(o.goal)), cmd.Flags().Changed
	switch {
	case goal < 0:
		return fmt.Errorf("--goal: unknown goal %.20q; use worst or mean", o.goal)
	case given("digital") && (o.aims.Taps < 1 || o.aims.Taps > hybrid.MaxTaps):
		return fmt.Errorf("--digital: %d taps are out of range; give from 1 to the limit of %d", o.aims.Taps, hybrid.MaxTaps)
	case given("bits") && !given("digital"):
		return errors.New("--bits is for the taps of a digital filter; add --digital TAPS")
	case o.aims.Bits < hybrid.MinBits || o.aims.Bits > hybrid.MaxBits:
		return fmt.Errorf("--bits: %d is out of range; give from %d to %d", o.aims.Bits, hybrid.MinBits, hybrid.MaxBits)
	case !(math.Abs(o.stabilityDB) <= 100):
		return fmt.Errorf("--min-stability: %g dB is out of range; give from -100 to 100", o.stabilityDB)
	case given("min-stability"):
		o.aims.StabilityDB = &o.stabilityDB
	}
	o.aims.Goal = hybrid.Goal(goal)
	return nil
}
