// Package signals opens the sources and sinks that a command line names.
package signals

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/internal/samples"
	"github.com/tipring/tipring/internal/textfile"
	"github.com/tipring/tipring/measure"
)

// Source is an open input.
type Source struct {
	Tap    channel.Tap
	Reader channel.Reader
	Path   string // of its file, if it has one

	file     *audio.Reader
	warnings []string // about a generator
}

// Opener opens sources for a device.
type Opener struct {
	Device  channel.Device
	Seed    uint64
	Channel int          // of a file that has several, from 1; 0 mixes them
	Raw     audio.Format // of input that has no header; zero goes by the extension
	Stdin   io.Reader

	stdinTaken bool
	opened     map[channel.Point]int // generators at each point
}

// Open opens POINT=SOURCE, where a source is a file, - for standard input,
// tone:HZ:DBM0, noise:DBM0 or speech.
func (o *Opener) Open(argument string) (*Source, error) {
	point, name, found := strings.Cut(argument, "=")
	if !found || name == "" {
		return nil, errors.New("write POINT=SOURCE, such as pcm=speech.wav or line=tone:1020:-10")
	}
	info, err := channel.Input(o.Device, PointNamed(point))
	if err != nil {
		return nil, err
	}
	if strings.EqualFold(name, "speech") {
		return speech(info)
	}
	switch kind, rest, _ := strings.Cut(name, ":"); strings.ToLower(kind) {
	case "tone":
		return o.tone(info, rest)
	case "noise":
		dBm0, err := level(rest)
		if err != nil {
			return nil, fmt.Errorf("%w; write noise:DBM0, such as noise:-20", err)
		}
		return o.generator(info, info.RateHz, measure.Noise(nil, dBm0))
	}
	return o.file(info, name)
}

// PointNamed reads a point's name as a user may type it.
func PointNamed(name string) channel.Point {
	return channel.Point(strings.ToLower(strings.TrimSpace(name)))
}

func level(text string) (float64, error) {
	dBm0, err := textfile.Number(text)
	if err == nil && (dBm0 < dsp.SilenceDB || dBm0 > 40) {
		err = fmt.Errorf("a level of %g dBm0 is outside -200 to 40", dBm0)
	}
	return dBm0, err
}

func (o *Opener) tone(info channel.PointInfo, arguments string) (*Source, error) {
	hzText, levelText, _ := strings.Cut(arguments, ":")
	hz, err := textfile.Number(hzText)
	dBm0, levelErr := level(levelText)
	if err != nil || levelErr != nil {
		return nil, errors.New("write tone:HZ:DBM0, such as tone:1020:-10, with a level from -200 to 40")
	}
	rateHz, topHz := max(info.RateHz, channel.RateFor(hz)), 0.45*dsp.MaxRateHz
	if info.Digital {
		rateHz, topHz = info.RateHz, float64(info.RateHz)/2
	}
	if hz <= 0 || hz >= topHz {
		return nil, fmt.Errorf("%s cannot carry %g Hz; give a frequency between 0 and %g Hz", info.Point, hz, topHz)
	}
	s, err := o.generator(info, rateHz, measure.Tone(hz, dBm0))
	if err == nil && info.Digital && info.InPeak*dsp.Amplitude(dBm0) > 1 {
		s.warnings = []string{fmt.Sprintf("%s: a tone of %g dBm0 is past G.711's full scale, and is clipped", info.Point, dBm0)}
	}
	return s, err
}

func (o *Opener) generator(info channel.PointInfo, rateHz int, signal measure.Signal) (*Source, error) {
	if o.opened == nil {
		o.opened = map[channel.Point]int{}
	}
	// Two noises at one point must not be the same noise.
	stream := "in " + string(info.Point) + strings.Repeat("+", o.opened[info.Point])
	o.opened[info.Point]++
	made, err := signal(measure.Generator{RateHz: rateHz, Peak: info.InPeak, Seed: o.Seed, Stream: stream})
	if err != nil {
		return nil, err
	}
	return &Source{Tap: channel.Tap{Point: info.Point, RateHz: rateHz}, Reader: channel.Endless{Reader: generated{made}}}, nil
}

type generated struct{ dsp.Signal }

func (g generated) Read(dst []float32) (int, error) {
	clear(dst)
	g.Add(dst)
	return len(dst), nil
}

func (o *Opener) file(info channel.PointInfo, name string) (s *Source, err error) {
	if name == "-" && o.stdinTaken {
		return nil, errors.New("standard input already feeds another point; use a file or a named pipe")
	}
	o.stdinTaken = o.stdinTaken || name == "-"
	s = &Source{Path: name}
	if s.file, err = OpenAudio(name, o.Stdin, o.Channel, o.Raw); err != nil {
		return nil, err
	}
	if err := s.attach(info, s.file, s.file.Format().RateHz); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// OpenAudio opens a file, or stdin for "-". If it has several channels, a
// number from 1 picks one, and 0 mixes them.
func OpenAudio(name string, stdin io.Reader, number int, raw audio.Format) (file *audio.Reader, err error) {
	if name == "-" {
		file, err = audio.NewReaderAs(stdin, "standard input", raw)
	} else {
		file, err = audio.OpenAs(name, raw)
	}
	if err != nil || number == 0 || number > 0 && file.Format().Channels == 1 {
		return file, err
	}
	if err := file.SelectChannel(number); err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}

// Microphone returns an endless source that reads r.
func Microphone(info channel.PointInfo, r channel.Reader, rateHz int) (*Source, error) {
	s := &Source{}
	err := s.attach(info, r, rateHz)
	s.Reader = channel.Endless{Reader: s.Reader}
	return s, err
}

// attach brings r to a point, at a rate that the point can take.
func (s *Source) attach(info channel.PointInfo, r channel.Reader, rateHz int) (err error) {
	s.Tap, s.Reader = channel.Tap{Point: info.Point, RateHz: rateHz}, r
	if info.Digital && rateHz != info.RateHz {
		s.Tap.RateHz = info.RateHz
		s.Reader, err = Resample(r, rateHz, info.RateHz)
	}
	return err
}

// Pad adds silence after the source's end, if it has one.
func (s *Source) Pad(seconds float64) {
	if !s.Endless() {
		s.Reader = &padded{source: s.Reader, silence: int(seconds * float64(s.Tap.RateHz))}
	}
}

type padded struct {
	source  channel.Reader // nil once it has ended
	silence int
}

func (p *padded) Read(dst []float32) (n int, err error) {
	if p.source != nil {
		if n, err = samples.Fill(p.source, dst); err != nil && !errors.Is(err, io.EOF) {
			return n, err
		}
	}
	if n == len(dst) {
		return n, nil
	}
	more := min(len(dst)-n, p.silence)
	clear(dst[n : n+more])
	p.source, p.silence = nil, p.silence-more
	if n += more; n < len(dst) {
		return n, io.EOF
	}
	return n, nil
}

// Live reports whether the source is a pipe or the like, which may make its
// reader wait.
func (s *Source) Live() bool { return isLive(s.Path) }

func isLive(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || err == nil && !info.Mode().IsRegular()
}

// Endless reports whether the source never ends.
func (s *Source) Endless() bool {
	_, endless := s.Reader.(channel.Endless)
	return endless
}

// Warnings returns what the user should know of the source, once it is read.
func (s *Source) Warnings() []string {
	if s.file == nil {
		return s.warnings
	}
	if s.file.Frames() == 0 {
		return append(s.file.Warnings(), s.Path+": it holds no samples")
	}
	return s.file.Warnings()
}

// Close releases the source's file.
func (s *Source) Close() {
	if s.file != nil {
		s.file.Close()
	}
}
