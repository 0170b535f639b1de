package channel

import "fmt"

// LineCanceller holds the settings of tipring's adaptive echo canceller.
type LineCanceller struct {
	TailMs              float64 // the longest echo it cancels, from 1 to 256 ms
	NLP                 bool    // mute what is left of the echo
	ComfortNoise        bool    // fill what NLP mutes with noise like the background
	IgnoreDisablingTone bool    // keep cancelling after 2100 Hz
}

// New returns a canceller that has yet to learn its echo path. It fits
// [End.NewCanceller].
func (c LineCanceller) New(seed uint64) (Canceller, error) {
	if !(c.TailMs >= 1 && c.TailMs <= 256) {
		return nil, fmt.Errorf("the canceller's tail is %g ms; give 1 to 256", c.TailMs)
	}
	taps := int(c.TailMs * FrameRateHz / 1000)
	return &nlms{taps: make([]float32, taps), history: make([]float32, taps)}, nil
}

type nlms struct{ taps, history []float32 }

func (c *nlms) Cancel(send, received []float32) {
	for i, x := range received {
		copy(c.history[1:], c.history)
		c.history[0] = x
		energy := 1e-5 * float32(len(c.taps))
		for k, x := range c.history {
			send[i] -= c.taps[k] * x
			energy += x * x
		}
		step := 0.5 * send[i] / energy
		for k, x := range c.history {
			c.taps[k] += step * x
		}
	}
}
