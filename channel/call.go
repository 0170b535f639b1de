package channel

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tipring/tipring/internal/kernel"
)

// farPrefix starts the points of a call's far end.
const farPrefix = "far."

// Far returns the same point at the far end of a call.
func (p Point) Far() Point { return farPrefix + p }

// Call is two ends joined by a network. The four-wire loop is closed sample by
// sample, so listener echo and singing happen by themselves.
//
// Each end keeps its points. A signal into pcm is added to what the network
// brings to that decoder; out of pcm comes what that end sends to the network.
type Call struct {
	Near, Far End
	Network   Network
}

// Points implements [Device].
func (c Call) Points() []PointInfo { return append(c.Near.Points(), c.farPoints()...) }

func (c Call) farPoints() []PointInfo {
	points := c.Far.Points()
	for i := range points {
		points[i].Point = points[i].Point.Far()
	}
	return points
}

// Connect implements [Device].
func (c Call) Connect(w Wiring) (Stream, error) {
	b, err := newBoard(c, w)
	if err != nil {
		return nil, err
	}
	near, err := b.addEnd(c.Near, "", true)
	if err != nil {
		return nil, err
	}
	return c.join(b, near)
}

// station is either side of a network.
type station interface {
	// exchange takes part of a block from one trunk, and sends part of one on the other.
	exchange(taken, sent part, in, out *trunk)
	// lead is how many frames it can send beyond those that it has taken.
	lead() int
	// preview may start to listen to a trunk ahead of time.
	preview(e End, in *trunk)
}

// part is some frames of a block.
type part struct{ from, to int }

// side is a station between its trunks, with its latest exchange.
type side struct {
	station
	in, out     *trunk
	leadFrames  int
	taken, sent part
}

// advance exchanges all that it can, once the other side has sent so many frames.
func (s *side) advance(otherSent, frames int) {
	if to := min(otherSent+s.in.delayFrames, frames); to > s.taken.to {
		s.taken, s.sent = part{s.taken.to, to}, part{s.sent.to, min(to+s.leadFrames, frames)}
		s.exchange(s.taken, s.sent, s.in, s.out)
	}
}

// join adds the network and the far end to a board.
func (c Call) join(b *board, near station) (Stream, error) {
	if err := c.Network.Validate(); err != nil {
		return nil, err
	}
	far, farErr := b.addEnd(c.Far, farPrefix, true)
	there, thereErr := c.Network.newTrunk(c.Near.Port.Law, c.Far.Port.Law, c.Network.ToFarPadDB, b.seed, toFar)
	back, backErr := c.Network.newTrunk(c.Far.Port.Law, c.Near.Port.Law, c.Network.ToNearPadDB, b.seed, toNear)
	if err := cmp.Or(farErr, thereErr, backErr); err != nil {
		return nil, err
	}
	near.preview(c.Near, back)
	far.preview(c.Far, there)
	if b.tally != nil {
		there.tally, back.tally = &b.tally.ToFar, &b.tally.ToNear
	}
	// What is sent now arrives no sooner than the delay, so each end can run that far
	// past the other. They leapfrog, a round trip at a time.
	a, z := &side{station: near, in: back, out: there, leadFrames: near.lead()}, &side{station: far, in: there, out: back, leadFrames: far.lead()}
	b.digital = func(frames int) {
		for a.taken, a.sent, z.taken, z.sent = (part{}), (part{}), (part{}), (part{}); a.taken.to < frames || z.taken.to < frames; {
			a.advance(z.sent.to, frames)
			z.advance(a.sent.to, frames)
		}
	}
	return b, nil
}

// lead is the delay that the echo starts with, unless something takes both directions in step.
func (s *endStream) lead() int {
	if s.canceller != nil || len(s.corrections) > 0 || s.tones != nil {
		return 0
	}
	return s.echo.lead()
}

func (s *endStream) exchange(taken, sent part, in, out *trunk) {
	// The trunk's own samples are the law's already.
	if arriving := s.toDecoder.samples[taken.from:taken.to]; s.pcmTapped {
		in.take(in.samples[:len(arriving)])
		kernel.Add(arriving, in.samples[:len(arriving)])
		s.law.Quantise(arriving, arriving)
	} else {
		in.take(arriving)
	}
	s.convert(taken, sent)
	out.send(s.encoded.samples[sent.from:sent.to])
}

// Opened returns the call with its near end taken off, as a test set at that
// end's four-wire point sees it: pcm leads into the network, and gives what
// comes back. The far end keeps its points.
func (c Call) Opened() Device { return openCall{c} }

type openCall struct{ Call }

func (c openCall) Points() []PointInfo {
	return slices.DeleteFunc(c.Call.Points(), func(info PointInfo) bool {
		return info.Point != PCM && !strings.HasPrefix(string(info.Point), farPrefix)
	})
}

func (c openCall) Connect(w Wiring) (Stream, error) {
	b, err := newBoard(c, w)
	if err != nil {
		return nil, err
	}
	set := &testSet{law: c.Near.Port.Law, sent: b.newWire(FrameRateHz), received: b.newWire(FrameRateHz)}
	b.takeDigital(PCM, set.sent)
	b.giveDigital(PCM, set.received)
	return c.join(b, set)
}

type testSet struct {
	law            Law
	sent, received *wire
}

func (*testSet) preview(End, *trunk) {}

func (*testSet) lead() int { return 0 }

func (s *testSet) exchange(taken, sent part, in, out *trunk) {
	in.take(s.received.samples[taken.from:taken.to])
	samples := s.sent.samples[sent.from:sent.to]
	s.law.Quantise(samples, samples)
	out.send(samples)
}
