package signals

import (
	"cmp"
	"context"
	"io"
	"math"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/internal/samples"
)

// Excerpt returns the part of a stream between two times; the second may be +Inf.
// It stops when its context is done.
func Excerpt(ctx context.Context, source channel.Reader, rateHz int, fromSeconds, toSeconds float64) channel.Reader {
	at := func(seconds float64) int64 { return int64(math.Round(min(seconds*float64(rateHz), 1e18))) }
	return &excerpt{ctx, source, at(fromSeconds), at(toSeconds) - at(fromSeconds)}
}

type excerpt struct {
	ctx        context.Context
	source     channel.Reader
	skip, left int64
}

func (e *excerpt) Read(dst []float32) (int, error) {
	for e.skip > 0 && len(dst) > 0 {
		n, err := e.source.Read(dst[:min(int64(len(dst)), e.skip)])
		if e.skip -= int64(n); err != nil || e.ctx.Err() != nil {
			return 0, cmp.Or(e.ctx.Err(), err)
		}
	}
	n, err := e.source.Read(dst[:min(int64(len(dst)), e.left)])
	if e.left -= int64(n); e.left == 0 && err == nil {
		err = io.EOF
	}
	return n, cmp.Or(e.ctx.Err(), err)
}

// Clip reads samples that are in memory.
type Clip = samples.Clip
