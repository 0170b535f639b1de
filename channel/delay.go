package channel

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

func (d *delayLine) put(src []float32) {
	n := copy(d.ring[d.write:], src)
	if d.write += n; d.write == len(d.ring) {
		d.write = copy(d.ring, src[n:])
	}
}

func (d *delayLine) take(dst []float32) {
	n := copy(dst, d.ring[d.read:])
	if d.read += n; d.read == len(d.ring) {
		d.read = copy(dst[n:], d.ring)
	}
}

func (d *delayLine) pass(dst, src []float32) {
	d.put(src)
	d.take(dst)
}
