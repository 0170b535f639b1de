package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/program"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/internal/outfile"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/g168"
	"github.com/tipring/tipring/scenarios"
)

// cancellerFlags name a program. They are never keys, so that no scenario can run one.
type cancellerFlags struct {
	command        string
	timeoutSeconds float64
}

func (f *cancellerFlags) register(cmd *cobra.Command) {
	f.registerAs(cmd, "put your own program, run as `COMMAND`, through the tests of --only g168,canceller")
}

func (f *cancellerFlags) registerAs(cmd *cobra.Command, usage string) {
	cmd.Flags().StringVar(&f.command, "canceller", "", usage)
	cmd.Flags().Float64Var(&f.timeoutSeconds, "canceller-timeout", 10, "stop that program when it has neither read nor written for `S` seconds")
}

// program returns nil if none is named.
func (f *cancellerFlags) program(cmd *cobra.Command) (*program.Canceller, error) {
	if !cmd.Flags().Changed("canceller") {
		return nil, nil
	}
	if !(f.timeoutSeconds > 0 && f.timeoutSeconds <= 86400) {
		return nil, fmt.Errorf("--canceller-timeout %g: give up to 86400 seconds, and more than 0", f.timeoutSeconds)
	}
	p, err := program.New(f.command, time.Duration(f.timeoutSeconds*float64(time.Second)))
	if err != nil {
		return nil, fmt.Errorf("--canceller: %w", err)
	}
	return p, nil
}

// tests returns those of G.168 if only names them. It runs no program that one of the outputs would replace.
func (f *cancellerFlags) tests(cmd *cobra.Command, s *scenarios.Scenario, only []string, outputs ...string) ([]measure.Test, *report.Canceller, error) {
	given := cmd.Flags().Changed("canceller")
	switch {
	case !scenarios.NamesG168(only) && given:
		return nil, nil, errors.New("--canceller is for the tests of G.168; add --only g168")
	case !scenarios.NamesG168(only):
		return nil, nil, nil
	}
	var subject g168.Subject
	if given {
		p, err := f.program(cmd)
		if err != nil {
			return nil, nil, err
		}
		if err := outfile.Check(outputs...); err != nil {
			return nil, nil, err
		}
		subject = p.Subject(cmd.Context())
	}
	tests, abilities, err := s.G168Tests(subject)
	if err == nil && !abilities.PassesNearEnd {
		warn(cmd, "a near talker does not reach the canceller's output; it should write Sin less the echo of Rin, within 250 ms")
	}
	if err == nil {
		tests = append(tests, s.PracticeTests(subject, abilities)...)
	}
	return tests, &report.Canceller{Command: f.command, Abilities: abilities}, err
}
