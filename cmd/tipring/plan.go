package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/scenarios"
)

func newPlanCommand() *cobra.Command {
	var (
		settings     []string
		show, asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "plan [CHAIN]",
		Short: "Compute a national system's noise and loss budgets",
		Long: `Compute G.123's noise budget and G.122's stability and echo for a chain of
exchanges and circuits, from the subscriber to the international centre.

CHAIN is a TOML file or a built-in: g123 (G.123's Annex A, the default) or
g122 (G.122's example).`,
		Example: `  tipring plan
  tipring plan g122 --set termination.setup_balance_db=0 --json
  tipring plan --show > chain.toml && tipring plan chain.toml`,
		ValidArgsFunction: cobra.FixedCompletions(scenarios.BuiltinPlans(), cobra.ShellCompDirectiveDefault),
		Args:              atMostOne("chain"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if show && asJSON {
				return errors.New("--show prints TOML; leave out --json")
			}
			p, err := scenarios.LoadPlan(append(args, scenarios.DefaultPlan)[0], settings...)
			if err != nil {
				return err
			}
			warn(cmd, p.Warnings()...)
			if show {
				_, err = io.WriteString(cmd.OutOrStdout(), p.TOML())
				return err
			}
			budget, err := p.Chain().Budget()
			if err != nil {
				return fmt.Errorf("%s: %w", p.Name(), err)
			}
			document := report.Plan{Version: jsonVersion, Chain: p.Name(), Description: p.Description(), Method: "computed", Budget: budget}
			return conclude(cmd, asJSON, document, document.WriteText, budget.Pass)
		},
	}
	cmd.Flags().StringArrayVar(&settings, "set", nil, "override a key of the chain, as `KEY=VALUE` (repeats)")
	cmd.Flags().BoolVar(&show, "show", false, "print the chain in full, as commented TOML that loads again")
	registerJSON(cmd, &asJSON)
	return cmd
}
