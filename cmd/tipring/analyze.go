package main

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/cmd/tipring/internal/signals"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/measure/analysis"
)

type analyzeOptions struct {
	sent, html                       string
	channel, sentChannel             int
	stream, sentStream               int
	fullScaleDBm0, threshold, toneHz float64
	fromSeconds, toSeconds           float64
	asJSON                           bool
	raw                              rawFlag
}

func newAnalyzeCommand() *cobra.Command {
	var o analyzeOptions
	cmd := &cobra.Command{
		Use:     "analyze FILE",
		Aliases: []string{"analyse"},
		Short:   "Measure a recording",
		Long: `Measure a recording: level, tone, total distortion, weighted noise, impulses,
DTMF digits and spectrum. With --sent, also the delay and loss of each echo. Both
work on the stretches in which a tone is steady, or the sender talks alone.
FILE may be - for standard input.`,
		Example: `  tipring run --set loop.termination=600 --in line=tone:1020:-10 --seconds 2 --out pcm=tone.wav
  tipring analyze tone.wav --html tone.html`,
		Args: oneFile("name one recording, as in tipring analyze idle.wav"),
		RunE: func(cmd *cobra.Command, args []string) error { return o.run(cmd, args[0]) },
	}
	cmd.Flags().StringVar(&o.sent, "sent", "", "the `FILE` that was sent, to measure its echo")
	cmd.Flags().IntVar(&o.channel, "channel", 0, "take channel `N` of the recording, from 1 (default: mix them)")
	cmd.Flags().IntVar(&o.sentChannel, "sent-channel", 0, "take channel `N` of the sent file")
	cmd.Flags().IntVar(&o.stream, "stream", 0, "take stream `N` of a packet capture, as it lists them (default: its longest call)")
	cmd.Flags().IntVar(&o.sentStream, "sent-stream", 0, "take stream `N` of the sent capture (default: the call's other direction)")
	cmd.Flags().Float64Var(&o.fullScaleDBm0, "full-scale", 0, "level in `DBM0` of a full-scale sine (default: G.711's, for the file's law or else A-law)")
	cmd.Flags().Float64Var(&o.threshold, "impulse-threshold", -35, "count impulses above the peak of a sine at `DBM0`")
	cmd.Flags().Float64Var(&o.toneHz, "tone", 0, "look for the test tone near `HZ` (default: take the strongest)")
	cmd.Flags().Float64Var(&o.fromSeconds, "from", 0, "start `S` seconds into the recording, and into the sent file")
	cmd.Flags().Float64Var(&o.toSeconds, "to", 0, "stop at `S` seconds (default: the end)")
	cmd.Flags().StringVar(&o.html, "html", "", "write a report with the spectrum and the response to `FILE`")
	o.raw.register(cmd)
	registerJSON(cmd, &o.asJSON)
	return cmd
}

func (o *analyzeOptions) run(cmd *cobra.Command, path string) error {
	if !cmd.Flags().Changed("to") {
		o.toSeconds = math.Inf(1)
	}
	switch {
	case !(o.fromSeconds >= 0 && o.toSeconds > o.fromSeconds):
		return fmt.Errorf("--from %g and --to %g: give times from 0 on, with --to the later", o.fromSeconds, o.toSeconds)
	case !(o.fullScaleDBm0 >= -100 && o.fullScaleDBm0 <= 100):
		return fmt.Errorf("--full-scale %g: give a level from -100 to 100 dBm0", o.fullScaleDBm0)
	case !(o.threshold >= -150 && o.threshold <= 100):
		return fmt.Errorf("--impulse-threshold %g: give a level from -150 to 100 dBm0", o.threshold)
	case cmd.Flags().Changed("tone") && !(o.toneHz >= 20 && o.toneHz <= dsp.MaxRateHz/2):
		return fmt.Errorf("--tone %g: give a frequency from 20 to %d Hz", o.toneHz, dsp.MaxRateHz/2)
	case path == "-" && o.sent == "-":
		return errors.New("--sent: standard input already holds the recording; name a file")
	}
	document := &report.Analysis{Version: jsonVersion, File: path, Sent: o.sent, ImpulseThresholdDBm0: o.threshold}
	err := workThenWrite(
		func() error { return o.measure(cmd, path, document) },
		output{"--html", o.html, func(w io.Writer) error { return writePage(w, document.Page()) }},
	)
	if err != nil {
		return err
	}
	return conclude(cmd, o.asJSON, document.WithSpectrum(), document.Page().WriteText, true)
}

// measure fills in the document's readings.
func (o *analyzeOptions) measure(cmd *cobra.Command, path string, document *report.Analysis) error {
	file, sent, err := o.openBoth(cmd, path)
	if err != nil {
		return err
	}
	defer file.Close()
	document.Streams = file.Streams()
	setup := analysis.Setup{RateHz: file.Format().RateHz, Peak: o.peak(cmd, file), ImpulseThresholdDBm0: o.threshold, ToneHz: o.toneHz, StartSeconds: o.fromSeconds}
	meter, err := analysis.NewMeter(o.excerpt(cmd, file), setup)
	if err != nil {
		return err
	}
	var comparison analysis.Comparison
	var echoErr error
	if sent != nil {
		defer sent.Close()
		comparison, echoErr = o.compare(cmd, sent, meter, setup)
	}
	if document.Result, err = meter.Result(); errors.Is(err, analysis.ErrEmpty) && o.fromSeconds > 0 {
		return fmt.Errorf("--from %g: %s ends before that; give an earlier time", o.fromSeconds, path)
	} else if errors.Is(err, analysis.ErrEmpty) {
		return fmt.Errorf("%s: %w", path, err)
	} else if err != nil {
		return err
	}
	document.AddKeyPresses(file.KeyPresses(), o.fromSeconds, o.toSeconds)
	warn(cmd, file.Warnings()...)
	if document.FlatTops > 0 {
		warn(cmd, fmt.Sprintf("%s: %d samples lie flat at full scale, so it may be clipped; record at a lower level", path, document.FlatTops))
	}
	if sent == nil {
		return nil
	}
	warn(cmd, sent.Warnings()...)
	return setEcho(cmd, document, comparison, echoErr, o.fromSeconds)
}

// peak returns that of a 0 dBm0 sine in a file.
func (o *analyzeOptions) peak(cmd *cobra.Command, file *audio.Reader) float64 {
	if cmd.Flags().Changed("full-scale") {
		return dsp.Amplitude(-o.fullScaleDBm0)
	}
	return dsp.Amplitude(-fullScaleOf(file.Format().Encoding))
}

func (o *analyzeOptions) excerpt(cmd *cobra.Command, file *audio.Reader) channel.Reader {
	return signals.Excerpt(cmd.Context(), file, file.Format().RateHz, o.fromSeconds, o.toSeconds)
}

// compare brings both signals to the frame rate, on the recording's scale.
func (o *analyzeOptions) compare(cmd *cobra.Command, file *audio.Reader, heard channel.Reader, setup analysis.Setup) (analysis.Comparison, error) {
	sent, err := signals.AtFrameRate(scaled{o.excerpt(cmd, file), float32(setup.Peak / o.peak(cmd, file))}, file.Format().RateHz)
	if err != nil {
		return analysis.Comparison{}, err
	}
	if heard, err = signals.AtFrameRate(heard, setup.RateHz); err != nil {
		return analysis.Comparison{}, err
	}
	return analysis.Compare(sent, heard)
}

type scaled struct {
	source channel.Reader
	gain   float32
}

func (s scaled) Read(dst []float32) (int, error) {
	n, err := s.source.Read(dst)
	for i := range dst[:n] {
		dst[i] *= s.gain
	}
	return n, err
}

// setEcho leaves the document without an echo or its delay, and warns, if the recording shows none.
func setEcho(cmd *cobra.Command, document *report.Analysis, c analysis.Comparison, err error, startSeconds float64) error {
	switch ambiguous, is := errors.AsType[*analysis.AmbiguousError](err); {
	case is:
		document.SetAmbiguousEcho(ambiguous)
		warn(cmd, err.Error())
	case errors.Is(err, analysis.ErrNoEcho):
		warn(cmd, err.Error())
	case err != nil:
		return fmt.Errorf("--sent: %w", err)
	case c.Tone != nil:
		document.SetToneEcho(*c.Tone)
	default:
		if document.SetEcho(*c.Echo, startSeconds); c.Echo.DelayMs < 0 && c.Echo.LossDB < 0 {
			warn(cmd, "the echo is louder and earlier than what was sent; are the two files swapped?")
		} else if c.Echo.DelayMs < -1 {
			warn(cmd, "this comes before what was sent, so it is no echo unless the recording started late")
		}
	}
	return nil
}
