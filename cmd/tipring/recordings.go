package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/cmd/tipring/internal/signals"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/textfile"
	"github.com/tipring/tipring/measure/recorded"
	"github.com/tipring/tipring/scenarios"
)

// recordingFlags name recordings of the stimulus, and how to read them.
type recordingFlags struct {
	files, fullScales, channels []string
	raw                         rawFlag
}

func (f *recordingFlags) register(cmd *cobra.Command, usage string) {
	cmd.Flags().StringArrayVar(&f.files, "recorded", nil, usage)
	cmd.Flags().StringArrayVar(&f.fullScales, "full-scale", nil, "level of a full-scale sine in the recordings, as `[PATH=]DBM0` (default 3.14; repeats)")
	cmd.Flags().StringArrayVar(&f.channels, "channel", nil, "take one channel of the recordings, from 1, as `[PATH=]N` (repeats)")
	f.raw.register(cmd)
}

// given reports whether there are recordings, and refuses their flags without them.
func (f *recordingFlags) given() (bool, error) {
	if len(f.files) == 0 && len(f.fullScales)+len(f.channels)+len(f.raw.text) > 0 {
		return false, errors.New("--full-scale, --channel and --format describe a recording; add --recorded PATH=FILE")
	}
	return len(f.files) > 0, nil
}

func parsePath(name string) (recorded.Path, error) {
	path := recorded.Path(strings.ToLower(strings.TrimSpace(name)))
	if !slices.Contains(recorded.Paths(), path) {
		return "", fmt.Errorf("unknown path %.20q; use in, out, echo or through", name)
	}
	return path, nil
}

// numberFor returns the number that [PATH=]NUMBER arguments give to a path.
func numberFor(path recorded.Path, flag string, arguments []string, least, most float64) (number float64, found bool, err error) {
	own := false
	for _, argument := range arguments {
		name, text, named := strings.Cut(argument, "=")
		if !named {
			name, text = string(path), argument
		}
		of, err := parsePath(name)
		if err != nil {
			return 0, false, fmt.Errorf("%s: %w", flag, err)
		}
		x, err := textfile.Number(text)
		if err != nil || x < least || x > most {
			return 0, false, fmt.Errorf("%s %.40s: give a number from %g to %g", flag, argument, least, most)
		}
		if of == path && (named || !own) {
			number, found, own = x, true, named
		}
	}
	return number, found, nil
}

// read finds the stimulus in each recording.
func (f *recordingFlags) read(cmd *cobra.Command) (all report.Recordings, err error) {
	for _, argument := range f.files {
		name, file, _ := strings.Cut(argument, "=")
		path, err := parsePath(name)
		switch {
		case file == "":
			return nil, fmt.Errorf("--recorded %s: write PATH=FILE, such as echo=call.wav", argument)
		case err != nil:
			return nil, fmt.Errorf("--recorded: %w", err)
		case all.Captures()[path] != nil:
			return nil, fmt.Errorf("--recorded: %s is given twice; judge each recording of it in a run of its own", path)
		}
		r := report.Recording{Path: path, File: file}
		if err := f.readOne(cmd, &r); err != nil {
			return nil, err
		}
		all = append(all, r)
	}
	warn(cmd, all.Warnings()...)
	return all, nil
}

func (f *recordingFlags) readOne(cmd *cobra.Command, r *report.Recording) error {
	number, _, err := numberFor(r.Path, "--channel", f.channels, 1, 256)
	if err != nil {
		return err
	}
	if number != math.Trunc(number) {
		return fmt.Errorf("--channel %g: give a whole number", number)
	}
	fullScale, calibrated, err := numberFor(r.Path, "--full-scale", f.fullScales, -100, 100)
	if err != nil {
		return err
	}
	file, err := signals.OpenAudio(r.File, cmd.InOrStdin(), int(number), f.raw.Format)
	if err != nil {
		return err
	}
	defer file.Close()
	if channels := file.Format().Channels; number == 0 && channels > 1 {
		return fmt.Errorf("%s has %d channels, and a mix would misread the levels; choose one, as in --channel %s=1", r.File, channels, r.Path)
	}
	if err := signals.CheckLength(file.Frames()); err != nil {
		return fmt.Errorf("%s: %w", r.File, err)
	}
	if !calibrated {
		fullScale = fullScaleOf(file.Format().Encoding)
	}
	r.FullScaleDBm0 = math.Round(fullScale*1000) / 1000
	rateHz := file.Format().RateHz
	r.Capture, err = recorded.ReadPath(r.Path, signals.Excerpt(cmd.Context(), file, rateHz, 0, math.Inf(1)), rateHz, dsp.Amplitude(-fullScale))
	if warn(cmd, file.Warnings()...); err != nil {
		return fmt.Errorf("%s: %w", r.File, err)
	}
	return nil
}

const echoUsage = "take the line from a recording of the stimulus, as `echo=FILE`; the scenario describes the port"

// end returns the scenario's port on the line that a recording of its echo shows,
// or with no recording, on its own.
func (f *recordingFlags) end(cmd *cobra.Command, s *scenarios.Scenario) (channel.End, *report.RecordedLine, error) {
	if given, err := f.given(); !given {
		return s.Near(), nil, err
	}
	port := s.Near().Port
	for _, flag := range []string{"lengths", "terminations", "loops", "spice"} {
		if cmd.Flags().Changed(flag) {
			return channel.End{}, nil, fmt.Errorf("--recorded gives the whole line, as an impedance; leave out --%s", flag)
		}
	}
	all, err := f.read(cmd)
	if err != nil {
		return channel.End{}, nil, err
	}
	if len(all) > 1 || all[0].Path != recorded.Echo {
		return channel.End{}, nil, errors.New("--recorded: only the echo shows the line; write echo=FILE")
	}
	found := &report.RecordedLine{Recording: all[0]}
	if found.Line, err = all[0].Line(port); err != nil {
		return channel.End{}, nil, fmt.Errorf("%s: %w", all[0].File, err)
	}
	warn(cmd, found.Warnings()...)
	end := port.Terminated(hybrid.Open())
	// An echo tells nothing of the telephone itself.
	end.Telephone = channel.Telephone{OnHook: true, Extension: found.Impedance}
	return end, found, nil
}
