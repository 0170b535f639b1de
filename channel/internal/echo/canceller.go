// Package echo is the line echo canceller.
//
//	received ─┬─────────────┬────────────────────► to the hybrid
//	       learner ─taps─► filter
//	          │             │
//	send ─────┴────────────(+)──► suppressor ────► to the network
//
// Only the filter and the suppressor touch the signal, and they work sample by
// sample. All else is decided once a block, on the canceller's own count of
// samples, so the caller's blocks do not matter.
package echo

import (
	"fmt"
	"math"

	"github.com/tipring/tipring/internal/kernel"
)

const (
	rateHz = 8000
	block  = 128 // 16 ms
	// leadIn is how many earlier samples the learner's whitening filter spans.
	leadIn = order + 1
	// averaging is how far the filter moves towards the learner in a block. It
	// smooths the learner's noise, and the harm of near speech too faint to detect.
	averaging = 0.25
)

// Powers are mean squares, on the scale of a digital point.
var (
	// quiet is as good as silence: a little below the idle noise of A-law.
	quiet = dBm0(-70)
	// A received signal below audible has no echo worth learning or muting.
	audible = dBm0(-55)
)

// dBm0 returns the power of a level. The two laws differ by less than 0.1 dB.
func dBm0(level float64) float64 { return math.Pow(10, (level-3.14)/10) / 2 }

// Settings describe a canceller.
type Settings struct {
	Taps                            int // at least 1
	Suppress, ComfortNoise, Disable bool
	Seed                            uint64
}

// Canceller is the state of one echo canceller.
type Canceller struct {
	filter, candidate taps

	signals
	filled int       // of the last block
	direct span      // the filter's taps that run sample by sample; out already holds what the others predict
	trial  []float32 // what the candidate leaves of a block

	farOffset        farOffset
	carrier          carrier
	mains            *mains
	learner          *learner
	pace             pace
	detector         detector
	suppressor       *suppressor
	frozen, suppress bool
	disabler         *disabler // may be nil
}

// New returns a canceller that knows nothing of its echo path.
func New(s Settings) *Canceller {
	width := (s.Taps + kernel.Lanes - 1) / kernel.Lanes * kernel.Lanes
	room := newCorrelator(width)
	c := &Canceller{
		filter: newTaps(width, room), candidate: newTaps(width, room), pace: newPace(width),
		signals: newSignals(s.Taps, width), trial: kernel.Aligned(block),
		mains: newMains(s.Taps, width), learner: newLearner(s.Taps, width, room), detector: detector{leak: 1},
	}
	c.suppressor, c.suppress = newSuppressor(s), s.Suppress
	if s.Disable {
		c.disabler = new(disabler)
	}
	return c
}

// Freeze stops or resumes the learning.
func (c *Canceller) Freeze(frozen bool) { c.frozen = frozen }

// EnableNLP turns the suppressor on or off.
func (c *Canceller) EnableNLP(on bool) { c.suppress = on }

// Cancel removes the echo of received from send, in place.
func (c *Canceller) Cancel(send, received []float32) {
	if len(received) < len(send) {
		panic(fmt.Sprintf("channel: Cancel was given %d samples received for %d to send; give the same frames of both", len(received), len(send)))
	}
	for len(send) > 0 {
		from := c.filled
		if from == 0 && !c.disabled() {
			c.direct = c.filter.beginBlock(c.out, c.history[leadIn:])
		}
		n := min(len(send), block-from)
		far, near, out := lastBlock(c.history)[from:][:n], lastBlock(c.send)[from:][:n], c.out[from:][:n]
		kernel.Flush(far, received[:n])
		c.farOffset.remove(far)
		kernel.Flush(near, send[:n])
		if c.disabled() {
			copy(out, near)
		} else {
			if kernel.Add(out, near); c.direct.width() > 0 {
				kernel.Filter(out, c.filter.all[c.direct.from:c.direct.to], c.history[leadIn+from+1+c.direct.from:], 1, true)
			}
			copy(send, out)
			if c.suppress {
				c.suppressor.apply(send[:n], near, far, from)
			}
		}
		send, received = send[n:], received[n:]
		if c.filled += n; c.filled == block {
			c.endBlock()
			c.advance()
			c.filled = 0
		}
	}
}

func (c *Canceller) disabled() bool { return c.disabler != nil && c.disabler.tripped }

func (c *Canceller) endBlock() {
	received := lastBlock(c.history)
	offset := centre(c.out)
	far, residue := power(received), power(c.out)
	if sum := far + residue; math.IsNaN(sum) || math.IsInf(sum, 0) {
		// It would stay in the state for ever. Nor may it stay in the history, which
		// the learner reads further back than the filter does.
		for i, x := range received {
			if !(x*x <= 1) {
				received[i] = 0
			}
		}
		return
	}
	if c.farOffset.follow(received, far); c.disabled() {
		c.far.add(far)
	} else {
		p := c.measure(far, residue)
		p.carrier = c.carrier.holds(&p, c.detector.leak)
		if s := &c.mains.combed; c.mains.follow(&c.signals, offset, &c.filter) {
			combed := s.measure(variance(lastBlock(s.history)), power(s.out))
			combed.carrier = p.carrier
			c.adapt(s, &combed)
			p.learner = p.filter * combed.learner / (combed.filter + 1e-3*quiet)
		} else {
			c.adapt(&c.signals, &p)
		}
		if c.suppress {
			c.suppressor.prepare(c.out, offset, p, c.detector.leak)
		}
	}
	if c.disabler != nil {
		c.disabler.listen(received, far, c.out, residue)
	}
}

// adapt tries each set of taps on the block, moves them as the detector says, and
// only then lets the learner learn from it.
func (c *Canceller) adapt(s *signals, p *powers) {
	switch {
	case p.far <= audible:
		c.pace.idle = p.noise
		return
	case c.frozen:
		return
	case p.surelyNear():
		c.detector.interrupt()
		return
	case c.pace.rests(p) && !c.detector.onTrial():
		p.learner = p.filter
		c.detector.detect(*p)
		return
	}
	copy(c.trial, s.out)
	kernel.AddScaled(c.trial, lastBlock(s.send), -1)
	p.estimate = variance(c.trial)
	p.learner = c.learner.try(s.send, s.history)
	if c.detector.onTrial() {
		c.candidate.subtractEcho(c.trial, lastBlock(s.send), s.history[leadIn:])
		p.candidate = variance(c.trial)
	}
	switch c.detector.judge(*p) {
	case carryOn:
	case promote:
		c.filter.approach(&c.learner.taps, averaging)
	case nominate:
		c.candidate.set(&c.learner.taps)
	case elect:
		c.filter.set(&c.candidate)
	case discard:
		clear(c.filter.live())
	case restore:
		c.learner.set(&c.filter)
		return // its errors were those of the taps it has lost
	}
	s.far.survey(s.past, len(c.learner.all), c.learner.span)
	c.learner.learn(s.history, &s.far, *p)
	c.review(s, p)
}
