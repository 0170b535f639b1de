package main

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/cmd/tipring/internal/signals"
)

// echoSeconds is how much of each file is searched for the echo.
const echoSeconds = 60

// rewindingReader can look at the start of a stream and then give it all again.
// It stops when its context is done.
type rewindingReader struct {
	ctx     context.Context
	source  channel.Reader
	keeping bool
	kept    []float32
}

// start returns the first echoSeconds at the frame rate.
func (r *rewindingReader) start(rateHz int) ([]float32, error) {
	r.keeping = true
	defer func() { r.keeping = false }()
	resampled, err := signals.Resample(r, rateHz, channel.FrameRateHz)
	if err != nil {
		return nil, err
	}
	samples, held := make([]float32, echoSeconds*channel.FrameRateHz), 0
	for n := 1; n > 0 && err == nil; held += n {
		n, err = resampled.Read(samples[held:min(held+channel.FrameRateHz, len(samples))])
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return samples[:held], err
}

func (r *rewindingReader) Read(dst []float32) (int, error) {
	replayed := 0
	if !r.keeping {
		replayed = copy(dst, r.kept)
		r.kept = r.kept[replayed:]
	}
	if replayed == len(dst) {
		return replayed, r.ctx.Err()
	}
	n, err := r.source.Read(dst[replayed:])
	if r.keeping {
		r.kept = append(r.kept, dst[:n]...)
	}
	return replayed + n, cmp.Or(r.ctx.Err(), err)
}
