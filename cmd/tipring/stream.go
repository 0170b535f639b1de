package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/cmd/tipring/internal/program"
	"github.com/tipring/tipring/cmd/tipring/internal/signals"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/outfile"
	"github.com/tipring/tipring/scenarios"
)

// streamFlags are shared by the commands that pass signals through a scenario.
type streamFlags struct {
	scenarioFlags
	in              []string
	seconds         float64
	rateHz, channel int
	raw             rawFlag
	canceller       cancellerFlags
}

func (f *streamFlags) register(cmd *cobra.Command, rateUsage string) {
	f.registerSources(cmd)
	cmd.Flags().Float64Var(&f.seconds, "seconds", 0, "length `S` of the output (default: the longest input file)")
	cmd.Flags().IntVar(&f.rateHz, "rate", 0, rateUsage)
	f.canceller.registerAs(cmd, "cancel the echo with your own program, run as `COMMAND`")
}

func (f *streamFlags) registerSources(cmd *cobra.Command) {
	f.scenarioFlags.register(cmd)
	cmd.Flags().StringArrayVar(&f.in, "in", nil, "send `POINT=SOURCE`: a file, - for standard input, tone:HZ:DBM0, noise:DBM0 or speech (repeats)")
	f.raw.register(cmd)
	cmd.Flags().IntVar(&f.channel, "channel", 0, "take channel `N`, from 1, of input files that have several (default: mix them)")
}

// patch is a scenario with its sources and sinks.
type patch struct {
	channel.Pipe
	sources []*signals.Source
	sinks   []*signals.Sink
	limited []string     // what the parts of a schematic did
	flush   func() error // if set, ends a writer that holds samples back

	canceller *program.Canceller // the user's own, if any
}

// open checks the flags and opens the sources. Close the patch afterwards.
func (f *streamFlags) open(cmd *cobra.Command, s *scenarios.Scenario) (*patch, error) {
	return f.openOn(cmd, s.Device(), f.seed)
}

func (f *streamFlags) openOn(cmd *cobra.Command, d channel.Device, seed uint64) (*patch, error) {
	const longestSeconds = 1e9
	switch {
	case cmd.Flags().Changed("seconds") && !(f.seconds > 0 && f.seconds < longestSeconds):
		return nil, fmt.Errorf("--seconds %g: give a length above 0 and below %g", f.seconds, longestSeconds)
	case cmd.Flags().Changed("rate") && (f.rateHz < dsp.MinRateHz || f.rateHz > dsp.MaxRateHz):
		return nil, fmt.Errorf("--rate %d: outside the limit; give %d to %d Hz", f.rateHz, dsp.MinRateHz, dsp.MaxRateHz)
	case cmd.Flags().Changed("channel") && f.channel < 1:
		return nil, fmt.Errorf("--channel %d: number channels from 1", f.channel)
	}
	canceller, err := f.canceller.program(cmd)
	if err != nil {
		return nil, err
	}
	p := &patch{canceller: canceller, Pipe: channel.Pipe{Device: d, Wiring: channel.Wiring{Seed: seed, Tally: new(channel.Tally)}, Seconds: f.seconds}}
	p.Limited = func(l channel.Limiting) { p.limited = append(p.limited, l.String()) }
	opener := signals.Opener{Device: p.Device, Seed: seed, Channel: f.channel, Raw: f.raw.Format, Stdin: cmd.InOrStdin()}
	for _, argument := range f.in {
		source, err := opener.Open(argument)
		if err != nil {
			p.close()
			return nil, fmt.Errorf("--in %s: %w", argument, err)
		}
		p.addSource(source)
	}
	return p, nil
}

func (p *patch) addSource(source *signals.Source) {
	p.sources = append(p.sources, source)
	p.Wiring.In = append(p.Wiring.In, source.Tap)
}

// endless reports whether nothing would ever end the outputs.
func (p *patch) endless() bool {
	return p.Seconds == 0 && !slices.ContainsFunc(p.sources, func(s *signals.Source) bool { return !s.Endless() })
}

// live reports whether an input may arrive in real time.
func (p *patch) live() bool { return slices.ContainsFunc(p.sources, (*signals.Source).Live) }

// planSink adds an output without touching its file.
func (p *patch) planSink(sink *signals.Sink) error {
	switch {
	case sink.Path == "-" && slices.ContainsFunc(p.sinks, func(s *signals.Sink) bool { return s.Path == "-" }):
		return errors.New("standard output can carry one point; write the others to files")
	case sink.Path != "-" && p.endless():
		return errors.New("no input has an end; add --seconds S")
	}
	p.sinks = append(p.sinks, sink)
	return nil
}

// listen connects a writer to a tap.
func (p *patch) listen(tap channel.Tap, w channel.Writer) {
	p.Wiring.Out, p.Out = append(p.Wiring.Out, tap), append(p.Out, w)
}

// stream passes the sources through the circuit, to their end.
func (p *patch) stream(ctx context.Context) error {
	for _, source := range p.sources {
		p.In = append(p.In, source.Reader)
	}
	run := p.Run
	if p.canceller != nil {
		run = p.runWithCanceller
	}
	if err := run(ctx); err != nil || p.flush == nil {
		return err
	}
	return p.flush()
}

// write is commit, and then tells the user what there is to know.
func (p *patch) write(cmd *cobra.Command) error {
	switch err := p.commit(cmd.Context(), cmd.OutOrStdout()); {
	case errors.Is(err, errUnwanted):
	case err != nil:
		return err
	default:
		p.warn(cmd)
	}
	return nil
}

// commit streams into the sinks, then puts the files in place. A pipe whose
// reader goes away is dropped, and the other outputs are completed.
func (p *patch) commit(ctx context.Context, stdout io.Writer) error {
	if err := p.openSinks(stdout); err != nil {
		return err
	}
	for i, w := range p.Out {
		p.Out[i] = whileWanted{w, p.sinks}
	}
	if err := p.stream(ctx); err != nil {
		return err
	}
	for _, sink := range p.sinks {
		if err := sink.Finish(); err != nil {
			return err
		}
	}
	// Ctrl-C also stops the program that feeds a pipe, and the end of that input
	// may get here before the signal does.
	if p.live() {
		time.Sleep(signalLag)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, sink := range p.sinks {
		if err := sink.Commit(); err != nil {
			return err
		}
	}
	return nil
}

// openSinks leaves standard output to the last, so that whatever can fail does
// so before a header goes down a pipe.
func (p *patch) openSinks(stdout io.Writer) error {
	var paths []string
	for _, sink := range p.sinks {
		paths = append(paths, sink.Path)
	}
	if err := outfile.Check(paths...); err != nil {
		return err
	}
	if stdout != nil {
		if _, err := p.Device.Connect(p.Wiring); err != nil {
			return err
		}
	}
	for _, toStdout := range []bool{false, true} {
		for _, sink := range p.sinks {
			if (sink.Path == "-") != toStdout {
				continue
			}
			if err := sink.Open(stdout); err != nil {
				return err
			}
		}
	}
	return nil
}

var errUnwanted = errors.New("every reader has gone away")

// whileWanted is a writer that fails once all the sinks are abandoned.
type whileWanted struct {
	channel.Writer
	sinks []*signals.Sink
}

func (w whileWanted) Write(src []float32) error {
	err := w.Writer.Write(src)
	if err == nil && !slices.ContainsFunc(w.sinks, func(s *signals.Sink) bool { return !s.Abandoned() }) {
		return errUnwanted
	}
	return err
}

func (p *patch) warnings() (all []string) {
	for _, source := range p.sources {
		all = append(all, source.Warnings()...)
	}
	all = append(all, p.limited...)
	all = append(all, clippingWarnings(*p.Wiring.Tally)...)
	for _, sink := range p.sinks {
		all = append(all, sink.Warnings()...)
	}
	return all
}

func (p *patch) warn(cmd *cobra.Command) {
	warn(cmd, p.warnings()...)
	if packets := packetReport(*p.Wiring.Tally); packets != "" {
		fmt.Fprintln(cmd.ErrOrStderr(), "tipring:", packets)
	}
}

func (p *patch) close() {
	for _, source := range p.sources {
		source.Close()
	}
	for _, sink := range p.sinks {
		sink.Discard()
	}
}
