// Package buffers checks the buffers that a caller gives to a stream's Process,
// and cuts them into blocks.
package buffers

import (
	"fmt"
	"unsafe"

	"github.com/tipring/tipring/internal/kernel"
)

// Tap is channel.Tap.
type Tap interface {
	Samples(from, to int64) int
}

// Set holds what is left of one call's buffers. An input that is also an
// output is copied before it is overwritten.
type Set[T Tap] struct{ in, out []buffer[T] }

type buffer[T Tap] struct {
	tap    T
	each   int // samples in a frame, if that is a whole number
	rest   []float32
	shared bool      // each block is an output's too
	saved  []float32 // room for a block of an input
}

const secondFrames = 8000

func newBuffer[T Tap](tap T) buffer[T] {
	if rateHz := tap.Samples(0, secondFrames); rateHz%secondFrames == 0 {
		return buffer[T]{tap: tap, each: rateHz / secondFrames}
	}
	return buffer[T]{tap: tap}
}

// New makes room for blocks of up to blockFrames.
func New[T Tap](out, in []T, blockFrames int64) *Set[T] {
	b := new(Set[T])
	for _, tap := range in {
		b.in = append(b.in, newBuffer(tap))
		b.in[len(b.in)-1].saved = make([]float32, tap.Samples(0, blockFrames))
	}
	for _, tap := range out {
		b.out = append(b.out, newBuffer(tap))
	}
	return b
}

// Start begins a call at frame from. It panics if the buffers do not fit the taps.
func (b *Set[T]) Start(out, in [][]float32, from int64, frames int) {
	if frames < 0 {
		panic(fmt.Sprintf("channel: Process was given %d frames; give 0 or more", frames))
	}
	if frames == 0 {
		return
	}
	fit(b.in, in, "input", from, frames)
	fit(b.out, out, "output", from, frames)
	for i := range b.out {
		written := &b.out[i]
		for k := range i {
			if overlap(b.out[k].rest, written.rest) {
				panic(fmt.Sprintf("channel: Process was given one buffer for outputs %d and %d; give each its own", k, i))
			}
		}
		for k := range b.in {
			if overlap(b.in[k].rest, written.rest) {
				b.in[k].protect(written)
			}
		}
	}
}

func fit[T Tap](buffers []buffer[T], given [][]float32, role string, from int64, frames int) {
	if len(given) < len(buffers) {
		panic(fmt.Sprintf("channel: Process was given %d %s buffers, but the wiring has %d; give one for each tap", len(given), role, len(buffers)))
	}
	for i := range buffers {
		b := &buffers[i]
		n := b.each * frames
		if b.each == 0 {
			n = b.tap.Samples(from, from+int64(frames))
		}
		if len(given[i]) < n {
			panic(fmt.Sprintf("channel: Process was given %d samples for %s %d, %v, but %d frames need %d; size it with Tap.Samples",
				len(given[i]), role, i, b.tap, frames, n))
		}
		b.rest, b.shared = given[i][:n], false
	}
}

// protect keeps an input from being lost to an output that overlaps it.
func (b *buffer[T]) protect(out *buffer[T]) {
	switch {
	case &b.rest[0] == &out.rest[0] && b.tap.Samples(0, secondFrames) == out.tap.Samples(0, secondFrames):
		b.shared = true
	default: // the output may overtake the input, so a block at a time will not do
		b.saved = append(b.saved[:0], b.rest...)
		b.rest, b.shared = b.saved, false
	}
}

func overlap(a, b []float32) bool {
	address := func(x *float32) uintptr { return uintptr(unsafe.Pointer(x)) }
	return len(a) > 0 && len(b) > 0 && address(&a[0]) <= address(&b[len(b)-1]) && address(&b[0]) <= address(&a[len(a)-1])
}

// In returns the next block of input i. Take every input before any output.
func (b *Set[T]) In(i int, from, to int64) []float32 {
	in := &b.in[i]
	if in.shared {
		return append(in.saved[:0], in.next(from, to)...)
	}
	return in.next(from, to)
}

// Out returns the next block of output i, silent.
func (b *Set[T]) Out(i int, from, to int64) []float32 {
	block := b.out[i].next(from, to)
	clear(block)
	return block
}

// Read is [Set.In] for a few samples, which it copies.
func (b *Set[T]) Read(i int, dst []float32) {
	in := &b.in[i]
	kernel.Copy(dst, in.rest)
	in.rest = in.rest[len(dst):]
}

// Write gives the next few samples of output i.
func (b *Set[T]) Write(i int, src []float32) {
	out := &b.out[i]
	kernel.Copy(out.rest[:len(src)], src)
	out.rest = out.rest[len(src):]
}

func (b *buffer[T]) next(from, to int64) []float32 {
	block := b.rest[:b.tap.Samples(from, to)]
	b.rest = b.rest[len(block):]
	return block
}
