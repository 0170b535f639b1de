package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
)

// scenarioFlags are shared by the commands that take a scenario.
type scenarioFlags struct {
	settings []string
	seed     uint64
}

func (f *scenarioFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.settings, "set", nil, "override a key of the scenario, as `KEY=VALUE` (repeats)")
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "seed `N` of every noise source")
	cmd.Args = atMostOne("scenario")
	cmd.ValidArgsFunction = cobra.FixedCompletions(scenarios.Builtins(), cobra.ShellCompDirectiveDefault)
}

// load reads the scenario that args name, and prints its warnings.
func (f *scenarioFlags) load(cmd *cobra.Command, args []string) (*scenarios.Scenario, error) {
	name := append(args, scenarios.Default)[0]
	s, err := scenarios.Load(name, f.settings...)
	if err != nil {
		if _, _, notAudio := audio.ContainerFor(name); notAudio == nil && filepath.Ext(name) != "" {
			return nil, fmt.Errorf("%s is a sound file, not a scenario; give it to tipring analyze, or a recording of the stimulus to --recorded", name)
		}
		return nil, err
	}
	warn(cmd, s.Warnings()...)
	return s, nil
}

func registerCorners(cmd *cobra.Command, spec *scenarios.CornerSpec) {
	cmd.Flags().StringArrayVar(&spec.Values, "corners", nil, "add a corner for each value of `KEY=A,B,...`, or for each end of KEY=5% (repeats, for every combination)")
	cmd.Flags().StringSliceVar(&spec.Markets, "markets", nil, "add a corner for each of these built-in ports' impedance and limits, as `NAME,...`")
}

func registerLimits(cmd *cobra.Command, path *string) {
	cmd.Flags().Func("limits", "lay your own masks, from a TOML `FILE`, over the built-in ones", func(value string) error {
		// Either slip would otherwise judge by other limits than were meant, in silence.
		if value == "" || *path != "" {
			return errors.New("name one file of limits")
		}
		*path = value
		return nil
	})
}

// loadPort is load for a command that needs a port.
func (f *scenarioFlags) loadPort(cmd *cobra.Command, args []string) (*scenarios.Scenario, error) {
	s, err := f.load(cmd, args)
	if err == nil && !s.HasPort() {
		return nil, fmt.Errorf("%s is a carrier terminal, with no port or loop; give %s a port, such as %s", s.Name(), cmd.Name(), scenarios.Default)
	}
	return s, err
}

func registerJSON(cmd *cobra.Command, asJSON *bool) {
	cmd.Flags().BoolVar(asJSON, "json", false, "print the results as JSON")
}

// jsonVersion is the "version" of every JSON document.
const jsonVersion = 1

// conclude prints a command's document, as JSON or as its text, and ends with its verdict.
func conclude[Document any](cmd *cobra.Command, asJSON bool, document Document, text func(io.Writer) error, pass bool) (err error) {
	if asJSON {
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		err = encoder.Encode(document)
	} else {
		err = text(cmd.OutOrStdout())
	}
	if err == nil && !pass {
		return errLimitMissed
	}
	return err
}

func atMostOne(what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) > 1 {
			return fmt.Errorf("unexpected %q; give one %s, and quote a value that has spaces", args[1], what)
		}
		return nil
	}
}

// oneFile takes exactly one argument.
func oneFile(advice string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return errors.New(advice)
		}
		return nil
	}
}

// loadLimits reads the file of --limits, if there is one, and prints its warnings.
func loadLimits(cmd *cobra.Command, path string, tests []measure.Test) (*scenarios.Limits, error) {
	if path == "" {
		return &scenarios.Limits{}, nil
	}
	limits, err := scenarios.LoadLimits(path, tests)
	if err == nil {
		warn(cmd, limits.Warnings()...)
	}
	return limits, err
}

func registerSeries(cmd *cobra.Command, series *hybrid.ESeries) {
	cmd.Flags().Func("series", "keep to the preferred values of `E12|E24|E96`", func(name string) (err error) {
		if *series = hybrid.AnyValue; name != "" {
			*series, err = hybrid.ParseESeries(name)
		}
		return err
	})
}
