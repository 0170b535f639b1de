package fdm

import (
	"fmt"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/internal/buffers"
	"github.com/tipring/tipring/dsp"
)

const (
	// blockFrames keeps a block of the group in the first-level cache.
	blockFrames = 128
	// warmUpFrames pass before time zero, so that the pilots and the carriers
	// are not heard to start.
	warmUpFrames = 8 * blockFrames
)

// wire carries one block of one signal.
type wire struct {
	channel.Tap
	samples []float32
}

// stream is a connected terminal. The caller's signals are brought to the
// terminal's own rates, pass through its core, and are taken to the caller's rates.
type stream struct {
	Terminal
	seed    uint64
	in, out []*wire // the caller's
	own     []*wire // cleared for each block
	buffers *buffers.Set[channel.Tap]
	frame   int64

	// aheadFrames and behindFrames are the latency of the steps before and after the core.
	aheadFrames, behindFrames int
	before, core, after       []func()
	err                       error // the first in wiring
}

// Connect implements [channel.Device].
func (t Terminal) Connect(w channel.Wiring) (channel.Stream, error) {
	if err := t.Validate(); err != nil {
		return nil, err
	}
	if err := w.Validate(t); err != nil {
		return nil, err
	}
	for _, tap := range slices.Concat(w.In, w.Out) {
		if tap.Point == Group && tap.RateHz < channel.RateFor(GroupLowHz) {
			return nil, fmt.Errorf("%s lies from 60 to 108 kHz, and a rate of %d Hz carries none of it; use %d Hz", Group, tap.RateHz, GroupRateHz)
		}
	}
	s := newStream(w)
	s.Terminal = t

	var sent *wire
	received := s.take(Group, GroupRateHz, flat(1), s.groupFrames())
	if len(taps(s.out, Group)) > 0 || received == nil {
		sent = s.addSender()
		s.give(Group, sent, flat(1), s.groupFrames())
	}
	if received == nil {
		received = sent
	}
	s.addReceiver(received)
	s.addCoupling()
	for range warmUpFrames / blockFrames {
		s.runCore(blockFrames, nil)
	}
	if s.err != nil {
		return nil, s.err
	}
	return s, nil
}

func newStream(w channel.Wiring) *stream {
	lend := func(taps []channel.Tap) (wires []*wire, frames int) {
		lowestHz := envelopeRateHz
		for _, tap := range taps {
			wires, lowestHz = append(wires, &wire{Tap: tap}), min(lowestHz, tap.RateHz)
		}
		return wires, (dsp.LookAhead*channel.FrameRateHz + lowestHz - 1) / lowestHz
	}
	s := &stream{seed: w.Seed, buffers: buffers.New(w.Out, w.In, blockFrames)}
	s.in, s.aheadFrames = lend(w.In)
	s.out, s.behindFrames = lend(w.Out)
	return s
}

// groupFrames is how late the group runs inside the terminal.
func (s *stream) groupFrames() int { return s.aheadFrames + translationFrames }

// receivedFrames is how late the receiver's envelopes run.
func (s *stream) receivedFrames() int { return s.groupFrames() + translationFrames }

// LatencyFrames implements [channel.Stream].
func (s *stream) LatencyFrames() int { return s.receivedFrames() + s.behindFrames }

func (s *stream) newWire(rateHz int) *wire {
	w := &wire{Tap: channel.Tap{RateHz: rateHz}}
	w.samples = make([]float32, w.Samples(0, blockFrames))
	s.own = append(s.own, w)
	return w
}

func taps(wires []*wire, p channel.Point) []*wire {
	return slices.DeleteFunc(slices.Clone(wires), func(w *wire) bool { return w.Point != p })
}

func flat(gain float64) dsp.Response { return func(float64) complex128 { return complex(gain, 0) } }

func seconds(frames int) float64 { return float64(frames) / channel.FrameRateHz }

// take returns the sum of the caller's inputs at a point, through a response
// and lateFrames late. It is nil if there are none.
func (s *stream) take(p channel.Point, rateHz int, response dsp.Response, lateFrames int) (sum *wire) {
	for _, in := range taps(s.in, p) {
		if sum == nil {
			sum = s.newWire(rateHz)
		}
		s.link(&s.before, sum, in, response, seconds(lateFrames))
	}
	return sum
}

// give adds a wire that runs lateFrames late to the caller's outputs at a point.
func (s *stream) give(p channel.Point, w *wire, response dsp.Response, lateFrames int) {
	for _, out := range taps(s.out, p) {
		// The latency is rounded up to a whole sample of this output.
		latency := float64(out.Samples(0, int64(s.LatencyFrames()))) / float64(out.RateHz)
		s.link(&s.after, out, w, response, latency-seconds(lateFrames))
	}
}

func (s *stream) link(steps *[]func(), to, from *wire, response dsp.Response, latencySeconds float64) {
	path, err := dsp.NewPath(dsp.PathSpec{Response: response, InRateHz: from.RateHz, OutRateHz: to.RateHz, LatencySeconds: latencySeconds})
	if err != nil && s.err == nil {
		s.err = fmt.Errorf("%s: %w", max(from.Point, to.Point), err)
	}
	*steps = append(*steps, func() { path.Add(to.samples, from.samples) })
}

// addCoupling joins the two directions of each point (G.232 9.3).
func (s *stream) addCoupling() {
	couple := func(p channel.Point, gain float64) {
		for _, in := range taps(s.in, p) {
			if gain > 0 {
				s.give(p, in, flat(gain), 0)
			}
		}
	}
	couple(Group, amplitude(s.GroupCouplingDB))
	for n := 1; n <= Channels; n++ {
		couple(Voice(n), amplitude(s.VoiceCouplingDB)*dsp.Amplitude(s.Plan.SendDBr-s.Plan.ReceiveDBr))
	}
}

// Process implements [channel.Stream].
func (s *stream) Process(out, in [][]float32, frames int) {
	s.buffers.Start(out, in, s.frame, frames)
	for end := s.frame + int64(frames); s.frame < end; {
		next := min(s.frame+blockFrames, end)
		for i, w := range s.in {
			w.samples = s.buffers.In(i, s.frame, next)
		}
		for i, w := range s.out {
			w.samples = s.buffers.Out(i, s.frame, next)
		}
		s.runCore(next-s.frame, s.before)
		run(s.after)
		s.frame = next
	}
}

// runCore clears the terminal's own wires, feeds them, and runs the steps between them.
func (s *stream) runCore(frames int64, feed []func()) {
	for _, w := range s.own {
		w.samples = w.samples[:w.Samples(0, frames)]
		clear(w.samples)
	}
	run(feed)
	run(s.core)
}

func run(steps []func()) {
	for _, step := range steps {
		step()
	}
}
