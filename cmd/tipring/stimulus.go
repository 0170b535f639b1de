package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/cmd/tipring/internal/signals"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/measure/recorded"
)

func newStimulusCommand() *cobra.Command {
	var (
		rateHz        int
		fullScaleDBm0 float64
		encodingName  string
		raw           rawFlag
	)
	cmd := &cobra.Command{
		Use:   "stimulus FILE",
		Short: "Write the test sequence for real hardware",
		Long: `Write the test sequence for real hardware. Play it into the line or the decoder,
record what comes out, and give that to test, loop or balance with --recorded.
At 16000 Hz and more, it also has the out-of-band tones that the rate can carry.`,
		Example: `  tipring stimulus gateway.al
  tipring stimulus card.wav --rate 48000`,
		Args: oneFile("name one file to write, as in tipring stimulus stimulus.wav"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("rate") && rateHz <= 0 {
				return fmt.Errorf("--rate %d: give %d Hz or more", rateHz, channel.FrameRateHz)
			}
			encoding, err := parseEncoding(encodingName)
			if err != nil {
				return err
			}
			sink, err := signals.NewFile(args[0], rateHz, channel.FrameRateHz, encoding, raw.Format)
			if err != nil {
				return fmt.Errorf("cannot write the stimulus: %w", err)
			}
			if sink.Encoding() == audio.MuLaw && !cmd.Flags().Changed("full-scale") {
				fullScaleDBm0 = fullScaleOf(audio.MuLaw)
			}
			samples, err := recorded.Stimulus(sink.Tap.RateHz, fullScaleDBm0)
			if err != nil {
				return err
			}
			defer sink.Discard()
			if err := sink.Open(cmd.OutOrStdout()); err != nil {
				return err
			}
			if err := cmp.Or(sink.Write(samples), sink.Finish()); err != nil {
				return err
			}
			return sink.Commit()
		},
	}
	cmd.Flags().IntVar(&rateHz, "rate", 0, "sample rate `HZ` (default 8000)")
	cmd.Flags().Float64Var(&fullScaleDBm0, "full-scale", recorded.FullScaleDBm0, "level in `DBM0` that a full-scale sine has where it is played")
	registerEncoding(cmd, &encodingName)
	raw.register(cmd)
	return cmd
}
