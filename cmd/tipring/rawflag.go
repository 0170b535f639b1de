package main

import (
	"github.com/spf13/cobra"

	"github.com/tipring/tipring/dsp/audio"
)

// rawFlag is --format.
type rawFlag struct {
	audio.Format
	text string
}

func (f *rawFlag) register(cmd *cobra.Command) {
	cmd.Flags().Var(f, "format", "`ENCODING[:RATE]` of raw files and pipes: s16, s24, f32, alaw or ulaw, at 8000 Hz unless given")
}

func (f *rawFlag) Set(text string) (err error) {
	f.text = text
	f.Format, err = audio.ParseFormat(text)
	return err
}

func (f *rawFlag) String() string { return f.text }

func (*rawFlag) Type() string { return "format" }
