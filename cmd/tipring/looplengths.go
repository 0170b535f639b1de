package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/textfile"
)

const maxLengths = 2001

// lengthsFlag is the --lengths of the design commands, in km.
type lengthsFlag []float64

func (f *lengthsFlag) register(cmd *cobra.Command) {
	cmd.Flags().Var(f, "lengths", "lengths in `KM` or with units, as FROM:TO:STEP or a list such as 0,1.7,4 (default: the scenario's)")
}

func (f *lengthsFlag) String() string { return "" }
func (f *lengthsFlag) Type() string   { return "lengths" }

// Set adds a list of lengths and ranges.
func (f *lengthsFlag) Set(text string) error {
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
