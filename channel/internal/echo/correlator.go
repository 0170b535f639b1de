package echo

import "github.com/tipring/tipring/internal/kernel"

const part = kernel.PartLength

func partsIn(samples int) int { return (samples + part - 1) / part }

// correlator slides one row of taps after another over the same signal, by transforms if the rows are long.
type correlator struct {
	signal        []float32
	windows, rows []kernel.Part // windows is empty if the rows are short
	padded        []float32     // room for either, with zeros to fill its last part
}

func newCorrelator(width int) *correlator {
	count := partsIn(width) + partsIn(leadIn+block)
	return &correlator{windows: kernel.NewParts(count), rows: kernel.NewParts(count), padded: kernel.Aligned(count * part)}
}

// take starts on the signal that a span of taps meets in a block of so many outputs.
func (s *correlator) take(signal []float32, width, outputs int) {
	if s.signal, s.windows = signal[:width+outputs-1], s.windows[:0]; !kernel.BlockGainsByParts(width) {
		return
	}
	s.windows = s.windows[:partsIn(width)+partsIn(outputs)-1]
	kernel.TransformParts(s.windows, s.whole(s.signal, len(s.windows)+1))
}

// whole returns x with zeros after it, to fill so many parts.
func (s *correlator) whole(x []float32, parts int) []float32 {
	if len(x) == parts*part {
		return x
	}
	clear(s.padded[copy(s.padded, x) : parts*part])
	return s.padded
}

// correlate sets dst[m] to the dot product of taps and signal[m:], flushed. Of dst and taps, one is as
// long as the span and the other as the outputs.
func (s *correlator) correlate(dst, taps []float32) {
	if len(s.windows) == 0 {
		kernel.Filter(dst, taps, s.signal, 1, false)
		kernel.Flush(dst, dst)
		return
	}
	rows := s.rows[:partsIn(len(taps))]
	kernel.TransformReversed(rows, s.whole(taps, len(rows)))
	if len(dst)%part == 0 {
		kernel.SlideParts(dst, rows, s.windows)
	} else {
		kernel.SlideParts(s.padded[:partsIn(len(dst))*part], rows, s.windows)
		copy(dst, s.padded)
	}
	kernel.AddScaled(dst, dst, 1.0/part-1) // for the gain of ConvolveParts
}
