package channel

import "slices"

// batchFrames is how many frames of short calls run together.
const batchFrames = 8

// batch spares short calls the cost of every step for each frame. Where all paths to the
// outputs start with a delay, a batch of outputs is known before its inputs are given.
// It is made at once, and the inputs wait for the next.
type batch struct {
	in, out [][batchFrames]float32
	given   int  // frames of both
	open    bool // its outputs have been made
}

// noteLead records that a path to an output can run no more than so many frames ahead.
func (b *board) noteLead(frames int) { b.leads = b.leads && frames >= batchFrames }

func atFrameRate(taps []Tap) bool {
	return !slices.ContainsFunc(taps, func(t Tap) bool { return t.RateHz != FrameRateHz })
}

// runBatch runs the inputs that wait, and makes so many outputs.
func (b *board) runBatch(outFrames int) {
	for i, w := range b.in {
		w.samples = b.batch.in[i][:b.batch.given]
	}
	for i, w := range b.out {
		b.batch.out[i] = [batchFrames]float32{}
		w.samples = b.batch.out[i][:outFrames]
	}
	b.run(b.batch.given)
	b.batch.given, b.batch.open = 0, outFrames > 0
}

// passFrame takes one frame of the caller's inputs, and gives one of its outputs.
func (b *board) passFrame() {
	if !b.batch.open || b.batch.given == batchFrames {
		b.runBatch(batchFrames)
	}
	at := b.batch.given
	for i := range b.batch.in {
		b.batch.in[i][at] = b.buffers.InSample(i)
	}
	for i := range b.batch.out {
		b.buffers.OutSample(i, b.batch.out[i][at])
	}
	b.batch.given++
}
