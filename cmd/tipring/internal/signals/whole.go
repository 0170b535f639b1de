package signals

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/internal/samples"
)

// mostSamples take 1 GB: nine hours at 8 kHz, or an hour and a half at 48.
const mostSamples = 1 << 28

// CheckLength refuses a recording past the limit. Ask before reading one whose length is known.
func CheckLength(samples int64) error {
	if samples > mostSamples {
		return fmt.Errorf("it is past the limit of %d samples; cut out the part that matters", mostSamples)
	}
	return nil
}

// ReadAll holds a whole stream in memory. It stops when its context is done.
func ReadAll(ctx context.Context, r channel.Reader) (all []float32, err error) {
	const block = 1 << 16
	for err == nil {
		if err := CheckLength(int64(len(all))); err != nil {
			return nil, err
		}
		all = slices.Grow(all, block)
		var n int
		n, err = samples.Fill(r, all[len(all):][:block])
		if all = all[:len(all)+n]; err == nil {
			err = ctx.Err()
		}
	}
	if errors.Is(err, io.EOF) {
		return all, nil
	}
	return nil, err
}
