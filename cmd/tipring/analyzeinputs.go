package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/signals"
	"github.com/tipring/tipring/dsp/audio"
)

// A pick is the streams and the channel to read of a file. Without a channel, they are mixed.
type pick struct {
	streams []int
	channel int
}

// openBoth opens the recording, and the sent file if there is one.
func (o *analyzeOptions) openBoth(cmd *cobra.Command, path string) (heard, sent *audio.Reader, err error) {
	heardPick, sentPick := pick{channel: o.channel}, pick{channel: o.sentChannel}
	if cmd.Flags().Changed("stream") {
		heardPick.streams = []int{o.stream}
	}
	if cmd.Flags().Changed("sent-stream") {
		sentPick.streams = []int{o.sentStream}
	}
	if o.sent == "" && (sentPick.streams != nil || sentPick.channel != 0) {
		warn(cmd, "--sent-channel and --sent-stream do nothing without --sent")
	}
	same := sameFile(path, o.sent)
	if same && heardPick.streams != nil && sentPick.streams != nil { // on one clock
		both := []int{o.sentStream, o.stream}
		heardPick, sentPick = pick{both, 2}, pick{both, 1}
	} else if same && heardPick.streams == nil && sentPick.streams != nil {
		heardPick.streams = sentPick.streams
	}
	if heard, err = o.open(cmd, path, &heardPick, cmd.Flags().Changed("stream")); err != nil || o.sent == "" {
		return heard, nil, err
	}
	if same && sentPick.streams == nil {
		sentPick.streams = heardPick.streams
	}
	if sent, err = o.open(cmd, o.sent, &sentPick, cmd.Flags().Changed("sent-stream")); err != nil {
		heard.Close()
		return nil, nil, fmt.Errorf("--sent: %w", err)
	}
	if same {
		err = takeOpposites(cmd, path, heard, sent, heardPick, sentPick)
	}
	if err = cmp.Or(err, o.checkLength(path, heard), o.checkLength(o.sent, sent)); err != nil {
		return nil, nil, errors.Join(err, heard.Close(), sent.Close())
	}
	return heard, sent, nil
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// open sets the pick's channel, if it has none, to that of a stream that is its own.
func (o *analyzeOptions) open(cmd *cobra.Command, path string, p *pick, ownStream bool) (*audio.Reader, error) {
	file, err := signals.OpenAudio(path, cmd.InOrStdin(), 0, o.raw.Format)
	if err != nil {
		return nil, err
	}
	if p.streams != nil {
		if err = file.SelectStreams(p.streams...); err == nil && ownStream && p.channel == 0 {
			p.channel = file.Streams()[p.streams[0]-1].Channel
		}
	}
	switch {
	case err != nil || p.channel == 0:
	case p.channel > 1 && file.Format().Channels == 1:
		warn(cmd, fmt.Sprintf("%s has no channel %d, so its only one is read", path, p.channel))
	default:
		err = file.SelectChannel(p.channel)
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}

// takeOpposites keeps one signal of a file from being compared with itself.
func takeOpposites(cmd *cobra.Command, path string, heard, sent *audio.Reader, heardPick, sentPick pick) error {
	channels, a, b := heard.Format().Channels, heardPick.channel, sentPick.channel
	switch isCapture := heard.Streams() != nil; {
	case channels == 2 && a != 0 && b == 0:
		return sent.SelectChannel(3 - a)
	case channels == 2 && a == 0 && b != 0:
		return heard.SelectChannel(3 - b)
	case channels > 1 && a != 0 && b != 0 && a != b && (len(heardPick.streams) < 2 || heardPick.streams[0] != heardPick.streams[1]):
		return nil
	case isCapture && channels == 1:
		return fmt.Errorf("--sent: %s holds one direction of this call, which cannot be its own echo; pick two streams with --stream and --sent-stream", path)
	case isCapture:
		return fmt.Errorf("--sent: %s would be compared with itself; name the direction that holds the echo, as in --channel 2 or --stream 2", path)
	}
	warn(cmd, fmt.Sprintf("%s is compared with itself; to find an echo, give another file or pick --channel and --sent-channel", path))
	return nil
}

func (o *analyzeOptions) checkLength(path string, file *audio.Reader) error {
	rate := float64(file.Format().RateHz)
	if err := signals.CheckLength(int64(min(float64(file.Frames()), o.toSeconds*rate) - min(o.fromSeconds*rate, 1e18))); err != nil {
		return fmt.Errorf("%s: %w, or give --from and --to", path, err)
	}
	return nil
}
