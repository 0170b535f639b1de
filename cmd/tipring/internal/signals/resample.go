package signals

import (
	"errors"
	"io"
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/samples"
)

// Resample returns a reader at another rate, aligned with its source and as long.
func Resample(source channel.Reader, fromHz, toHz int) (channel.Reader, error) {
	path, err := dsp.NewResampler(fromHz, toHz)
	if err != nil {
		return nil, err
	}
	return &resampler{source: source, path: path, fromHz: int64(fromHz), toHz: int64(toHz), lead: int64(path.Lead()), end: math.MaxInt64}, nil
}

// AtFrameRate is [Resample] for a source that may be at the frame rate already.
func AtFrameRate(source channel.Reader, fromHz int) (channel.Reader, error) {
	if fromHz == channel.FrameRateHz {
		return source, nil
	}
	r, err := Resample(source, fromHz, channel.FrameRateHz)
	return inBlocks{r}, err
}

// inBlocks keeps a long read from needing as much room again at the source's rate.
type inBlocks struct{ channel.Reader }

func (b inBlocks) Read(dst []float32) (int, error) { return b.Reader.Read(dst[:min(len(dst), 1<<12)]) }

type resampler struct {
	source       channel.Reader
	path         *dsp.Resampler
	fromHz, toHz int64
	lead         int64 // outputs that come before the source's first sample
	taken, made  int64 // samples into and out of the path
	end          int64 // the value of made at the source's end
	scratch      []float32
}

func (r *resampler) Read(dst []float32) (int, error) {
	if r.made == 0 {
		in, err := r.input(r.lead)
		if err != nil {
			return 0, err
		}
		r.path.Process(make([]float32, r.lead), in)
	}
	start := r.made
	in, err := r.input(int64(len(dst)))
	if err != nil {
		return 0, err
	}
	r.path.Process(dst, in)
	if r.made > r.end {
		return int(max(r.end-start, 0)), io.EOF
	}
	return len(dst), nil
}

// input reads what the next outputs need, with silence after the source's end.
func (r *resampler) input(outputs int64) ([]float32, error) {
	r.made += outputs
	wanted := int((r.made*r.fromHz+r.toHz-1)/r.toHz - r.taken)
	r.scratch = slices.Grow(r.scratch[:0], wanted)[:wanted]
	n := 0
	if r.end == math.MaxInt64 && wanted > 0 {
		var err error
		if n, err = samples.Fill(r.source, r.scratch); err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		if n < wanted {
			r.end = r.lead + ((r.taken+int64(n))*r.toHz+r.fromHz/2)/r.fromHz
		}
	}
	clear(r.scratch[n:])
	r.taken += int64(wanted)
	return r.scratch, nil
}

// Converter is [Resample] for a writer: it takes a digital point to another rate.
type Converter struct {
	out     channel.Writer
	path    *dsp.Resampler
	tap     channel.Tap // of the output
	lead    int         // outputs still to drop
	owed    int         // outputs dropped, which the end makes up
	frames  int64
	scratch []float32
}

// NewConverter returns a writer at the frame rate. Flush it at the end.
func NewConverter(out channel.Writer, toHz int) (*Converter, error) {
	path, err := dsp.NewResampler(channel.FrameRateHz, toHz)
	if err != nil {
		return nil, err
	}
	return &Converter{out: out, path: path, tap: channel.Tap{RateHz: toHz}, lead: path.Lead()}, nil
}

// Write implements [channel.Writer].
func (u *Converter) Write(src []float32) error { return u.out.Write(u.convert(src)) }

func (u *Converter) convert(src []float32) []float32 {
	n := u.tap.Samples(u.frames, u.frames+int64(len(src)))
	u.frames += int64(len(src))
	u.scratch = slices.Grow(u.scratch[:0], n)[:n]
	u.path.Process(u.scratch, src)
	early := min(u.lead, n)
	u.lead, u.owed = u.lead-early, u.owed+early
	return u.scratch[early:]
}

// Flush writes what the look-ahead still holds.
func (u *Converter) Flush() error {
	const silentFrames = dsp.LookAhead*channel.FrameRateHz/dsp.MinRateHz + 2
	owed := u.owed
	return u.out.Write(u.convert(make([]float32, silentFrames))[:owed])
}
