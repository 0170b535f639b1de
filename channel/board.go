package channel

import (
	"github.com/tipring/tipring/channel/internal/buffers"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/kernel"
)

// blockFrames bounds the engine's buffers. Longer calls are cut to it.
const blockFrames = 1024

// wire carries one block of one signal.
type wire struct {
	Tap
	samples []float32
}

// board is the engine: wires, and the steps that run between them.
//
// It keeps three clocks. The converters run aheadFrames behind the inputs, so
// that analogue sources can be looked into; the outputs run behindFrames after
// the converters, for the same reason. Only the digital step has feedback, so
// the analogue steps on either side of it always take whole blocks.
type board struct {
	seed                      uint64
	tally                     *Tally // may be nil
	aheadFrames, behindFrames int
	frame                     int64 // at the start of the block

	in, out []*wire // the caller's
	own     []*wire // cleared for each block
	buffers *buffers.Set[Tap]

	ends          []*endStream
	before, after []func()
	digital       func(frames int)

	batch batch
}

func newBoard(d Device, w Wiring) (*board, error) {
	if err := w.Validate(d); err != nil {
		return nil, err
	}
	digital := map[Point]bool{}
	for _, info := range d.Points() {
		digital[info.Point] = info.Digital
	}
	lend := func(taps []Tap) (wires []*wire, frames int) {
		for _, tap := range taps {
			wires = append(wires, &wire{Tap: tap})
			if !digital[tap.Point] {
				frames = max(frames, lookAheadFrames(tap.RateHz))
			}
		}
		return wires, frames
	}
	b := &board{seed: w.Seed, tally: w.Tally, buffers: buffers.New(w.Out, w.In, blockFrames), batch: newBatch(w)}
	b.in, b.aheadFrames = lend(w.In)
	b.out, b.behindFrames = lend(w.Out)
	return b, nil
}

func lookAheadFrames(rateHz int) int {
	rateHz = min(rateHz, FrameRateHz)
	return (dsp.LookAhead*FrameRateHz + rateHz - 1) / rateHz
}

// newWire returns a wire that starts each block silent.
func (b *board) newWire(rateHz int) *wire {
	w := &wire{Tap: Tap{RateHz: rateHz}}
	w.samples = make([]float32, w.Samples(0, blockFrames))
	b.own = append(b.own, w)
	return w
}

// part returns a wire's samples for some frames of the block.
func (b *board) part(w *wire, from, to int) []float32 {
	if w.RateHz == FrameRateHz {
		return w.samples[from:to]
	}
	return w.samples[w.Samples(b.frame, b.frame+int64(from)):w.Samples(b.frame, b.frame+int64(to))]
}

// takeDigital sums the caller's inputs at a digital point into w, on the
// converters' clock. It reports whether there are any.
func (b *board) takeDigital(p Point, w *wire) (tapped bool) {
	for _, in := range b.in {
		if in.Point != p {
			continue
		}
		delay := newDelayLine(b.aheadFrames)
		step := func() { delay.pass(w.samples, in.samples) }
		if tapped {
			late := b.newWire(FrameRateHz)
			step = func() {
				delay.pass(late.samples, in.samples)
				kernel.Add(w.samples, late.samples)
			}
		}
		b.before, tapped = append(b.before, step), true
	}
	return tapped
}

// giveDigital copies w to the caller's outputs at a digital point. It reports
// whether there are any.
func (b *board) giveDigital(p Point, w *wire) (tapped bool) {
	for _, out := range b.out {
		if out.Point == p {
			delay := newDelayLine(b.behindFrames)
			b.noteLead(b.behindFrames)
			b.after, tapped = append(b.after, func() { delay.pass(out.samples, w.samples) }), true
		}
	}
	return tapped
}

// LatencyFrames implements [Stream].
func (b *board) LatencyFrames() int { return b.aheadFrames + b.behindFrames }

// Process implements [Stream].
func (b *board) Process(out, in [][]float32, frames int) {
	b.buffers.Start(out, in, b.frame, frames)
	for frames = b.passBatched(frames); frames > 0; {
		n := min(frames, blockFrames)
		for i, w := range b.in {
			w.samples = b.buffers.In(i, b.frame, b.frame+int64(n))
		}
		for i, w := range b.out {
			w.samples = b.buffers.Out(i, b.frame, b.frame+int64(n))
		}
		b.run(n)
		frames -= n
	}
}

// run takes the frames that are on the input wires, and fills the output wires.
func (b *board) run(frames int) {
	end := b.frame + int64(frames)
	for _, w := range b.own {
		w.samples = w.samples[:w.Samples(b.frame, end)]
		clear(w.samples)
	}
	for _, step := range b.before {
		step()
	}
	b.digital(frames)
	for _, step := range b.after {
		step()
	}
	b.frame = end
}
