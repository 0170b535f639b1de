package main

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/textfile"
)

const maxLengths = 2001

// lengthsFlag is the --lengths of the design commands, in km.
type lengthsFlag []float64

func (f *lengthsFlag) register(cmd *cobra.Command) {
	cmd.Flags().Var(f, "lengths", "lengths in `KM`, as FROM:TO:STEP or a list such as 0,1.7,4 (default: the scenario's)")
}

func (f *lengthsFlag) String() string { return "" }
func (f *lengthsFlag) Type() string   { return "lengths" }

// Set adds a list of lengths and ranges.
func (f *lengthsFlag) Set(text string) error {
	for item := range strings.SplitSeq(text, ",") {
		from, to, step, err := parseRange(item)
		if err != nil {
			return err
		}
		count := math.Floor((to-from)/step+1e-9) + 1
		if float64(len(*f))+count > maxLengths {
			return fmt.Errorf("past the limit of %d lengths; take a larger step", maxLengths)
		}
		for i := range int(count) {
			// Rounding to a micrometre makes three steps of 0.1 read 0.3.
			*f = append(*f, math.Round((from+float64(i)*step)*1e9)/1e9)
		}
	}
	return nil
}

// parseRange reads KM or FROM:TO:STEP.
func parseRange(text string) (from, to, step float64, err error) {
	var km []float64
	for part := range strings.SplitSeq(text, ":") {
		value, err := textfile.Number(strings.TrimSuffix(strings.TrimSpace(part), "km"))
		if err != nil {
			return 0, 0, 0, err
		}
		if value < 0 || value > hybrid.MaxLengthKm {
			return 0, 0, 0, fmt.Errorf("%g km is out of range; give 0 to %d km", value, hybrid.MaxLengthKm)
		}
		km = append(km, value)
	}
	switch {
	case len(km) == 1:
		return km[0], km[0], 1, nil
	case len(km) != 3:
		err = errors.New("write a range as FROM:TO:STEP with decimal points, such as 0:4:0.5")
	case km[1] < km[0] || km[2] == 0:
		err = errors.New("a range must rise by a step above 0, such as 0:4:0.5")
	default:
		from, to, step = km[0], km[1], km[2]
	}
	return from, to, step, err
}

// explain says what the lengths do to a loop of several sections.
func (f *lengthsFlag) explain(cmd *cobra.Command, loop hybrid.Loop) {
	if len(*f) > 0 && len(loop.Sections) > 1 {
		warn(cmd, "--lengths stretches the sections in the loop's path in proportion; bridged taps keep their length")
	}
}
