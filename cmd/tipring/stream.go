package main

import (
	"errors"
	"fmt"
	"slices"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/cmd/tipring/internal/signals"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/internal/outfile"
	"github.com/tipring/tipring/scenarios"
)

// streamFlags are shared by the commands that pass signals through a scenario.
type streamFlags struct {
	scenarioFlags
	in              []string
	seconds         float64
	rateHz, channel int
	encoding        string
}

func (f *streamFlags) register(cmd *cobra.Command) {
	f.scenarioFlags.register(cmd)
	cmd.Flags().StringArrayVar(&f.in, "in", nil, "send `POINT=SOURCE`: a file, - for standard input, tone:HZ:DBM0, noise:DBM0 or speech (repeats)")
	cmd.Flags().Float64Var(&f.seconds, "seconds", 0, "length `S` of the output (default: the longest input file)")
	cmd.Flags().IntVar(&f.rateHz, "rate", 0, "sample rate `HZ` of analogue outputs (default 8000)")
	cmd.Flags().IntVar(&f.channel, "channel", 0, "take channel `N`, from 1, of input files that have several (default: mix them)")
	cmd.Flags().StringVar(&f.encoding, "encoding", "", "`NAME` of the output's samples: s16 (default), s24, f32, alaw or ulaw")
}

// patch is a scenario with its sources and sinks.
type patch struct {
	channel.Pipe
	sources []*signals.Source
	sinks   []*signals.Sink
	inputs  []string // every file that is read
}

// open checks the flags and opens the sources. Close the patch afterwards.
func (f *streamFlags) open(cmd *cobra.Command, s *scenarios.Scenario) (*patch, error) {
	const longestSeconds = 1e9
	switch {
	case cmd.Flags().Changed("seconds") && !(f.seconds > 0 && f.seconds < longestSeconds):
		return nil, fmt.Errorf("--seconds %g: give a length above 0 and below %g", f.seconds, longestSeconds)
	case cmd.Flags().Changed("rate") && (f.rateHz < dsp.MinRateHz || f.rateHz > dsp.MaxRateHz):
		return nil, fmt.Errorf("--rate %d: outside the limit; give %d to %d Hz", f.rateHz, dsp.MinRateHz, dsp.MaxRateHz)
	case f.channel < 0:
		return nil, fmt.Errorf("--channel %d: number channels from 1", f.channel)
	}
	p := &patch{Pipe: channel.Pipe{Device: s.Device(), Wiring: channel.Wiring{Seed: f.seed}, Seconds: f.seconds}, inputs: s.Files()}
	opener := signals.Opener{Device: p.Device, Seed: f.seed, Channel: f.channel, Stdin: cmd.InOrStdin()}
	for _, argument := range f.in {
		source, err := opener.Open(argument)
		if err != nil {
			p.close()
			return nil, fmt.Errorf("--in %s: %w", argument, err)
		}
		if source.Path == "-" {
			opener.Stdin = taken{}
		}
		p.sources, p.inputs = append(p.sources, source), append(p.inputs, source.Path)
		p.Wiring.In, p.In = append(p.Wiring.In, source.Tap), append(p.In, source.Reader)
	}
	return p, nil
}

// taken stands in for standard input once a source has it.
type taken struct{}

func (taken) Read([]byte) (int, error) {
	return 0, errors.New("it already feeds another point; use a file or a named pipe")
}

// endless reports whether nothing would ever end the outputs.
func (p *patch) endless() bool {
	return p.Seconds == 0 && !slices.ContainsFunc(p.sources, func(s *signals.Source) bool { return !s.Endless() })
}

// addSinks opens each POINT=FILE, which the flag of the given name asked for.
func (p *patch) addSinks(cmd *cobra.Command, f *streamFlags, flag string, arguments []string) (err error) {
	var encoding audio.Encoding
	if f.encoding != "" {
		if encoding, err = audio.ParseEncoding(f.encoding); err != nil {
			return fmt.Errorf("--encoding: %w", err)
		}
	}
	var paths []string
	for _, argument := range arguments {
		sink, err := signals.NewSink(p.Device, argument, f.rateHz, encoding)
		switch {
		case err != nil:
		case sink.Path == "-" && slices.Contains(paths, "-"):
			err = errors.New("standard output can carry one point; write the others to files")
		case sink.Path != "-" && p.endless():
			err = errors.New("no input has an end; add --seconds S")
		}
		if err != nil {
			return fmt.Errorf("%s %s: %w", flag, argument, err)
		}
		p.sinks, paths = append(p.sinks, sink), append(paths, sink.Path)
	}
	if err := outfile.Check(paths, p.inputs); err != nil {
		return err
	}
	// A scenario that cannot run should fail before a header goes down a pipe.
	for _, sink := range p.sinks {
		p.Wiring.Out, p.Out = append(p.Wiring.Out, sink.Tap), append(p.Out, sink)
	}
	if _, err := p.Device.Connect(p.Wiring); err != nil {
		return err
	}
	for _, sink := range p.sinks {
		if err := sink.Open(cmd.OutOrStdout()); err != nil {
			return err
		}
	}
	return nil
}

// run streams to the end, then puts the files in place.
func (p *patch) run(cmd *cobra.Command) error {
	err := p.Run(cmd.Context())
	// A filter ends cleanly when its reader goes away, if it has no other duty.
	if errors.Is(err, syscall.EPIPE) && len(p.sinks) == 1 {
		return nil
	}
	for _, step := range []func(*signals.Sink) error{(*signals.Sink).Finish, (*signals.Sink).Commit} {
		for _, sink := range p.sinks {
			if err == nil {
				err = step(sink)
			}
		}
	}
	if err != nil {
		return err
	}
	for _, source := range p.sources {
		warn(cmd, source.Warnings()...)
	}
	for _, sink := range p.sinks {
		warn(cmd, sink.Warnings()...)
	}
	return nil
}

func (p *patch) close() {
	for _, source := range p.sources {
		source.Close()
	}
	for _, sink := range p.sinks {
		sink.Discard()
	}
}
