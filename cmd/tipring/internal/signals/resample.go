package signals

import (
	"errors"
	"io"
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
)

// Resample returns a reader at another rate, aligned with its source and as long.
func Resample(source channel.Reader, fromHz, toHz int) (channel.Reader, error) {
	lead := (dsp.LookAhead*toHz + min(fromHz, toHz) - 1) / min(fromHz, toHz)
	path, err := dsp.NewPath(dsp.PathSpec{
		Response: func(float64) complex128 { return 1 },
		InRateHz: fromHz, OutRateHz: toHz, LatencySeconds: float64(lead) / float64(toHz),
	})
	return &resampler{source: source, path: path, fromHz: int64(fromHz), toHz: int64(toHz), lead: int64(lead), end: math.MaxInt64}, err
}

type resampler struct {
	source       channel.Reader
	path         *dsp.Path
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
		r.path.Skip(int(r.lead), in)
	}
	start := r.made
	in, err := r.input(int64(len(dst)))
	if err != nil {
		return 0, err
	}
	clear(dst)
	r.path.Add(dst, in)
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
		if n, err = r.source.Read(r.scratch); err != nil && !errors.Is(err, io.EOF) {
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
