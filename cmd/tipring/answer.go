package main

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/cmd/tipring/internal/answer"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/cmd/tipring/internal/signals"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/internal/outfile"
)

type answerFlags struct {
	streamFlags
	listen, record string
	maxCalls       int
	timeoutSeconds float64

	cmd     *cobra.Command
	device  channel.Device
	printed sync.Mutex
}

func newAnswerCommand() *cobra.Command {
	var f answerFlags
	cmd := &cobra.Command{
		Use:   "answer [SCENARIO]",
		Short: "Let a softphone dial the line, by SIP",
		Long: `Let a softphone, a PBX or a voice agent dial the line, by SIP over UDP, in PCMA or PCMU.
The first line printed is the address to dial. Ctrl-C hangs up and stops.

The caller is the port's digital side, pcm, and hears its echo and whatever --in sends.
In a scenario with a network, the caller takes the near end's place, and hears the far end.`,
		Example: `  tipring answer satellite
  tipring answer voip-gateway --in far.mouth=speech --record calls`,
		RunE: f.run,
	}
	f.registerSources(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.listen, "listen", "127.0.0.1:5060", "answer at `ADDRESS:PORT`; port 0 is any")
	flags.IntVar(&f.maxCalls, "max-calls", 100, "be busy while `N` calls are up")
	flags.StringVar(&f.record, "record", "", "write what each caller said and heard into the folder `DIR`")
	flags.Float64Var(&f.timeoutSeconds, "timeout", 30, "hang up on a caller who has sent nothing for `S` seconds")
	flags.Float64Var(&f.seconds, "seconds", 0, "hang up after `S` seconds (default: leave it to the caller)")
	return cmd
}

func (f *answerFlags) run(cmd *cobra.Command, args []string) error {
	address, err := netip.ParseAddrPort(strings.Replace(f.listen, "localhost:", "127.0.0.1:", 1))
	switch {
	case err != nil:
		return fmt.Errorf("--listen %.60s: give an IP address and a port, such as 127.0.0.1:5060", f.listen)
	case f.maxCalls < 1 || f.maxCalls > answer.MaxCalls:
		return fmt.Errorf("--max-calls %d: outside the limit; give 1 to %d", f.maxCalls, answer.MaxCalls)
	case !(f.timeoutSeconds >= 0.1 && f.timeoutSeconds <= 86400):
		return fmt.Errorf("--timeout %g: outside the limit; give 0.1 to 86400 seconds", f.timeoutSeconds)
	}
	if err := f.prepare(cmd, args); err != nil {
		return err
	}
	server := &answer.Server{
		MaxCalls: f.maxCalls, Timeout: time.Duration(f.timeoutSeconds * float64(time.Second)), Talk: f.talk,
		Ended:   func(c *answer.Call, why error) { f.print("%v; %v", c, why) },
		Refused: func(from netip.AddrPort, why error) { f.print("refused %v with %v", from, why) },
	}
	if address, err = server.Listen(address); err != nil {
		return fmt.Errorf("--listen: %w; give another address, or port 0 for any", err)
	}
	if !address.Addr().IsLoopback() {
		warn(cmd, fmt.Sprintf("anyone who can reach %v can call, with no password", address))
	}
	f.print("sip:line@%v", diallable(address))
	return server.Serve(cmd.Context())
}

// diallable puts the loopback address in place of one that stands for them all.
func diallable(address netip.AddrPort) netip.AddrPort {
	switch address.Addr() {
	case netip.IPv4Unspecified():
		return netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), address.Port())
	case netip.IPv6Unspecified():
		return netip.AddrPortFrom(netip.IPv6Loopback(), address.Port())
	}
	return address
}

// prepare tries all that a call will need, so that no mistake waits for the first caller.
func (f *answerFlags) prepare(cmd *cobra.Command, args []string) error {
	s, err := f.loadPort(cmd, args)
	if err != nil {
		return err
	}
	f.cmd, f.device = cmd, s.Device()
	if call, ok := f.device.(channel.Call); ok {
		f.device = call.Opened()
	}
	for _, argument := range f.in {
		if isLive(argument) {
			return fmt.Errorf("--in %s: each call hears it from its start; give a file, and not a pipe or a folder", argument)
		}
	}
	p, err := f.connect(nil, nil)
	if err != nil {
		return err
	}
	defer p.close()
	if _, err := p.Device.Connect(p.Wiring); err != nil || !cmd.Flags().Changed("record") {
		return err
	}
	var probe *outfile.File
	if err = os.MkdirAll(f.record, 0o777); err == nil {
		probe, err = outfile.Create(filepath.Join(f.record, "call.wav"))
	}
	if err != nil {
		return fmt.Errorf("--record: %w", err)
	}
	probe.Discard()
	return nil
}

// connect puts a caller at pcm, beside the sources of --in.
func (f *answerFlags) connect(said channel.Reader, heard channel.Writer) (*patch, error) {
	p, err := f.openOn(f.cmd, f.device, f.seed)
	if err != nil {
		return nil, err
	}
	pcm := channel.Tap{Point: channel.PCM, RateHz: channel.FrameRateHz}
	p.addSource(&signals.Source{Tap: pcm, Reader: said})
	p.listen(pcm, heard)
	return p, nil
}

func (f *answerFlags) talk(ctx context.Context, c *answer.Call) (err error) {
	said, heard := channel.Reader(c), channel.Writer(c)
	if f.record != "" {
		r := &callRecorder{call: c}
		defer func() { err = r.finish(err) }()
		if err := r.open(f.record); err != nil {
			return err
		}
		said, heard = r, r
	}
	p, err := f.connect(said, heard)
	if err != nil {
		return err
	}
	defer p.close()
	p.BlockFrames = c.PacketFrames()
	err = p.stream(ctx)
	for _, note := range slices.Concat(p.limited, clippingWarnings(*p.Wiring.Tally), []string{packetReport(*p.Wiring.Tally)}) {
		if note != "" {
			f.print("call %d: %s", c.Number, note)
		}
	}
	return err
}

func (f *answerFlags) print(format string, args ...any) {
	f.printed.Lock()
	defer f.printed.Unlock()
	fmt.Fprintln(f.cmd.OutOrStdout(), report.OneLine(fmt.Sprintf(format, args...)))
}

// callRecorder copies both sides of a call into files, whose names owe nothing to the caller.
type callRecorder struct {
	call  *answer.Call
	sinks []*signals.Sink // what was said, and what was heard
}

func (r *callRecorder) open(dir string) error {
	started := time.Now().Format("20060102-150405")
	for _, side := range []string{"said", "heard"} {
		path := filepath.Join(dir, fmt.Sprintf("%s-%04d-%s.wav", started, r.call.Number, side))
		sink, err := signals.NewFile(path, 0, channel.FrameRateHz, 0, audio.Format{})
		if err == nil {
			err = sink.Open(nil)
		}
		if err != nil {
			return err
		}
		r.sinks = append(r.sinks, sink)
	}
	return nil
}

func (r *callRecorder) Read(dst []float32) (int, error) {
	n, err := r.call.Read(dst)
	return n, errors.Join(err, r.sinks[0].Write(dst[:n]))
}

func (r *callRecorder) Write(src []float32) error {
	return errors.Join(r.call.Write(src), r.sinks[1].Write(src))
}

// finish keeps the files however the call has ended, and returns the error that matters more.
func (r *callRecorder) finish(ended error) error {
	for _, sink := range r.sinks {
		err := sink.Finish()
		if err == nil {
			err = sink.Commit()
		}
		if sink.Discard(); err != nil {
			ended = err
		}
	}
	return ended
}
