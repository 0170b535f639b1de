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

// keeper can look at the start of a stream and then give it all again. It stops
// when its context is done.
type keeper struct {
	ctx     context.Context
	source  channel.Reader
	keeping bool
	kept    []float32
}

// start returns the first echoSeconds at the frame rate.
func (k *keeper) start(rateHz int) ([]float32, error) {
	k.keeping = true
	defer func() { k.keeping = false }()
	r, err := signals.Resample(k, rateHz, channel.FrameRateHz)
	if err != nil {
		return nil, err
	}
	samples, held := make([]float32, echoSeconds*channel.FrameRateHz), 0
	for n := 1; n > 0 && err == nil; held += n {
		n, err = r.Read(samples[held:min(held+channel.FrameRateHz, len(samples))])
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return samples[:held], err
}

func (k *keeper) Read(dst []float32) (int, error) {
	replayed := 0
	if !k.keeping {
		replayed = copy(dst, k.kept)
		k.kept = k.kept[replayed:]
	}
	if replayed == len(dst) {
		return replayed, k.ctx.Err()
	}
	n, err := k.source.Read(dst[replayed:])
	if k.keeping {
		k.kept = append(k.kept, dst[:n]...)
	}
	return replayed + n, cmp.Or(k.ctx.Err(), err)
}
