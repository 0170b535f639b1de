package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/signals"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/scenarios"
)

// fileBlockFrames is the block when nobody waits for it. It is whole pairs of periods at 44.1 kHz.
const fileBlockFrames = 960

type runFlags struct {
	streamFlags
	out, vary   []string
	block, jobs int
	encoding    string
	levelDBm0   float64
}

func newRunCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run [SCENARIO]",
		Short: "Pass signals through the circuit",
		Long: `Pass signals through the circuit. Outputs are aligned with the inputs, and as long.

Points: pcm (the codec's digital side), port (tip and ring at the card), line (the
far end of the loop), mouth and ear (the telephone). A call has far.pcm and so on.
The extension picks the format: .wav, .au, or raw .al, .ul and .sln; - is WAV.

With --in POINT=DIR and --out POINT=DIR, every sound file below the folder goes through
a channel of its own, drawn by --vary. The same command resumes after a kill.`,
		Example: `  tipring run --in pcm=speech --out line=heard.wav --out pcm=echo.wav
  tipring run usa --in line=tone:5000:-25 --seconds 1 --out pcm=alias.ul
  tipring run local-call --in mouth=. --level -20 --vary realistic --out far.ear=phoned`,
		RunE: f.run,
	}
	f.register(cmd, "sample rate `HZ` of analogue outputs (default 8000)")
	registerEncoding(cmd, &f.encoding)
	flags := cmd.Flags()
	flags.StringArrayVar(&f.out, "out", nil, "write `POINT=FILE`; - is standard output, as WAV or in --format (repeats)")
	flags.IntVar(&f.block, "block", 160, "`FRAMES` of 125 µs in each block (960 from file to file, unless given); the output does not depend on it")
	flags.Float64Var(&f.levelDBm0, "level", 0, "first bring the folder's files, or the first input, to this active speech level in `DBM0`")
	flags.StringArrayVar(&f.vary, "vary", nil, "draw `KEY=SPREAD` for each file of a folder, as sweep does; realistic is a built-in set (repeats)")
	flags.IntVar(&f.jobs, "jobs", runtime.GOMAXPROCS(0), "work on `N` files of a folder at once")
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, args []string) error {
	const mostFrames = 1 << 16
	s, err := f.load(cmd, args)
	switch folder := slices.IndexFunc(f.in, namesFolder); {
	case err != nil:
		return err
	case len(f.out) == 0:
		return errors.New("nothing to write; add --out POINT=FILE, such as --out line=heard.wav")
	case f.block < 1 || f.block > mostFrames:
		return fmt.Errorf("--block %d: outside the limit; give 1 to %d frames", f.block, mostFrames)
	case cmd.Flags().Changed("level") && (len(f.in) == 0 || !(f.levelDBm0 >= -100 && f.levelDBm0 <= 20)):
		return fmt.Errorf("--level %g: give -100 to 20 dBm0, and speech to --in", f.levelDBm0)
	case folder >= 0:
		return f.runFolder(cmd, s, folder)
	case len(f.vary) > 0:
		return errors.New("--vary draws a channel for each file of a folder; give --in POINT=DIR, or set one value with --set")
	}
	p, _, err := f.patch(cmd.Context(), cmd, s, f.seed)
	if err != nil {
		return err
	}
	defer p.close()
	return p.write(cmd)
}

// patch opens the inputs and plans the outputs. It also returns the gain that --level took.
func (f *runFlags) patch(ctx context.Context, cmd *cobra.Command, s *scenarios.Scenario, seed uint64) (p *patch, gainDB float64, err error) {
	if p, err = f.openOn(cmd, s.Device(), seed); err != nil {
		return nil, 0, err
	}
	err = p.planOutputs(f.out, f.rateHz, f.encoding, f.raw.Format)
	if p.BlockFrames = f.block; !cmd.Flags().Changed("block") && !p.live() && !slices.ContainsFunc(p.sinks, (*signals.Sink).Live) {
		p.BlockFrames = fileBlockFrames
	}
	if err == nil && cmd.Flags().Changed("level") {
		if gainDB, err = p.sources[0].SetLevel(ctx, p.Device, f.levelDBm0); err != nil {
			err = fmt.Errorf("--level: %s: %w", f.in[0], err)
		}
	}
	if err != nil {
		p.close()
	}
	return p, gainDB, err
}

// planOutputs adds a sink for each POINT=FILE.
func (p *patch) planOutputs(arguments []string, rateHz int, encodingName string, raw audio.Format) error {
	encoding, err := parseEncoding(encodingName)
	if err != nil {
		return err
	}
	for _, argument := range arguments {
		sink, err := signals.NewSink(p.Device, argument, rateHz, encoding, raw)
		if err == nil {
			err = p.planSink(sink)
		}
		if err != nil {
			return fmt.Errorf("--out %s: %w", argument, err)
		}
		p.listen(sink.Tap, sink)
	}
	return nil
}
