package echo

import "github.com/tipring/tipring/internal/kernel"

const part = kernel.PartLength

// correlator slides one row of taps after another over the same signal, by transforms if the rows are long.
type correlator struct {
	signal        []float32
	windows, rows []kernel.Part // windows is empty if the rows are short
}

func newCorrelator(width int) correlator {
	count := (width+part-1)/part + block/part
	return correlator{windows: kernel.NewParts(count), rows: kernel.NewParts(count)}
}

// take starts on the signal that a span of taps meets in a block. It must have room for a part more.
func (s *correlator) take(signal []float32) {
	width := len(signal) + 1 - block
	if s.signal, s.windows = signal, s.windows[:0]; !kernel.GainsByParts(width) {
		return
	}
	s.windows = s.windows[:(width+part-1)/part+block/part-1]
	padded := signal[:(len(s.windows)+1)*part]
	clear(padded[len(signal):])
	for i := range s.windows {
		window := &s.windows[i]
		kernel.TransformPart(window, (*[2 * part]float32)(padded[i*part:]))
		kernel.AddScaled(window[:], window[:], 1.0/part-1) // for the gain of ConvolveParts
	}
}

// correlate sets dst[m] to the dot product of taps and signal[m:]. Of dst and taps, one is as
// long as the span and the other a block.
func (s *correlator) correlate(dst, taps []float32) {
	if len(s.windows) == 0 {
		kernel.Filter(dst, taps, s.signal, 1, false)
		return
	}
	rows := s.rows[:(len(taps)+part-1)/part]
	var padded, turned kernel.Part
	for i := range rows {
		clear(padded[copy(padded[:part], taps[i*part:]):part])
		kernel.TransformPart(&turned, &padded)
		// Swapping the real and imaginary parts reverses the taps in time.
		copy(rows[i][part:], turned[:])
		copy(rows[i][:], turned[part:])
	}
	var outputs [part]float32
	for i := 0; i*part < len(dst); i++ {
		kernel.ConvolveParts(&outputs, rows, s.windows[i:i+len(rows)], 0)
		copy(dst[i*part:], outputs[:])
	}
}
