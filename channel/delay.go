package channel

import (
	"slices"

	"github.com/tipring/tipring/internal/kernel"
)

// delayLine is a first-in, first-out queue that starts full of silence. It
// copies and never computes, so codes pass through unchanged.
type delayLine struct {
	ring        []float32
	read, write int
}

// newDelayLine returns a queue that may take a block before it gives one.
func newDelayLine(frames int) *delayLine {
	return &delayLine{ring: make([]float32, frames+blockFrames), write: frames}
}

func (d delayLine) clone() *delayLine {
	d.ring = slices.Clone(d.ring)
	return &d
}

func (d *delayLine) put(src []float32) {
	if end := d.write + len(src); end < len(d.ring) {
		kernel.Copy(d.ring[d.write:end], src)
		d.write = end
	} else {
		d.write = copy(d.ring, src[copy(d.ring[d.write:], src):])
	}
}

func (d *delayLine) take(dst []float32) {
	if end := d.read + len(dst); end < len(d.ring) {
		kernel.Copy(dst, d.ring[d.read:end])
		d.read = end
	} else {
		d.read = copy(dst[copy(dst, d.ring[d.read:]):], d.ring)
	}
}

func (d *delayLine) pass(dst, src []float32) {
	d.put(src)
	d.take(dst)
}
