package channel

import "github.com/tipring/tipring/internal/kernel"

// Tally counts what a stream has done to its signals that an output may not show. Give
// one to [Wiring], and read it between calls of Process. A lone [End] is the near one.
//
// After calls of fewer than 32 frames, it may lack the latest 32. After [Pipe.Run] it
// is complete, and the same for any size of block.
type Tally struct {
	// The samples that were past full scale at each end's encoder.
	NearClipped, FarClipped int64
	ToFar, ToNear           TrunkTally
}

// TrunkTally is the count for one direction of a [Network].
type TrunkTally struct {
	// Clipped counts the samples that a pad's gain or an analogue leg took past full scale.
	Clipped int64
	// Of the Packets sent, Lost never arrived, and Late arrived after their turn.
	Packets, Lost, Late int64
}

// encoder returns the count for the end whose points have a prefix, or nil if none is kept.
func (t *Tally) encoder(prefix string) *int64 {
	switch {
	case t == nil:
		return nil
	case prefix == farPrefix:
		return &t.FarClipped
	}
	return &t.NearClipped
}

// countClipped adds the samples that an encoder cannot code to a count, unless that is nil.
func countClipped(count *int64, samples []float32) {
	if count == nil || len(samples) >= kernel.Width && kernel.Largest(samples) <= 1 {
		return
	}
	for _, x := range samples {
		if x*x > 1 {
			*count++
		}
	}
}
