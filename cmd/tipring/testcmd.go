package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/internal/shell"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/tune"
	"golang.org/x/term"
)

type testOptions struct {
	scenarioFlags
	recordings          recordingFlags
	canceller           cancellerFlags
	corners             scenarios.CornerSpec
	only                []string
	limits, compare     string
	html, csv, junit    string
	asJSON, printLimits bool
	all, sensitivity    bool
}

func newTestCommand() *cobra.Command {
	var o testOptions
	cmd := &cobra.Command{
		Use:   "test [SCENARIO]",
		Short: "Measure the port against the limits",
		Example: `  tipring test --html report.html
  tipring test usa --only q552.tbrl,q552.noise
  tipring test electronic --markets etsi,germany --only q552.return-loss
  tipring test --only g168.2a,g168.3c
  tipring test --json > old.json
  tipring test --set "port.impedance=600" --compare old.json --html report.html
  tipring test --print-limits > ours.toml
  tipring test --limits ours.toml --junit results.xml`,
		RunE: o.run,
	}
	o.register(cmd)
	o.recordings.register(cmd, "judge hardware by a recording of the stimulus, as `PATH=FILE`: in, out, echo or through (repeats)")
	o.canceller.register(cmd)
	registerCorners(cmd, &o.corners)
	flags := cmd.Flags()
	flags.StringSliceVar(&o.only, "only", nil, "run the tests whose id starts with one of these `ID,...`")
	flags.BoolVar(&o.all, "all", false, "on a terminal, also list the tests that have no limit, and the details of each pass")
	flags.BoolVar(&o.sensitivity, "sensitivity", false, "give each test the parts that move its margin, the largest first")
	registerLimits(cmd, &o.limits)
	flags.BoolVar(&o.printLimits, "print-limits", false, "print the masks as a file for --limits, and measure nothing")
	flags.StringVar(&o.compare, "compare", "", "compare with an earlier run, whose --json is in `FILE`")
	flags.StringVar(&o.html, "html", "", "write a report with every curve against its mask to `FILE`")
	flags.StringVar(&o.csv, "csv", "", "write every point to `FILE`")
	flags.StringVar(&o.junit, "junit", "", "write the verdicts to `FILE` as JUnit XML")
	registerJSON(cmd, &o.asJSON)
	return cmd
}

func (o *testOptions) run(cmd *cobra.Command, args []string) error {
	s, err := o.load(cmd, args)
	if err != nil {
		return err
	}
	tests, recordings, err := o.allTests(cmd, s)
	if err != nil {
		return err
	}
	cancellerTests, canceller, err := o.canceller.tests(cmd, s, o.only, o.html, o.csv, o.junit)
	if err != nil {
		return err
	}
	tests = append(tests, cancellerTests...)
	limits, err := loadLimits(cmd, o.limits, tests)
	if err != nil {
		return err
	}
	if tests, err = measure.Only(limits.Apply(tests), o.only); err != nil {
		return fmt.Errorf("--only: %w", err)
	}
	if o.printLimits {
		return o.printMasks(cmd, tests)
	}
	suite := &report.Suite{Version: jsonVersion, Scenario: s.Name(), Seed: o.seed, Pass: true, Warnings: append(s.Warnings(), limits.Warnings()...)}
	suite.Canceller, suite.Recordings, suite.Warnings = canceller, recordings, append(suite.Warnings, recordings.Warnings()...)
	if o.compare != "" {
		if suite.Earlier, err = report.ReadEarlier(o.compare, tests); err != nil {
			return fmt.Errorf("--compare: %w", err)
		}
	}
	err = workThenWrite(
		func() error { return o.runTests(cmd, s, suite, tests, limits) },
		output{"--html", o.html, func(w io.Writer) error {
			page := suite.Page()
			page.Description, page.Limits = s.Description(), limits.TOML()
			return o.writeHTML(w, page, s)
		}},
		output{"--csv", o.csv, suite.WriteCSV},
		output{"--junit", o.junit, suite.WriteJUnit},
	)
	if err != nil {
		return err
	}
	suite.Assumed = assumedTargets(s)
	suite.Fold = !o.all && len(o.only) == 0 && isTerminal(cmd.OutOrStdout())
	return conclude(cmd, o.asJSON, suite, suite.WriteText, suite.Pass)
}

// assumedTargets returns what a netlist alone does not say of its card. A scenario does say.
func assumedTargets(s *scenarios.Scenario) (settings []string) {
	if !netlist.IsSchematic(s.Name()) {
		return nil
	}
	for _, key := range []string{
		"port.nominal_impedance", "port.input_level_dbr", "port.output_level_dbr", "port.schematic.encoder_vrms", "port.schematic.decoder_vrms",
		"port.law", "test.return_loss_limits",
	} {
		if value, err := s.Value(key); err == nil {
			settings = append(settings, key+"="+shell.Quote(value))
		}
	}
	return settings
}

// allTests returns those of the simulation, or of the recordings if there are any.
func (o *testOptions) allTests(cmd *cobra.Command, s *scenarios.Scenario) ([]measure.Test, report.Recordings, error) {
	if given, err := o.recordings.given(); !given {
		return s.Tests(), nil, err
	}
	if scenarios.NamesG168(o.only) {
		return nil, nil, errors.New("--recorded: G.168 needs the canceller itself, not a recording; give its program to --canceller, in a run of its own")
	}
	if !s.HasPort() {
		return nil, nil, fmt.Errorf("--recorded: %s is a carrier terminal; name a port, such as %s", s.Name(), scenarios.Default)
	}
	recordings, err := o.recordings.read(cmd)
	return s.RecordedTests(recordings.Captures()), recordings, err
}

func (o *testOptions) printMasks(cmd *cobra.Command, tests []measure.Test) error {
	if o.asJSON || o.html+o.csv+o.junit+o.compare != "" {
		return errors.New("--print-limits measures nothing; leave out --json, --html, --csv, --junit and --compare")
	}
	_, err := io.WriteString(cmd.OutOrStdout(), scenarios.LimitsOf(tests).TOML())
	return err
}

func (o *testOptions) runTests(cmd *cobra.Command, s *scenarios.Scenario, suite *report.Suite, tests []measure.Test, limits *scenarios.Limits) (err error) {
	done := func(result measure.Result) error {
		unchecked, err := limits.Check(result)
		unchecked = slices.DeleteFunc(unchecked, func(w string) bool { return slices.Contains(suite.Warnings, w) })
		warn(cmd, unchecked...)
		suite.Add(result)
		suite.Warnings = append(suite.Warnings, unchecked...)
		return err
	}
	// Those of the simulated port come first.
	own := slices.IndexFunc(tests, func(t measure.Test) bool { return len(suite.Recordings) > 0 || scenarios.NamesG168([]string{t.ID}) })
	if own < 0 {
		own = len(tests)
	}
	switch {
	case own > 0:
		corners, warnings, err := s.Corners(o.corners)
		if err != nil {
			return err
		}
		warn(cmd, warnings...)
		suite.Warnings = append(suite.Warnings, warnings...)
		chosen := func(all []measure.Test) []measure.Test { return o.chosen(limits.Apply(all)) }
		if suite.Unmeasured, err = corners.Run(cmd.Context(), s, chosen, suite.Seed, done); err != nil {
			return err
		}
		if err := o.addSensitivity(cmd, s, corners, suite.Tests); err != nil {
			return err
		}
		suite.Swings, suite.CannotClip = s.Swings(), s.CannotClip()
	case len(o.corners.Values)+len(o.corners.Markets) > 0 || o.sensitivity:
		return errors.New("--corners, --markets and --sensitivity are for the simulated port, which these tests do not judge; leave them out")
	}
	unshown, err := scenarios.RunShown(cmd.Context(), tests[own:], done)
	if err != nil {
		return err
	}
	suite.Unshown = append(suite.Unshown, unshown...)
	if suite.Pass && len(suite.Unshown) > 0 && !slices.ContainsFunc(suite.Tests, func(r measure.Result) bool { return r.NotShown == "" }) {
		return fmt.Errorf("none of these tests can be made; for %s, %s", suite.Unshown[0].ID, suite.Unshown[0].Why)
	}
	hints := suite.CalibrationHints(s.Near().Port)
	warn(cmd, hints...)
	suite.Warnings = append(suite.Warnings, hints...)
	return nil
}

// addSensitivity gives it to every test if that was asked. A reader at a terminal or of
// a page gets it unasked for those that fail, if it can be computed.
func (o *testOptions) addSensitivity(cmd *cobra.Command, s *scenarios.Scenario, corners scenarios.Corners, results []measure.Result) error {
	spec := tune.SensitivitySpec{Corners: corners, OnSamples: o.sensitivity, Seed: o.seed}
	if o.sensitivity {
		return tune.Sensitivity(cmd.Context(), s, results, spec)
	}
	if o.asJSON || o.html == "" && !isTerminal(cmd.OutOrStdout()) {
		return nil
	}
	for i, r := range results {
		if !r.Pass {
			if err := tune.Sensitivity(cmd.Context(), s, results[i:i+1], spec); err != nil {
				return err
			}
		}
	}
	return nil
}

// chosen is [measure.Only] for a corner, which may lack some of the tests.
func (o *testOptions) chosen(tests []measure.Test) []measure.Test {
	return slices.DeleteFunc(tests, func(t measure.Test) bool {
		return len(o.only) > 0 && !slices.ContainsFunc(o.only, func(prefix string) bool { return strings.HasPrefix(t.ID, strings.ToLower(strings.TrimSpace(prefix))) })
	})
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
