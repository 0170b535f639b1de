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
	var last [part]float32 // of either, if it is short
	for i := range rows {
		from := taps[i*part:]
		if len(from) < part {
			from = last[:copy(last[:], from)]
		}
		kernel.TransformReversed(&rows[i], (*[part]float32)(from[:part]))
	}
	for i := 0; i*part < len(dst); i++ {
		if to, windows := dst[i*part:], s.windows[i:i+len(rows)]; len(to) >= part {
			kernel.ConvolveParts((*[part]float32)(to), rows, windows, 0)
		} else {
			kernel.ConvolveParts(&last, rows, windows, 0)
			copy(to, last[:])
		}
	}
}
