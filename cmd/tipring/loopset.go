package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/notation"
	"github.com/tipring/tipring/internal/textfile"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/design"
)

const maxLengths = 2001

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

// lengthsFlag is the --lengths of the design commands, in km.
type lengthsFlag []float64

func (f *lengthsFlag) register(cmd *cobra.Command) {
	cmd.Flags().Func("lengths", "lengths in `KM` or with units, as FROM:TO:STEP or a list such as 0,1.7,4 (default: the scenario's)", func(text string) error {
		warn(cmd, notation.BareM("length_km", text)...)
		return f.add(text)
	})
}

// add takes a list of lengths and ranges.
func (f *lengthsFlag) add(text string) error {
	if err := textfile.CheckUnits("length_km", text); err != nil {
		return err
	}
	for item := range strings.SplitSeq(text, ",") {
		if !strings.Contains(item, ":") {
			item += ":" + item + ":1"
		}
		lengths, err := textfile.Steps(item, maxLengths, parseLength)
		if err != nil {
			return err
		}
		if *f = append(*f, lengths...); len(*f) > maxLengths {
			return fmt.Errorf("past the limit of %d lengths; give fewer", maxLengths)
		}
	}
	return nil
}

func parseLength(text string) (km float64, err error) {
	km, err = textfile.Length(text)
	if km < 0 || km > hybrid.MaxLengthKm {
		return 0, fmt.Errorf("%g km is out of range; give 0 to %d km", km, hybrid.MaxLengthKm)
	}
	return km, err
}

// explain says what the lengths do to a loop of several sections.
func (f *lengthsFlag) explain(cmd *cobra.Command, loop hybrid.Loop) {
	if len(*f) > 0 && len(loop.Sections) > 1 {
		warn(cmd, "--lengths stretches the sections in the loop's path in proportion; bridged taps keep their length")
	}
}
