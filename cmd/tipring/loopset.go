package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/scenarios"
)

// loopSetFlags name the loops that one port has to serve.
type loopSetFlags struct {
	lengths      lengthsFlag
	terminations []string
	loops        string
}

// loopCase is one loop of a set, as a whole scenario.
type loopCase struct {
	scenario    *scenarios.Scenario
	termination string // as the user wrote it
	weight      float64
}

func (c loopCase) String() string {
	return cmp.Or(loopName(c.scenario), fmt.Sprintf("%.6g km", c.scenario.Near().Loop.PathKm())) + " into " + c.termination
}

// loopName is empty unless the loop is a named one.
func loopName(s *scenarios.Scenario) string {
	name, _ := s.Value("loop.name") // every scenario has the key
	return strings.TrimPrefix(name, "none")
}

func (f *loopSetFlags) register(cmd *cobra.Command) {
	f.lengths.register(cmd)
	cmd.Flags().StringSliceVar(&f.terminations, "terminations", nil, "the telephones' impedances, as `A,B` (default: the scenario's)")
	cmd.Flags().StringVar(&f.loops, "loops", "", "take the loops and their weights from a CSV `FILE`, or the seven of eia")
}

// cases returns s on each loop of the set, or on its own if the flags name none.
func (f *loopSetFlags) cases(cmd *cobra.Command, s *scenarios.Scenario) ([]loopCase, error) {
	variants, err := f.variants(cmd, s)
	if err != nil {
		return nil, err
	}
	var cases []loopCase
	warned := map[string]bool{}
	for _, warning := range s.Warnings() {
		warned[warning] = true
	}
	for _, v := range variants {
		if err := cmd.Context().Err(); err != nil {
			return nil, err
		}
		varied, err := s.WithVariant(v)
		if err != nil {
			if f.loops == "" {
				err = blameFlag("--terminations", err)
			}
			return nil, err
		}
		for _, warning := range varied.Warnings() {
			if !warned[warning] {
				warned[warning] = true
				warn(cmd, warning)
			}
		}
		c := loopCase{scenario: varied, weight: v.Weight}
		if c.termination, err = varied.Value("loop.termination"); err != nil {
			return nil, err
		}
		if len(f.lengths) == 0 {
			cases = append(cases, c)
		}
		for _, km := range f.lengths {
			if c.scenario, err = stretched(varied, km); err != nil {
				return nil, blameFlag("--lengths", err)
			}
			cases = append(cases, c)
		}
	}
	return cases, nil
}

// blameFlag drops the outer error of a setting, which would blame --set.
func blameFlag(flag string, err error) error {
	return fmt.Errorf("%s: %w", flag, cmp.Or(errors.Unwrap(err), err))
}

// variants returns the rows of --loops, or one for each termination.
func (f *loopSetFlags) variants(cmd *cobra.Command, s *scenarios.Scenario) ([]scenarios.Variant, error) {
	if f.loops != "" {
		loops, warnings, err := scenarios.ReadLoops(f.loops)
		if warn(cmd, warnings...); err != nil {
			return nil, err
		}
		named := strings.HasPrefix(loops[0].Settings[0], "loop.name=")
		if len(f.lengths) > 0 || len(f.terminations) > 0 && !named {
			return nil, errors.New("--loops gives each loop its length and termination; leave out --lengths and --terminations")
		}
		if len(s.Near().Loop.Sections) > 1 && !named {
			warn(cmd, "each row of --loops is a plain loop, which replaces the scenario's sections")
		}
		return f.terminated(loops), nil
	}
	f.lengths.explain(cmd, s.Near().Loop)
	return f.terminated([]scenarios.Variant{{Weight: 1}}), nil
}

func (f *loopSetFlags) terminated(loops []scenarios.Variant) (variants []scenarios.Variant) {
	if len(f.terminations) == 0 {
		return loops
	}
	for _, termination := range f.terminations {
		for _, loop := range loops {
			loop.Settings = append(slices.Clone(loop.Settings), "loop.termination="+termination)
			variants = append(variants, loop)
		}
	}
	return variants
}

// stretched returns s with a path of the given length.
func stretched(s *scenarios.Scenario, km float64) (*scenarios.Scenario, error) {
	if name := loopName(s); name != "" {
		return nil, fmt.Errorf("the loop %s has its own length; leave this out, or set loop.name=none", name)
	}
	loop, err := s.Near().Loop.Stretched(km)
	if err != nil {
		return nil, err
	}
	if len(loop.Sections) == 1 {
		// A loop that is written as a section does not heed this key.
		if plain, err := s.With(fmt.Sprintf("loop.length_km=%v", km)); err == nil && plain.Near().Loop.PathKm() == km {
			return plain, nil
		}
	}
	var settings []string
	for i, section := range loop.Sections {
		settings = append(settings, fmt.Sprintf("loop.section.%d.length_km=%v", i+1, section.LengthKm))
	}
	return s.With(settings...)
}
