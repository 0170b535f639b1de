package dsp

import "github.com/tipring/tipring/internal/kernel"

// mostSteps is the longest block that runs a sample at a time.
const mostSteps = 2

// steps serves a filter at one rate in the shortest blocks. An output alone must wait
// for each of its own multiply-adds, so several are begun together.
type steps struct {
	next, end int // of the outputs that have been begun
	sums      kernel.Ahead
	rests     [kernel.AheadCount]float32 // of a long filter
}

// beginSteps begins some outputs, with room in the line for their inputs, if it can.
func (f *FIR) beginSteps() bool {
	s, end := &f.steps, len(f.line)
	if f.starts == nil || len(f.rows) == kernel.Lanes || f.origin+f.width > end+1 || end+kernel.AheadCount > cap(f.line) ||
		!s.sums.Start(f.rows, f.line[f.origin+f.width-len(f.rows):]) {
		return false
	}
	if s.next, s.end = 0, kernel.AheadCount; f.rest != nil {
		s.end = copy(s.rests[:], f.rest.next(min(s.end, f.rest.inBlock()), f.line[f.origin:]))
	}
	return true
}

// dropSteps forgets the outputs that were begun and not given.
func (f *FIR) dropSteps() {
	if f.rest != nil {
		f.rest.given -= f.steps.end - f.steps.next
	}
	f.steps.end = f.steps.next
}

func (f *FIR) run(dst, src []float32, add bool) {
	if len(dst) != len(src) || len(dst) > mostSteps || f.up != f.down {
		f.runBlock(dst, src, add)
		return
	}
	s := &f.steps
	for m, input := range src {
		if s.next == s.end && !f.beginSteps() {
			f.runBlock(dst[m:], src[m:], add)
			return
		}
		i, end, newest := uint(s.next)%kernel.AheadCount, len(f.line), kernel.Flushed(input)
		f.line = f.line[:end+1]
		x := (*[kernel.Lanes]float32)(f.line[f.origin+f.width-kernel.Lanes:])
		if f.origin+f.width <= end { // with a delay, the newest that counts is an earlier one
			f.line[end], newest = newest, x[kernel.Lanes-1]
		}
		f.origin, s.next = f.origin+1, s.next+1
		y := s.sums.Finish(int(i), (*[kernel.Lanes]float32)(f.rows[len(f.rows)-kernel.Lanes:]), x, newest)
		if f.rest != nil {
			y += s.rests[i]
		}
		if add {
			y += dst[m]
		}
		dst[m] = y
	}
}
