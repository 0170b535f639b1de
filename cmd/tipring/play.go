package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/cmd/tipring/internal/playback"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/cmd/tipring/internal/signals"
	"github.com/tipring/tipring/scenarios"
	"golang.org/x/term"
)

const (
	// wavRateHz stands in for a sound card's own rate.
	wavRateHz  = 44100
	mostGainDB = 60
	// micBlockFrames keeps a microphone's delay short.
	micBlockFrames = 40
)

type playFlags struct {
	streamFlags
	listen, mic, device, wav string
	gainDB                   float64
	listDevices, asJSON      bool
}

func newPlayCommand() *cobra.Command {
	var f playFlags
	cmd := &cobra.Command{
		Use:   "play [SCENARIO]",
		Short: "Hear the circuit, in real time",
		Long: fmt.Sprintf(`Hear the circuit, in real time. With no --in or --mic, the built-in speech goes
into the telephone's mouthpiece. Play goes on until the last echo of the inputs
is back, or until Ctrl-C. Wear headphones with --mic.

A limiter holds every peak to %d dBFS, so that a singing loop stays bearable.`, playback.CeilingDBFS),
		Example: `  tipring play satellite
  tipring play satellite --mic mouth
  tipring play long-haul --in far.mouth=speech --wav heard.wav`,
		RunE: f.run,
	}
	f.register(cmd, fmt.Sprintf("sample rate `HZ` (default: the device's own, or %d with --wav)", wavRateHz))
	flags := cmd.Flags()
	flags.Lookup("seconds").Usage = "length `S` of the sound (default: the longest input, and time for its echo)"
	flags.StringVar(&f.listen, "listen", string(channel.Ear), "the `POINT` to hear")
	flags.StringVar(&f.mic, "mic", "", "send the microphone into `POINT`, such as mouth")
	flags.StringVar(&f.device, "device", "", "the sound card's `NAME`, part of it, or its number (default: the system's)")
	flags.StringVar(&f.wav, "wav", "", "write what would be played to `FILE`, with no sound card; - is standard output")
	flags.Float64Var(&f.gainDB, "gain", 0, "turn the sound up by `DB`, before the limiter")
	flags.BoolVar(&f.listDevices, "list-devices", false, "list the sound cards")
	flags.BoolVar(&f.asJSON, "json", false, "print that list as JSON")
	return cmd
}

func (f *playFlags) check(cmd *cobra.Command) error {
	given := cmd.Flags().Changed
	switch {
	case f.asJSON:
		return errors.New("--json is for the list of sound cards; add --list-devices")
	case !(math.Abs(f.gainDB) <= mostGainDB):
		return fmt.Errorf("--gain %g: outside the limit; give -%d to %d dB", f.gainDB, mostGainDB, mostGainDB)
	case given("wav") && f.wav == "":
		return errors.New("--wav: the file name is empty; name a file, such as heard.wav")
	case given("mic") && f.mic == "":
		return errors.New("--mic: the point is empty; name one, such as mouth")
	case given("wav") && (given("mic") || given("device")):
		return errors.New("--wav uses no sound card; leave out --mic and --device, and give a recording to --in")
	}
	return nil
}

func (f *playFlags) run(cmd *cobra.Command, args []string) error {
	if f.listDevices {
		return listDevices(cmd, f.asJSON)
	}
	if err := f.check(cmd); err != nil {
		return err
	}
	s, err := f.load(cmd, args)
	if err != nil {
		return err
	}
	talker := channel.Mouth
	if !s.HasPort() { // a terminal has no telephone
		if talker = fdm.Voice(1); !cmd.Flags().Changed("listen") {
			f.listen = string(talker)
		}
	}
	heard, err := channel.Output(s.Device(), signals.PointNamed(f.listen))
	if err != nil {
		return fmt.Errorf("--listen: %w", err)
	}
	if len(f.in) == 0 && f.mic == "" {
		f.in = []string{string(talker) + "=speech"}
	}
	p, err := f.open(cmd, s)
	if err != nil {
		return err
	}
	defer p.close()
	for _, source := range p.sources {
		source.Pad(tailSeconds(s))
	}
	if f.wav != "" {
		return f.toFile(cmd, p, heard)
	}
	return f.toCard(cmd, p, heard)
}

// tailSeconds is long enough for the echo of an input's last sound to come
// back, from either end.
func tailSeconds(s *scenarios.Scenario) float64 {
	const ringingSeconds = 0.5
	if call, ok := s.Call(); ok {
		return ringingSeconds + 3*call.Network.OneWayMs()/1000
	}
	return ringingSeconds
}

// hear connects a point to out, at any rate, through a limiter.
func (f *playFlags) hear(p *patch, point channel.PointInfo, out channel.Writer, rateHz int) (*playback.Limiter, error) {
	limiter := playback.NewLimiter(out, rateHz, f.gainDB)
	if !point.Digital || rateHz == point.RateHz {
		p.listen(channel.Tap{Point: point.Point, RateHz: rateHz}, limiter)
		return limiter, nil
	}
	converter, err := signals.NewConverter(limiter, rateHz)
	if err != nil {
		return nil, err
	}
	p.listen(channel.Tap{Point: point.Point, RateHz: point.RateHz}, converter)
	p.flush = converter.Flush
	return limiter, nil
}

func (f *playFlags) toFile(cmd *cobra.Command, p *patch, heard channel.PointInfo) error {
	sink, err := signals.NewFile(f.wav, f.rateHz, wavRateHz, 0, f.raw.Format)
	if err == nil {
		err = p.planSink(sink)
	}
	if err != nil {
		return fmt.Errorf("--wav: %w", err)
	}
	limiter, err := f.hear(p, heard, sink, sink.Tap.RateHz)
	if err != nil {
		return err
	}
	if err := p.write(cmd); err != nil {
		return err
	}
	warnOfLimiting(cmd, limiter)
	return nil
}

func (f *playFlags) toCard(cmd *cobra.Command, p *patch, heard channel.PointInfo) (err error) {
	request := playback.Request{Device: f.device, RateHz: f.rateHz, Mic: f.mic != "", Live: p.live()}
	var spoken channel.PointInfo
	if request.Mic {
		if spoken, err = channel.Input(p.Device, signals.PointNamed(f.mic)); err != nil {
			return fmt.Errorf("--mic: %w", err)
		}
	}

	stderr, restore := playback.Hush()
	defer restore()
	cmd.SetErr(stderr)
	defer cmd.SetErr(nil)
	player, err := playback.Open(request)
	if err != nil {
		return err
	}
	defer player.Close()
	if request.Mic {
		mic, err := signals.Microphone(spoken, player, player.RateHz)
		if err != nil {
			return err
		}
		p.addSource(mic)
		p.BlockFrames = micBlockFrames
	}
	limiter, err := f.hear(p, heard, player, player.RateHz)
	if err != nil {
		return err
	}

	fmt.Fprintf(stderr, "Playing %s on %s at %d Hz. Ctrl-C stops.\n", heard.Point, report.OneLine(player.Device), player.RateHz)
	// A meter that redraws itself is for a terminal, not for a log.
	draw, width := term.IsTerminal(int(stderr.Fd())), 0
	err = player.Play(cmd.Context(), func() error { return p.stream(cmd.Context()) }, func(s playback.Status) {
		if draw {
			width, _ = fmt.Fprint(stderr, "\r", s.Meter())
		}
	})
	if draw {
		fmt.Fprintf(stderr, "\r%*s\r", width+len("^C"), "")
	}
	if err != nil && !errors.Is(err, context.Canceled) {
		return err
	}
	status := player.Status()
	fmt.Fprintf(stderr, "Played %.1f s; %s.\n", status.Seconds, status.Gaps())
	// After Ctrl-C the engine may still be at work on the sources and the limiter.
	if err == nil {
		p.warn(cmd)
		warnOfLimiting(cmd, limiter)
	}
	return nil
}

func warnOfLimiting(cmd *cobra.Command, limiter *playback.Limiter) {
	if dB := limiter.MostReductionDB(); dB >= 0.05 {
		warn(cmd, fmt.Sprintf("the limiter took off up to %.1f dB; lower --gain to hear the true levels", dB))
	}
}
