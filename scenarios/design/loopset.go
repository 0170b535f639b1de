package design

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/scenarios"
)

// LoopSet names the loops that one port has to serve: every length with every
// termination, or those of [scenarios.ReadLoops]. What it leaves out is the scenario's own.
type LoopSet struct {
	LengthsKm    []float64
	Terminations []string
	Loops        string
}

// Case is one loop of a set.
type Case struct {
	End         channel.End
	Scenario    *scenarios.Scenario // that End is of, if any
	Name        string              // of a named loop
	Termination string              // as the user wrote it
	Weight      float64
}

func (c Case) String() string {
	return cmp.Or(c.Name, fmt.Sprintf("%.6g km", c.End.Loop.PathKm())) + " into " + c.Termination
}

func caseOf(s *scenarios.Scenario, weight float64) Case {
	name, _ := s.Value("loop.name") // every scenario has both keys
	termination, _ := s.Value("loop.termination")
	return Case{s.Near(), s, strings.TrimPrefix(name, "none"), termination, weight}
}

// Cases returns s on each loop, and the warnings that s does not give by itself.
// Its errors name the flag of tipring balance that is at fault.
func (set LoopSet) Cases(ctx context.Context, s *scenarios.Scenario) (cases []Case, warnings []string, err error) {
	variants, warnings, err := set.variants(s)
	if err != nil {
		return nil, warnings, err
	}
	warned := map[string]bool{}
	for _, warning := range s.Warnings() {
		warned[warning] = true
	}
	for _, v := range variants {
		varied, err := s.WithVariant(v)
		if err != nil && set.Loops == "" {
			err = blameFlag("--terminations", err)
		}
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return nil, warnings, err
		}
		for _, warning := range varied.Warnings() {
			if !warned[warning] {
				warned[warning], warnings = true, append(warnings, warning)
			}
		}
		c := caseOf(varied, v.Weight)
		if len(set.LengthsKm) == 0 {
			cases = append(cases, c)
		}
		for _, km := range set.LengthsKm {
			longer, err := c.stretched(km)
			if err != nil {
				return nil, warnings, blameFlag("--lengths", err)
			}
			cases = append(cases, caseOf(longer, v.Weight))
		}
	}
	return cases, warnings, nil
}

// blameFlag puts a flag in the place of a key that the user did not write.
func blameFlag(flag string, err error) error {
	if e, ok := errors.AsType[*scenarios.KeyError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("%s: %w", flag, err)
}

// variants returns each loop with each termination.
func (set LoopSet) variants(s *scenarios.Scenario) (variants []scenarios.Variant, warnings []string, err error) {
	loops := []scenarios.Variant{{Weight: 1}}
	if set.Loops != "" {
		if loops, warnings, err = scenarios.ReadLoops(set.Loops); err != nil {
			return nil, warnings, err
		}
		named := strings.HasPrefix(loops[0].Settings[0], "loop.name=")
		if len(set.LengthsKm) > 0 || len(set.Terminations) > 0 && !named {
			return nil, warnings, errors.New("--loops gives each loop its length and termination; leave out --lengths and --terminations")
		}
		if len(s.Near().Loop.Sections) > 1 && !named {
			warnings = append(warnings, "each row of --loops is a plain loop, which replaces the scenario's sections")
		}
	}
	if len(set.Terminations) == 0 {
		return loops, warnings, nil
	}
	for _, termination := range set.Terminations {
		for _, loop := range loops {
			loop.Settings = append(slices.Clone(loop.Settings), "loop.termination="+termination)
			variants = append(variants, loop)
		}
	}
	return variants, warnings, nil
}

// stretched returns c's scenario with a path of the given length.
func (c Case) stretched(km float64) (*scenarios.Scenario, error) {
	if c.Name != "" {
		return nil, fmt.Errorf("the loop %s has its own length; leave this out, or set loop.name=none", c.Name)
	}
	loop, err := c.End.Loop.Stretched(km)
	if err != nil {
		return nil, err
	}
	if len(loop.Sections) == 1 {
		// A loop that is written as a section does not heed this key.
		if plain, err := c.Scenario.With(fmt.Sprintf("loop.length_km=%v", km)); err == nil && plain.Near().Loop.PathKm() == km {
			return plain, nil
		}
	}
	var settings []string
	for i, section := range loop.Sections {
		settings = append(settings, fmt.Sprintf("loop.section.%d.length_km=%v", i+1, section.LengthKm))
	}
	return c.Scenario.With(settings...)
}
