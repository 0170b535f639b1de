package recorded

import (
	"errors"
	"fmt"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/internal/playback"
)

// Path is where the stimulus was played, and where it was recorded.
type Path string

// The paths.
const (
	In      Path = "in"      // from the line to the encoder's output
	Out     Path = "out"     // from the decoder to the line
	Echo    Path = "echo"    // from the decoder to the encoder's output
	Through Path = "through" // from one line to that at the other end of a call
)

// Paths lists them all.
func Paths() []Path { return []Path{In, Out, Echo, Through} }

var pathBetween = map[[2]channel.Point]Path{
	{channel.Line, channel.PCM}: In, {channel.PCM, channel.Line}: Out,
	{channel.PCM, channel.PCM}: Echo, {channel.Line, channel.Line.Far()}: Through,
}

// Device returns captures of one port, as a device for a [measure.Bench]. A test
// that they cannot show ends with [measure.ErrNotShown].
func Device(captures map[Path]*Capture) channel.Device { return device(captures) }

type device map[Path]*Capture

var _ measure.Recorded = device{}

func (d device) Points() []channel.PointInfo {
	points := []channel.PointInfo{
		{Point: channel.PCM, InPeak: 1, OutPeak: 1, Digital: true, RateHz: channel.FrameRateHz},
		{Point: channel.Line, InPeak: 1, OutPeak: 1, RateHz: channel.FrameRateHz},
	}
	if d[Through] != nil {
		points = append(points, channel.PointInfo{Point: channel.Line.Far(), OutPeak: 1, RateHz: channel.FrameRateHz})
	}
	return points
}

func (device) Connect(channel.Wiring) (channel.Stream, error) {
	return nil, errors.New("a recording cannot be driven; measure it from one input to one output, with a measure.Bench")
}

func (d device) Playback(in, out channel.Tap) (playback.Path, error) {
	path, known := pathBetween[[2]channel.Point{in.Point, out.Point}]
	switch c := d[path]; {
	case !known:
		return nil, measure.NotShownError{Why: fmt.Sprintf("no path leads from %s to %s", in.Point, out.Point)}
	case c == nil:
		return nil, measure.NotShownError{Why: fmt.Sprintf("no recording of the path %s", path)}
	case c.Faint:
		return nil, ErrFaintEcho
	default:
		return player{c}, nil
	}
}

// Reach returns the highest frequency at which the captures show a test that goes
// beyond the voice band, or 0 for any other test. The error wraps
// [measure.ErrNotShown] if they show none of it.
//
// Deprecated: the tests ask for themselves, and report it as the figure "read up to".
func Reach(id string, captures map[Path]*Capture) (hz float64, err error) {
	switch in, out := (player{captures[In]}), (player{captures[Out]}); {
	case in.Capture != nil && (id == "q552.out-of-band.in" || id == "q552.out-of-band-noise"):
		return in.SentUpTo()
	case out.Capture != nil && id == "q552.single-frequency-noise":
		return out.topHz(), nil
	case out.Capture != nil && id == "q552.out-of-band.out":
		return out.HeardUpTo()
	}
	return 0, nil
}

func (d player) SentUpTo() (float64, error) {
	return beyondBand(d.label.topHz(), "the stimulus has no tones above the band; write it")
}

func (d player) HeardUpTo() (float64, error) {
	return beyondBand(d.topHz(), "the recording holds nothing above the band; record the line")
}

func beyondBand(hz float64, advice string) (float64, error) {
	if hz < 0.45*16000 {
		return hz, measure.NotShownError{Why: advice + " at 16000 Hz or more"}
	}
	return hz, nil
}

// topHz is how far the recording's band goes. One that was made at 8 kHz and
// converted has no trace of the image that every decoder leaves of 3400 Hz.
func (c *Capture) topHz() float64 {
	const toneHz, traceDB = 3400, -85
	excerpt := player{c}.Excerpt([]playback.Sine{{Hz: toneHz}}, 0)
	r := measure.Recording{Samples: excerpt.Samples, RateHz: excerpt.RateHz, Peak: excerpt.Peak, ClockPPM: excerpt.ClockPPM}
	if imageHz := float64(channel.FrameRateHz - toneHz); float64(c.RateHz) < 2.2*imageHz || excerpt.Flaw == "" && r.LevelAt(imageHz).Value-r.LevelAt(toneHz).Value < traceDB {
		return channel.FrameRateHz / 2
	}
	return 0.45 * float64(c.RateHz)
}
