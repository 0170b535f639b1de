package dsp

import (
	"fmt"

	"github.com/tipring/tipring/internal/kernel"
)

// FIR streams samples through a finite impulse response, at one rate or
// between two. It starts from silence.
//
// On one [VectorPath], its output is the same bits however the stream is
// divided into blocks. Taps and samples smaller than 2⁻⁴⁰ (−240 dB) count as
// zero, so that no denormal can slow it.
type FIR struct {
	// A period is down inputs and up outputs.
	up, down int

	// The taps; see Bank.layOut.
	rows   []float32
	width  int
	starts []int32
	tiles  *kernel.Tiles // the rows again, for awkward rates
	rest   *partitions   // of a long filter, whose rows are then only the end of its width

	line    []float32 // inputs, oldest first
	padded  []float32 // line's whole room, after the zeros that tiles may read before it
	silence int       // the length of line at time zero
	batch   int       // the most inputs taken at a time

	// The next output is number phase of the period that starts at line[origin].
	// Part of that period may have left the line, so origin may be negative.
	origin, phase int

	columns []kernel.Column // each for the outputs of one phase in successive periods

	steps kernel.Ahead // for a filter at one rate, in the shortest blocks
}

// A batch is about this many periods, if that many inputs fit in the first-level cache.
const batchPeriods, batchInputs = 1280, 10240

// NewFIR returns the filter y[m] = Σ taps[k]·x[m−k]. It copies the taps.
func NewFIR(taps []float32) (*FIR, error) {
	return NewPolyphase(Bank{Phases: [][]float32{taps}, InRateHz: 1, OutRateHz: 1})
}

// NewPolyphase returns a filter between the bank's rates. It copies the taps.
func NewPolyphase(b Bank) (*FIR, error) {
	if err := b.validate(); err != nil {
		return nil, fmt.Errorf("FIR filter: %w", err)
	}
	f := new(FIR)
	f.up, f.down = b.ratio()
	if taps := b.Phases[0]; f.up == 1 && !b.Interpolate && kernel.GainsByParts(len(taps)/f.down) {
		head := partLength * f.down
		f.rest, b.Phases = newPartitions(taps[head:], f.down), [][]float32{taps[:head]}
	}
	if f.rows, f.width, f.starts = b.layOut(); f.rest != nil {
		f.width = f.rest.reach()
	}
	if f.down > 1 {
		f.tiles = kernel.NewTiles(f.rows, f.width, f.starts)
	}
	f.batch = batchInputs
	if columns := batchInputs / leastColumn / f.down; columns > 0 {
		f.batch = min(columns*leastColumn, batchPeriods) * f.down
	}
	f.silence = f.width - 1 + b.Delay
	return f.fresh(), nil
}

// fresh returns the same filter at time zero.
func (f FIR) fresh() *FIR {
	if f.origin, f.phase, f.steps = 0, 0, (kernel.Ahead{}); f.up > 1 {
		f.columns = make([]kernel.Column, min(f.up, kernel.MostColumns), kernel.MostColumns)
	}
	if f.rest != nil {
		f.rest = f.rest.fresh()
	}
	// With room for the history twice, moving it costs at most one copy a sample.
	history := f.silence + f.down/f.up + 2 + kernel.Lanes
	f.newLine(2*history + f.batch)
	f.line = f.line[:f.silence]
	return &f
}

func (f *FIR) newLine(room int) {
	margin := 0
	if f.tiles != nil {
		margin = f.tiles.Margin
	}
	f.padded = kernel.Aligned(margin + room)
	f.line = f.padded[margin:]
}

// Reset returns the filter to silence at time zero.
func (f *FIR) Reset() {
	f.line = f.line[:f.silence]
	if clear(f.line); f.rest != nil {
		f.rest.reset()
	}
	f.origin, f.phase, f.steps = 0, 0, kernel.Ahead{}
}

// Process takes all of src, then writes the next len(dst) outputs. Either may
// be empty, and they must not overlap.
//
// It panics if an output needs an input that has not been given. It allocates
// only if the outputs left for later calls span more than one output sample
// and one input sample.
func (f *FIR) Process(dst, src []float32) { f.run(dst, src, false) }

// Add is like Process, but adds the outputs to dst.
func (f *FIR) Add(dst, src []float32) { f.run(dst, src, true) }

// Skip is like Process, but passes over the outputs without computing them.
func (f *FIR) Skip(outputs int, src []float32) {
	for f.dropSteps(); outputs > 0 || len(src) > 0; {
		src = f.take(src)
		n := f.ready(max(outputs, 0), len(src) > 0)
		for done := 0; f.rest != nil && done < n; {
			done += len(f.rest.next(n-done, f.line[f.origin+done*f.down:]))
		}
		f.advance(n)
		outputs -= n
	}
}

func (f *FIR) runBlock(dst, src []float32, add bool) {
	f.dropSteps()
	for len(dst) > 0 || len(src) > 0 {
		src = f.take(src)
		n := f.ready(len(dst), len(src) > 0)
		switch {
		case n == 0:
		case f.starts == nil:
			f.interpolate(dst[:n], add)
		case f.rest != nil:
			f.inParts(dst[:n], add)
		case f.up == 1:
			kernel.Filter(dst[:n], f.rows, f.line[f.origin:], f.down, add)
			f.origin += n * f.down
		case f.tiles.Usable():
			f.byPeriod(f.byTiles(dst[:n], add), add)
		default:
			f.byPeriod(f.byPhase(dst[:n], add), add)
		}
		dst = dst[n:]
	}
}

// take moves one batch of src into the line, and returns the rest.
func (f *FIR) take(src []float32) []float32 {
	n := min(len(src), f.batch)
	if len(f.line)+n > cap(f.line) {
		f.makeRoom(n)
	}
	end := len(f.line)
	f.line = f.line[:end+n]
	kernel.Flush(f.line[end:], src[:n])
	return src[n:]
}

// makeRoom drops the inputs that no output needs. It drops whole vectors, so
// that a decimator's loads stay aligned.
func (f *FIR) makeRoom(n int) {
	start, _ := f.next()
	drop := min(start, len(f.line)) / kernel.Lanes * kernel.Lanes
	kept := f.line[drop:]
	if len(kept)+n > cap(f.line) {
		f.newLine(2 * (len(kept) + n))
	}
	f.line = append(f.line[:0], kept...)
	f.origin -= drop
}

// next returns where the next output's inputs start in the line, and its
// fraction of an input sample, in units of 1/up.
func (f *FIR) next() (start int, fraction int64) {
	t := int64(f.phase) * int64(f.down)
	return f.origin + int(t/int64(f.up)), t % int64(f.up)
}

// ready returns how many of the wanted outputs have their inputs in the line.
// That must be all of them, unless there are more inputs to come.
func (f *FIR) ready(wanted int, more bool) int {
	// Output m of the period is ready if m·down < limit.
	down, limit := int64(f.down), int64(len(f.line)-f.width-f.origin+1)*int64(f.up)
	if wanted == 0 || int64(f.phase+wanted-1)*down < limit {
		return wanted
	}
	if !more {
		panic("dsp: FIR asked for an output before its input")
	}
	return f.possible(0)
}

// lacks returns how many more inputs the next outputs need.
func (f *FIR) lacks(outputs int) int {
	return f.origin + int(int64(f.phase+outputs-1)*int64(f.down)/int64(f.up)) + f.width - len(f.line)
}

// possible returns how many outputs there could be after more inputs.
func (f *FIR) possible(inputs int) int {
	down, limit := int64(f.down), int64(len(f.line)+inputs-f.width-f.origin+1)*int64(f.up)
	return max(int((limit+down-1)/down)-f.phase, 0)
}

func (f *FIR) advance(outputs int) {
	f.phase += outputs
	if f.phase >= f.up {
		f.origin += f.phase / f.up * f.down
		f.phase %= f.up
	}
}

// inParts adds the head's outputs to those of the rest.
func (f *FIR) inParts(dst []float32, add bool) {
	for len(dst) > 0 {
		sums := f.rest.next(len(dst), f.line[f.origin:])
		if kernel.Filter(sums, f.rows, f.line[f.origin+f.width-len(f.rows):], f.down, true); add {
			kernel.Add(dst[:len(sums)], sums)
		} else {
			copy(dst, sums)
		}
		dst, f.origin = dst[len(sums):], f.origin+len(sums)*f.down
	}
}
