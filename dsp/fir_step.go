package dsp

import "github.com/tipring/tipring/internal/kernel"

// mostSteps is the longest block for which outputs are begun ahead, and finished a sample at a time.
const mostSteps = 4

// beginSteps begins the next outputs of a filter at one rate, and reports whether it could.
// The line must have room for their inputs, since run does not make any.
func (f *FIR) beginSteps() bool {
	end := len(f.line)
	if f.starts == nil || len(f.rows) == kernel.Lanes || f.origin+f.width > end+1 || end+kernel.AheadCount > cap(f.line) ||
		!f.steps.Start(f.rows, f.line[f.origin+f.width-len(f.rows):]) {
		return false
	}
	if f.rest != nil {
		f.steps.Keep(copy(f.steps.Offsets[:], f.rest.next(min(kernel.AheadCount, f.rest.inBlock()), f.line[f.origin:])))
	}
	return true
}

// dropSteps forgets the outputs that were begun and not given.
func (f *FIR) dropSteps() {
	if f.rest != nil {
		f.rest.given -= f.steps.Left()
	}
	f.steps.Keep(0)
}

func (f *FIR) run(dst, src []float32, add bool) {
	n := len(dst)
	if n != len(src) || n == 0 || n > f.steps.Left() {
		f.runAfresh(dst, src, add)
		return
	}
	end := len(f.line)
	line := f.line[:end+n]
	for m, x := range src {
		line[end+m] = kernel.Flushed(x)
	}
	newest := line[f.origin+f.width-1:]
	f.line, f.origin = f.line[:end+n], f.origin+n
	f.steps.Finish(dst, newest, add)
}

// runAfresh does what [FIR.run] cannot by finishing outputs that are begun: it begins more, or runs a block.
func (f *FIR) runAfresh(dst, src []float32, add bool) {
	for len(dst) == len(src) && len(dst) > 0 && len(dst) <= mostSteps && f.up == f.down && (f.steps.Left() > 0 || f.beginSteps()) {
		n := min(len(dst), f.steps.Left())
		if f.run(dst[:n], src[:n], add); n == len(dst) {
			return
		}
		dst, src = dst[n:], src[n:]
	}
	f.runBlock(dst, src, add)
}
