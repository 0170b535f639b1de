package echo

import "github.com/tipring/tipring/internal/kernel"

const part = kernel.PartLength

func partsIn(samples int) int { return (samples + part - 1) / part }

// correlator slides one row of taps after another over the same signal, by transforms if the rows are long.
type correlator struct {
	signal        []float32
	windows, rows []kernel.Part // windows is empty if the rows are short
	padded        kernel.Part
}

func newCorrelator(width int) *correlator {
	count := partsIn(width) + partsIn(leadIn+block)
	return &correlator{windows: kernel.NewParts(count), rows: kernel.NewParts(count)}
}

// take starts on the signal that a span of taps meets in a block of so many outputs.
func (s *correlator) take(signal []float32, width, outputs int) {
	if s.signal, s.windows = signal[:width+outputs-1], s.windows[:0]; !kernel.GainsByParts(width) {
		return
	}
	s.windows = s.windows[:partsIn(width)+partsIn(outputs)-1]
	for i := range s.windows {
		kernel.TransformPart(&s.windows[i], (*kernel.Part)(s.whole(s.signal[i*part:], 2*part)))
	}
}

// whole returns the first n samples of x, with zeros if it has fewer.
func (s *correlator) whole(x []float32, n int) []float32 {
	if len(x) >= n {
		return x[:n]
	}
	clear(s.padded[copy(s.padded[:], x):n])
	return s.padded[:n]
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
	for i := range rows {
		kernel.TransformReversed(&rows[i], (*[part]float32)(s.whole(taps[i*part:], part)))
	}
	for i := range partsIn(len(dst)) {
		if to, windows := dst[i*part:], s.windows[i:i+len(rows)]; len(to) >= part {
			kernel.ConvolveParts((*[part]float32)(to), rows, windows, 0)
		} else {
			kernel.ConvolveParts((*[part]float32)(s.padded[:]), rows, windows, 0)
			copy(to, s.padded[:])
		}
	}
	kernel.AddScaled(dst, dst, 1.0/part-1) // for the gain of ConvolveParts
}
