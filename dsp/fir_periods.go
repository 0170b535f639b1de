package dsp

import (
	"math"

	"github.com/tipring/tipring/internal/kernel"
)

// These are the ways to run a filter that has several phases. All give the same bits.

const (
	// From this many periods on, it pays to take one phase at a time,
	// because its outputs share their loads of the taps.
	leastColumn = 8
	// Tiles sweep about so many inputs at a time, which stay in the first-level cache.
	sweepInputs = 6000
)

// byTiles computes pairs of periods, from any phase, while their inputs are finite. It returns the rest of dst.
func (f *FIR) byTiles(dst []float32, add bool) []float32 {
	for len(dst) >= 2*f.up {
		periods := min(len(dst)/f.up, max(sweepInputs/f.down, 2)) &^ 1
		// A NaN or an infinity would come through the zeros that pad a row.
		start, _ := f.next()
		if read := f.padded[start : f.tiles.Margin+len(f.line)]; !(kernel.Largest(read[:min(len(read), f.tiles.Margin+f.width+periods*f.down)]) <= math.MaxFloat32) {
			break
		}
		f.sweep(dst, f.phase, f.up, f.origin, periods, add)
		f.sweep(dst[f.up-f.phase:], 0, f.phase, f.origin+f.down, periods, add)
		dst, f.origin = dst[periods*f.up:], f.origin+periods*f.down
	}
	return dst
}

// sweep computes the phases from first to end, in each of some periods.
func (f *FIR) sweep(dst []float32, first, end, origin, periods int, add bool) {
	const rows = kernel.TileRows
	ragged := func(from, to int) {
		for p := 0; p < periods && from < to; p++ {
			kernel.Dots(dst[p*f.up+from-first:][:to-from], f.rows[from*f.width:], f.width, f.line, origin+p*f.down, f.starts[from:], add)
		}
	}
	from, to := (first+rows-1)/rows, end/rows
	if from >= to {
		ragged(first, end)
		return
	}
	ragged(first, from*rows)
	f.tiles.Run(dst[from*rows-first:], from, to, f.padded[:f.tiles.Margin+len(f.line)], f.tiles.Margin+origin, periods, f.up, f.down, add)
	ragged(to*rows, end)
}

// byPhase computes whole periods one phase at a time, while there are enough
// of them. It returns the rest of dst.
func (f *FIR) byPhase(dst []float32, add bool) []float32 {
	for len(dst) >= leastColumn*f.up {
		periods := min(len(dst)/f.up, kernel.ColumnLength)
		for first := 0; first < f.up; first += len(f.columns) {
			columns := f.columns[:min(f.up-first, len(f.columns))]
			for i := range columns {
				x := f.line[f.origin+int(f.starts[f.phase]):]
				kernel.Filter(columns[i][:periods], f.rows[f.phase*f.width:][:f.width], x, f.down, false)
				f.advance(1)
			}
			kernel.Interleave(dst[first:], f.up, columns, periods, add)
		}
		f.origin += (periods - 1) * f.down
		dst = dst[periods*f.up:]
	}
	return dst
}

// byPeriod computes outputs in the order in which they come.
func (f *FIR) byPeriod(dst []float32, add bool) {
	for len(dst) > 0 {
		n := min(len(dst), f.up-f.phase)
		kernel.Dots(dst[:n], f.rows[f.phase*f.width:], f.width, f.line, f.origin, f.starts[f.phase:], add)
		f.advance(n)
		dst = dst[n:]
	}
}

// interpolate computes each output from the two rows on either side of it.
func (f *FIR) interpolate(dst []float32, add bool) {
	up, intervals := int64(f.up), int64(len(f.rows)/f.width-1)
	for m := range dst {
		start, fraction := f.next()
		row, beyond := int(fraction*intervals/up), fraction*intervals%up
		var y [2]float32
		kernel.Dots(y[:], f.rows[row*f.width:], f.width, f.line, start, []int32{0, 0}, false)
		y[0] += (y[1] - y[0]) * (float32(beyond) / float32(up))
		if add {
			y[0] += dst[m]
		}
		dst[m] = y[0]
		f.advance(1)
	}
}
