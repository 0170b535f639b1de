package channel

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/g711"
)

// MaxDelayMs is the longest one-way delay of a [Network].
const MaxDelayMs = 5000

// Network is the digital path between the two ends of a call. It converts
// between their laws by G.711's tables, and its errors strike the µ-law side.
type Network struct {
	// DelayMs is one way. It is rounded to whole frames, and is at least one.
	DelayMs float64
	// The digital pads, which decode, scale and encode again. Negative is gain.
	ToFarPadDB, ToNearPadDB float64
	// RobbedBits gives the last bit of every sixth frame to signalling.
	RobbedBits bool
	// BitErrorRatio is the chance that each bit is flipped.
	BitErrorRatio float64
	// SlipSeconds is the time between frame slips, or 0 for none. A frame is
	// repeated and dropped in turn, which keeps the delay bounded.
	SlipSeconds float64
	// Leg, if set, is an analogue section in each direction.
	Leg *Leg
	// Packets, if set, carry the speech in place of a circuit.
	Packets *Packets
}

// OneWayMs is the whole delay, with that of the packets and their buffer.
func (n Network) OneWayMs() float64 {
	if n.Packets == nil {
		return n.DelayMs
	}
	return n.DelayMs + n.Packets.Ms + n.Packets.BufferMs
}

func framesIn(ms float64) int { return int(math.Round(ms * FrameRateHz / 1000)) }

// Leg is one direction of a four-wire analogue section, such as a channel of a
// carrier system. Its engine latency is taken out of the network's delay.
type Leg struct {
	Device  Device
	In, Out Point
}

// Validate reports whether the network can be simulated.
func (n Network) Validate() error {
	switch {
	case !(n.DelayMs >= 0 && n.DelayMs <= MaxDelayMs):
		return fmt.Errorf("a delay of %g ms is outside the limit of 0 to %d ms", n.DelayMs, MaxDelayMs)
	case n.OneWayMs() > MaxDelayMs:
		return fmt.Errorf("with its packets and their buffer, the delay is %g ms; keep it within the limit of %d ms", n.OneWayMs(), MaxDelayMs)
	case !(n.BitErrorRatio >= 0 && n.BitErrorRatio <= 1):
		return fmt.Errorf("a bit error ratio of %g is not from 0 to 1", n.BitErrorRatio)
	case !(n.SlipSeconds >= 0) || math.IsNaN(n.ToFarPadDB+n.ToNearPadDB):
		return fmt.Errorf("give the pads as numbers, and the time between slips as 0 or more, not %g s", n.SlipSeconds)
	}
	return n.Packets.validate()
}

// The directions, as their random streams are named.
const toFar, toNear = "there", "back"

// trunk is one direction of a network.
type trunk struct {
	*delayLine
	early       *delayLine // the same again, for a preview; may be nil
	delayFrames int
	leg         *legStream
	packets     *packetStage
	tally       *TrunkTally

	from, to   g711.Law
	plain      bool      // nothing touches the codes
	into, back [256]byte // the pad and the conversion to the span's law, and from it
	clips      [256]bool // the pad takes the code past full scale
	robbed     bool
	errors     bitErrors
	slipFrames int64
	last       byte
	frame      int64
	codes      [blockFrames]byte
	samples    [blockFrames]float32
}

func (n Network) newTrunk(from, to Law, padDB float64, seed uint64, direction string) (*trunk, error) {
	t := &trunk{
		delayFrames: max(1, framesIn(n.OneWayMs())),
		from:        g711.Law(from), to: g711.Law(to), robbed: n.RobbedBits, tally: new(TrunkTally),
		plain:  from == to && padDB == 0 && !n.RobbedBits && n.BitErrorRatio == 0 && n.SlipSeconds == 0,
		errors: newBitErrors(n.BitErrorRatio, newRandom(seed, "errors "+direction)),
	}
	if n.SlipSeconds > 0 {
		t.slipFrames = int64(max(1, min(math.Round(n.SlipSeconds*FrameRateHz), 1e18)))
	}
	span := t.from
	if to == MuLaw {
		span = t.to
	}
	for code := range 256 {
		var x [1]float32
		padded := [1]byte{byte(code)}
		t.from.DecodeFloat(x[:], padded[:])
		x[0] *= float32(dsp.Amplitude(-padDB))
		t.from.EncodeFloat(padded[:], x[:])
		t.clips[code] = x[0]*x[0] > 1
		t.into[code], t.back[code] = t.from.Convert(padded[0], span), span.Convert(byte(code), t.to)
	}
	if p := n.Packets; p != nil {
		trace := map[string]Trace{toFar: p.ToFarTrace, toNear: p.ToNearTrace}[direction]
		t.packets = p.newStage(to, trace, seed, direction)
		t.delayFrames -= t.packets.latencyFrames()
	}
	if n.Leg != nil {
		var err error
		if t.leg, err = n.Leg.connect(from, newRandom(seed, "leg "+direction).Uint64()); err != nil {
			return nil, err
		}
		latency := t.leg.LatencyFrames()
		if t.delayFrames -= latency; t.delayFrames < 1 {
			return nil, fmt.Errorf("the analogue leg needs a delay of at least %g ms; raise it", float64(latency+1)*1000/FrameRateHz)
		}
	}
	t.delayLine = newDelayLine(t.delayFrames)
	to.Quantise(t.ring, t.ring) // it starts full of the quiet code
	return t, nil
}

// send puts an encoder's output on its way.
func (t *trunk) send(encoded []float32) {
	samples := t.samples[:len(encoded)]
	if t.leg != nil {
		t.leg.pass(samples, encoded, &t.tally.Clipped)
		encoded = samples
	}
	if !t.plain {
		t.transcode(samples, encoded)
		encoded = samples
	}
	if t.packets != nil {
		copy(samples, encoded)
		t.packets.pass(samples, t.tally)
		encoded = samples
	}
	if t.put(encoded); t.early != nil {
		t.early.put(encoded)
	}
}

// transcode applies all that happens to single codes.
func (t *trunk) transcode(samples, encoded []float32) {
	codes := t.codes[:len(encoded)]
	t.from.EncodeFloat(codes, encoded)
	for i, code := range codes {
		if t.clips[code] {
			t.tally.Clipped++
		}
		code = t.into[code]
		if t.robbed && t.frame%6 == 5 {
			code |= 1 // the off-hook state
		}
		code ^= t.errors.next()
		if held := t.last; t.slipFrames > 0 {
			if t.last = code; t.frame/t.slipFrames%2 == 1 {
				code = held
			}
		}
		codes[i] = t.back[code]
		t.frame++
	}
	t.to.DecodeFloat(samples, codes)
}

// bitErrors draws the gaps between errors, so a clean bit costs nothing.
type bitErrors struct {
	random   *rand.Rand
	logClean float64
	gap      float64 // clean bits before the next error
}

func newBitErrors(ratio float64, random *rand.Rand) bitErrors {
	e := bitErrors{random: random, logClean: math.Log1p(-ratio), gap: math.Inf(1)}
	if ratio > 0 {
		e.gap = e.draw()
	}
	return e
}

func (e *bitErrors) draw() float64 { return math.Floor(e.random.ExpFloat64() / -e.logClean) }

// next returns the bits to flip in the next code.
func (e *bitErrors) next() (flips byte) {
	for e.gap < 8 {
		flips |= 0x80 >> int(e.gap)
		e.gap += 1 + e.draw()
	}
	e.gap -= 8
	return flips
}

type legStream struct {
	Stream
	law             Law
	inGain, outGain float32
	in, out         [1][]float32
}

func (l *Leg) connect(law Law, seed uint64) (*legStream, error) {
	in, inErr := Input(l.Device, l.In)
	out, outErr := Output(l.Device, l.Out)
	stream, err := l.Device.Connect(Wiring{In: []Tap{{l.In, FrameRateHz}}, Out: []Tap{{l.Out, FrameRateHz}}, Seed: seed})
	s := &legStream{Stream: stream, law: law, inGain: float32(in.InPeak / law.Peak()), outGain: float32(law.Peak() / out.OutPeak)}
	s.in[0] = make([]float32, blockFrames)
	return s, cmp.Or(inErr, outErr, err)
}

func (s *legStream) pass(dst, src []float32, clipped *int64) {
	s.in[0], s.out[0] = s.in[0][:len(src)], dst
	for i, x := range src {
		s.in[0][i] = x * s.inGain
	}
	s.Process(s.out[:], s.in[:], len(src))
	for i := range dst {
		dst[i] *= s.outGain
	}
	countClipped(clipped, dst)
	s.law.Quantise(dst, dst)
}
