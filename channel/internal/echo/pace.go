package echo

const (
	// The residue is at its floor within this factor of the noise and G.711's rounding.
	floorMargin = 4
	// A block above this is always learnt from.
	wakeMargin = 10
	// After restBlocks there, the learner works on one block in restEvery.
	restBlocks, restEvery = 400, 8

	// The learner's span is reviewed at this interval, in a tail of leastNarrowed or more.
	reviewBlocks, leastNarrowed = 24, 256
)

// pace spares the learner the work that can gain nothing: that on taps which hold no
// echo, and that on a residue which is all noise.
type pace struct {
	// idle is the noise in the far end's last pause. Without pauses, a steady residue would pass for noise.
	idle    float64
	excess  float64 // the residue over its floor, smoothed
	settled int     // blocks in a row at the floor

	blocks        int // since the span was whole, or was at the floor
	unreviewed    int // blocks
	timeoutBlocks int // how long a narrow span has to reach the floor
	energies      []float64
}

func newPace(width int) pace {
	return pace{idle: quiet, excess: wakeMargin, timeoutBlocks: 8 * reviewBlocks, energies: make([]float64, 0, width/8)}
}

// rests reports whether the learner may sit a block out.
func (c *pace) rests(p *powers) bool {
	excess := p.filter / (min(p.noise, c.idle) + quantising*p.send)
	// A loud sound that G.711 rounds worse than most is no reason to start again.
	c.excess += (min(excess, wakeMargin) - c.excess) / reviewBlocks
	if c.settled++; c.excess > floorMargin {
		c.settled = 0
	}
	return c.settled > restBlocks && c.settled%restEvery != 0 && excess < wakeMargin
}

// review narrows the learner's span to its echo, if the rest of its taps do no good. It
// widens it again when the path may have changed, or when the floor is not reached.
func (c *Canceller) review(s *signals, p *powers) {
	t, whole := &c.learner.taps, span{0, len(c.learner.all)}
	if whole.to < leastNarrowed {
		return
	}
	c.pace.blocks++
	if t.span != whole {
		stuck := c.pace.excess > floorMargin && c.pace.blocks > c.pace.timeoutBlocks
		if c.pace.settled > reviewBlocks {
			c.pace.blocks = 0
		}
		if stuck {
			c.pace.timeoutBlocks = min(2*c.pace.timeoutBlocks, 1<<14)
		}
		if stuck || c.detector.hangover > 0 {
			t.span, c.pace.blocks, c.pace.unreviewed = whole, 0, 0
		}
	}
	// The taps' noise fades as they learn, so a span that is narrow may be narrowed again.
	if c.pace.unreviewed++; c.pace.unreviewed < reviewBlocks || t.width() <= block || c.detector.hangover > 0 || p.learner > p.send/20 {
		return
	}
	narrow := taps{t.all, t.echoSpan(c.pace.energies), t.correlator}
	if c.pace.unreviewed = reviewBlocks * 2 / 3; narrow.width() > t.width()*3/4 {
		return
	}
	harm := 0.1 * p.learner
	if t.span != whole { // harms would add up, so these must be lost in G.711's rounding
		harm = min(harm, quantising*p.send/4)
	}
	if narrow.subtractEcho(c.trial, lastBlock(s.send), s.history[leadIn:]); variance(c.trial) < p.learner+harm {
		if t.span == whole {
			c.pace.blocks = 0
		}
		t.confine(narrow.span)
		c.filter.confine(narrow.span)
	}
}
