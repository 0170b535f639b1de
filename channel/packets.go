package channel

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tipring/tipring/internal/conceal"
)

const minPacketMs, maxPacketMs = 5, 200

// Packets carry a [Network]'s speech, each way with chances of its own. They add Ms and
// BufferMs to its delay, and nothing more: concealment's look-ahead is taken out of those.
type Packets struct {
	// Ms is the speech in each, from 5 to 200, rounded to whole frames.
	Ms float64
	// LossPercent never arrive, in runs whose mean length is Burst (Gilbert's model).
	// Runs are longer where they must be for that loss, as above 50 % with a Burst of 1.
	LossPercent, Burst float64
	// JitterMs is the deviation of their delay, which is Gaussian.
	JitterMs float64
	// BufferMs is how late one may be, and still be played.
	BufferMs    float64
	Concealment Concealment
	// A direction with a trace replays that, over and over, in place of loss and jitter.
	ToFarTrace, ToNearTrace Trace
}

// Trace is how late each packet is, in ms. One that never arrives has +Inf.
type Trace []float64

// Concealment is what a receiver plays for a missing packet.
type Concealment uint8

// The kinds of concealment.
const (
	ConcealG711    Concealment = iota // repeats the pitch period and fades, as G.711 Appendix I does
	ConcealRepeat                     // the last packet again
	ConcealSilence                    // nothing
)

func (p *Packets) validate() error {
	switch {
	case p == nil:
	case !(p.Ms >= minPacketMs && p.Ms <= maxPacketMs):
		return fmt.Errorf("a packet of %g ms is outside the limit of %d to %d ms", p.Ms, minPacketMs, maxPacketMs)
	case !(p.LossPercent >= 0 && p.LossPercent <= 100):
		return fmt.Errorf("a packet loss of %g %% is not from 0 to 100", p.LossPercent)
	case !(p.Burst >= 0 && p.JitterMs >= 0 && p.BufferMs >= 0) || math.IsInf(p.Burst+p.JitterMs, 0):
		return errors.New("give the packets' burst, jitter and buffer as numbers of 0 or more")
	case p.Concealment > ConcealSilence:
		return errors.New("unknown concealment; use ConcealG711, ConcealRepeat or ConcealSilence")
	case slices.ContainsFunc(p.ToFarTrace, math.IsNaN) || slices.ContainsFunc(p.ToNearTrace, math.IsNaN):
		return errors.New("a trace of packets holds NaN; give +Inf for one that is lost")
	}
	return nil
}

// fates decides how late each packet of one direction is.
type fates struct {
	trace        Trace
	next         int
	loss, jitter *rand.Rand
	jitterMs     float64
	// The chance of a loss is that after a packet that arrived, or that after one that did not.
	chance, afterArrival, afterLoss float64
}

func (p *Packets) newFates(trace Trace, seed uint64, direction string) fates {
	share := p.LossPercent / 100
	f := fates{
		trace: trace, loss: newRandom(seed, "loss "+direction), jitter: newRandom(seed, "jitter "+direction),
		jitterMs: p.JitterMs, chance: share, afterArrival: 1, afterLoss: 1,
	}
	if share < 1 {
		odds := share / (1 - share)
		burst := max(p.Burst, odds, 1)
		f.afterArrival, f.afterLoss = odds/burst, 1-1/burst
	}
	return f
}

func (f *fates) lateMs() float64 {
	if len(f.trace) > 0 {
		f.next %= len(f.trace)
		f.next++
		return f.trace[f.next-1]
	}
	late := f.jitterMs * f.jitter.NormFloat64() // drawn for every packet, so that loss does not move it
	if f.loss.Float64() < f.chance {
		f.chance = f.afterLoss
		return math.Inf(1)
	}
	f.chance = f.afterArrival
	return late
}

// packetStage loses packets, and conceals them. A fixed buffer plays each at its own time or
// never, so its fate can be dealt as it is sent, and the delay left to the trunk's line.
type packetStage struct {
	fates
	bufferMs  float64
	law       Law
	concealer *conceal.Concealer // for ConcealG711
	repeats   bool
	last      []float32 // a packet of what was played; silence unless it repeats
	at        int       // in the packet
	missing   bool
}

func (p *Packets) newStage(law Law, trace Trace, seed uint64, direction string) *packetStage {
	s := &packetStage{
		fates: p.newFates(trace, seed, direction), bufferMs: p.BufferMs, law: law,
		repeats: p.Concealment == ConcealRepeat, last: make([]float32, framesIn(p.Ms)),
	}
	if p.Concealment == ConcealG711 {
		s.concealer = new(conceal.Concealer)
	}
	return s
}

func (s *packetStage) latencyFrames() int {
	if s.concealer == nil {
		return 0
	}
	return conceal.Delay
}

// pass works in place, on samples of the receiver's law.
func (s *packetStage) pass(samples []float32, tally *TrunkTally) {
	for rest := samples; len(rest) > 0; {
		if s.at == 0 {
			s.deal(tally)
		}
		part := rest[:min(len(rest), len(s.last)-s.at)]
		switch {
		case s.concealer != nil:
			s.concealer.Pass(part, s.missing)
		case s.missing:
			copy(part, s.last[s.at:])
		case s.repeats:
			copy(s.last[s.at:], part)
		}
		rest, s.at = rest[len(part):], (s.at+len(part))%len(s.last)
	}
	s.law.Quantise(samples, samples)
}

func (s *packetStage) deal(tally *TrunkTally) {
	late := s.lateMs()
	s.missing = late > s.bufferMs
	tally.Packets++
	switch {
	case math.IsInf(late, 1):
		tally.Lost++
	case s.missing:
		tally.Late++
	}
}
