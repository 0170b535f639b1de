package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
)

func newShowCommand() *cobra.Command {
	var flags scenarioFlags
	var netlist bool
	cmd := &cobra.Command{
		Use:     "show [SCENARIO]",
		Short:   "Print a scenario in full, as commented TOML that loads again",
		Example: "  tipring show usa --set loop.length_km=3 > card.toml",
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := flags.load(cmd, args)
			if err != nil {
				return err
			}
			text := s.TOML()
			if netlist {
				var settings []string
				if text, settings, err = s.Netlist(); err != nil {
					return fmt.Errorf("--netlist: %w", err)
				}
				if len(settings) > 0 {
					warn(cmd, "the netlist is as it was written, without "+strings.Join(settings, ", "))
				}
			}
			_, err = io.WriteString(cmd.OutOrStdout(), text)
			return err
		},
	}
	flags.register(cmd)
	cmd.Flags().BoolVar(&netlist, "netlist", false, "print the port's schematic instead, as a SPICE netlist")
	return cmd
}
