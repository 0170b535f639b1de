package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/signals"
	"github.com/tipring/tipring/dsp/audio"
)

func newRunCommand() *cobra.Command {
	const mostFrames = 1 << 16
	var (
		flags    streamFlags
		out      []string
		block    int
		encoding string
	)
	cmd := &cobra.Command{
		Use:   "run [SCENARIO]",
		Short: "Pass signals through the circuit",
		Long: `Pass signals through the circuit. Outputs are aligned with the inputs, and as long.

Points: pcm (the codec's digital side), port (tip and ring at the card), line (the
far end of the loop), mouth and ear (the telephone). A call has far.pcm and so on.
The extension picks the format: .wav, .au, or raw .al, .ul and .sln; - is WAV.`,
		Example: `  tipring run --in pcm=speech --out line=heard.wav --out pcm=echo.wav
  tipring run usa --in line=tone:5000:-25 --seconds 1 --out pcm=alias.ul`,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := flags.load(cmd, args)
			switch {
			case err != nil:
				return err
			case len(out) == 0:
				return errors.New("nothing to write; add --out POINT=FILE, such as --out line=heard.wav")
			case block < 1 || block > mostFrames:
				return fmt.Errorf("--block %d: outside the limit; give 1 to %d frames", block, mostFrames)
			}
			p, err := flags.open(cmd, s)
			if err != nil {
				return err
			}
			defer p.close()
			if err := p.planOutputs(out, flags.rateHz, encoding, flags.raw.Format); err != nil {
				return err
			}
			p.BlockFrames = block
			return p.write(cmd)
		},
	}
	flags.register(cmd, "sample rate `HZ` of analogue outputs (default 8000)")
	registerEncoding(cmd, &encoding)
	cmd.Flags().StringArrayVar(&out, "out", nil, "write `POINT=FILE`; - is standard output, as WAV or in --format (repeats)")
	cmd.Flags().IntVar(&block, "block", 160, "`FRAMES` of 125 µs in each block; the output does not depend on it")
	return cmd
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
