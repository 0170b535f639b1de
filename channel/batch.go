package channel

import (
	"slices"

	"github.com/tipring/tipring/internal/kernel"
)

// mostBatched is the most frames of short calls that run together.
const mostBatched = 32

// batch spares short calls the cost of every step for each frame. Where all paths to the
// outputs start with a delay, a batch of outputs is known before its inputs are given.
// It is made at once, and the inputs wait for the next.
type batch struct {
	in, out [][mostBatched]float32
	frames  int // in a batch, or 0 if there can be none
	given   int // frames of it that the caller has traded
	made    int // frames of outputs in hand: a batch, or none
}

func newBatch(w Wiring) batch {
	b := batch{in: make([][mostBatched]float32, len(w.In)), out: make([][mostBatched]float32, len(w.Out))}
	if !slices.ContainsFunc(slices.Concat(w.In, w.Out), func(t Tap) bool { return t.RateHz != FrameRateHz }) {
		b.frames = mostBatched
	}
	return b
}

// noteLead records that a path to an output can run no more than so many frames ahead.
func (b *board) noteLead(frames int) {
	b.batch.frames = min(b.batch.frames, max(frames, 0)/kernel.Width*kernel.Width)
}

// runBatch runs the inputs that wait, and makes so many outputs.
func (b *board) runBatch(outFrames int) {
	for i, w := range b.in {
		w.samples = b.batch.in[i][:b.batch.given]
	}
	for i, w := range b.out {
		b.batch.out[i] = [mostBatched]float32{}
		w.samples = b.batch.out[i][:outFrames]
	}
	b.run(b.batch.given)
	b.batch.given, b.batch.made = 0, outFrames
}

// passBatched trades the caller's inputs for outputs that are made already, and makes more if
// the call is shorter than a batch. It returns how many of the call's frames are left to run.
func (b *board) passBatched(frames int) int {
	t := &b.batch
	for short := frames < t.frames; frames > 0; {
		if t.given == t.made {
			if !short {
				b.catchUp()
				break
			}
			b.runBatch(t.frames)
		}
		from, to := t.given, min(t.given+frames, t.made)
		for i := range t.in {
			b.buffers.Read(i, t.in[i][from:to])
		}
		for i := range t.out {
			b.buffers.Write(i, t.out[i][from:to])
		}
		t.given, frames = to, frames-(to-from)
	}
	return frames
}

// catchUp runs the inputs that wait. Outputs that are made and not yet given are lost, so
// it is for the end of a batch or of the stream.
func (b *board) catchUp() {
	if b.batch.made > 0 {
		b.runBatch(0)
	}
}
