package main

import (
	"io"

	"github.com/spf13/cobra"
)

func init() { commands = append(commands, newShowCommand) }

func newShowCommand() *cobra.Command {
	var flags scenarioFlags
	cmd := &cobra.Command{
		Use:     "show [SCENARIO]",
		Short:   "Print a scenario in full, as commented TOML that loads again",
		Example: "  tipring show usa --set loop.length_km=3 > card.toml",
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := flags.load(cmd, args)
			if err != nil {
				return err
			}
			_, err = io.WriteString(cmd.OutOrStdout(), s.TOML())
			return err
		},
	}
	flags.register(cmd)
	return cmd
}
