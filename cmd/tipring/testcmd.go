package main

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/measure"
)

func init() { commands = append(commands, newTestCommand) }

func newTestCommand() *cobra.Command {
	var (
		flags  scenarioFlags
		only   []string
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "test [SCENARIO]",
		Short: "Measure the port against the limits",
		Example: `  tipring test
  tipring test usa --only q552.tbrl,q552.noise
  tipring test --set "port.impedance=600" --json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := flags.load(cmd, args)
			if err != nil {
				return err
			}
			tests, err := measure.Only(s.Tests(), only)
			if err != nil {
				return fmt.Errorf("--only: %w", err)
			}
			suite := report.Suite{Version: jsonVersion, Scenario: s.Name(), Seed: flags.seed, Pass: true}
			for _, test := range tests {
				if err := cmd.Context().Err(); err != nil {
					return err
				}
				result, err := test.Run(flags.seed)
				if err != nil {
					return fmt.Errorf("%s: %w", s.Name(), err)
				}
				suite.Tests, suite.Pass = append(suite.Tests, result), suite.Pass && result.Pass
			}
			if asJSON {
				err = printJSON(cmd, suite)
			} else {
				err = suite.WriteText(cmd.OutOrStdout())
			}
			if err == nil && !suite.Pass {
				return errLimitMissed
			}
			return err
		},
	}
	flags.register(cmd)
	cmd.Flags().StringSliceVar(&only, "only", nil, "run the tests whose id starts with one of these `ID,…`")
	registerJSON(cmd, &asJSON)
	return cmd
}
