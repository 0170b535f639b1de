package main

import (
	"github.com/spf13/cobra"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/design"
)

// loopSetFlags name the loops that one port has to serve.
type loopSetFlags struct {
	lengths      lengthsFlag
	terminations []string
	loops        string
}

func (f *loopSetFlags) register(cmd *cobra.Command) {
	f.lengths.register(cmd)
	cmd.Flags().StringSliceVar(&f.terminations, "terminations", nil, "the telephones' impedances, as `A,B` (default: the scenario's)")
	cmd.Flags().StringVar(&f.loops, "loops", "", "take the loops and their weights from a CSV `FILE`, or the seven of eia")
}

// cases returns s on each loop of the set, and prints the set's warnings.
func (f *loopSetFlags) cases(cmd *cobra.Command, s *scenarios.Scenario) ([]design.Case, error) {
	if f.loops == "" {
		f.lengths.explain(cmd, s.Near().Loop)
	}
	cases, warnings, err := design.LoopSet{LengthsKm: f.lengths, Terminations: f.terminations, Loops: f.loops}.Cases(cmd.Context(), s)
	warn(cmd, warnings...)
	return cases, err
}
