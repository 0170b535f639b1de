package samples

import (
	"errors"
	"io"
	"slices"
)

// A Tape gives overlapping parts of a stream, and holds no more of it than those need.
type Tape struct {
	Source Reader

	held  []float32
	start int // of held
	ended bool
}

// Part returns what there is of the samples between two times, and when they start.
// They last until the next call.
func (t *Tape) Part(from, to int) (part []float32, start int, err error) {
	const block = 1 << 20 // so that a short stream takes little room
	for !t.ended && t.start+len(t.held) < to {
		wanted := min(to-t.start-len(t.held), block)
		t.held = slices.Grow(t.held, wanted)
		n, err := Fill(t.Source, t.held[len(t.held):][:wanted])
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, 0, err
		}
		t.held, t.ended = t.held[:len(t.held)+n], err != nil
	}
	from, to = t.index(from), t.index(to)
	return t.held[from:max(from, to)], t.start + from, nil
}

// Forget lets go of the samples before a time.
func (t *Tape) Forget(before int) {
	n := t.index(before)
	t.held, t.start = t.held[:copy(t.held, t.held[n:])], t.start+n
}

func (t *Tape) index(time int) int { return min(max(time-t.start, 0), len(t.held)) }
