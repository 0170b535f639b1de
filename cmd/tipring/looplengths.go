package main

import (
	"errors"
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
	if mixesUnits(text) {
		return errors.New("some lengths have a unit and some none; give each its own, as in 0:12kft:3kft, and no thousands separator")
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

// mixesUnits catches 0:12:3kft and 12,500ft, whose bare numbers would be kilometres.
func mixesUnits(text string) bool {
	var bare, foreign bool
	for _, item := range strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ':' }) {
		digits, km := textfile.CutLengthUnit(item)
		bare = bare || km == 0 && strings.Trim(digits, "0.") != ""
		foreign = foreign || km != 0 && km != 1
	}
	return bare && foreign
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
