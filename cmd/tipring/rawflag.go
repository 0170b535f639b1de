package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/dsp/audio"
)

// rawFlag is --format.
type rawFlag struct {
	audio.Format
	text string
}

func (f *rawFlag) register(cmd *cobra.Command) {
	cmd.Flags().Func("format", "`ENCODING[:RATE]` of raw files and pipes: s16, s24, f32, alaw or ulaw, at 8000 Hz unless given", func(text string) (err error) {
		f.text = text
		f.Format, err = audio.ParseFormat(text)
		return err
	})
}

func registerEncoding(cmd *cobra.Command, name *string) {
	cmd.Flags().StringVar(name, "encoding", "", "`NAME` of the output's samples: s16 (default), s24, f32, alaw or ulaw")
}

// parseEncoding returns zero for no name.
func parseEncoding(name string) (encoding audio.Encoding, err error) {
	if name != "" {
		if encoding, err = audio.ParseEncoding(name); err != nil {
			return 0, fmt.Errorf("--encoding: %w", err)
		}
	}
	return encoding, nil
}

// fullScaleOf returns the level of a full-scale sine by G.711, in dBm0. A linear file takes A-law's.
func fullScaleOf(encoding audio.Encoding) float64 {
	if encoding == audio.MuLaw {
		return -dsp.AmplitudeDB(channel.MuLaw.Peak())
	}
	return -dsp.AmplitudeDB(channel.ALaw.Peak())
}
