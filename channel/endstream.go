package channel

import (
	"fmt"
	"strings"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/internal/g711"
	"github.com/tipring/tipring/internal/kernel"
)

// endStream is an [End] on a board.
type endStream struct {
	board    *board
	prefix   string // of its points and of its noise streams
	law      Law
	changes  []Change
	circuits []*circuit // the first, and one for each change

	// These are on the converters' clock.
	toDecoder, decoded, toEncoder, encoded *wire
	pcmTapped                              bool // the caller feeds toDecoder

	decoder, encoder *converter
	echo             *route // nil if nobody listens to the encoder
	heard            heardPaths
	canceller        Canceller
	received         *wire  // what the decoder took, for the canceller
	clipped          *int64 // in the tally, if one is kept

	memorySeconds float64 // of its longest path
	timed         bool    // it has sources of its own, whose signals depend on the time

	// These are for a schematic's own flaws.
	fullScaleVolts float64
	rippled        string // the source that the point Supply is on
	corrections    []*correction
	tones          *steadyTones
	partsNoise     []*partsNoise
}

// decoderStream names the random stream of a decoder's noise.
const decoderStream = "port.output"

// feed is a signal on its way into the linear circuit.
type feed struct {
	*wire
	source source
	// leadFrames is how far the wire runs ahead of the converters.
	leadFrames int
	supply     string // the name of the source, if that is fromSupply
}

// addEnd compiles the paths of e between those of the board's taps that start
// with prefix. The encoder runs if it is tapped, or if encode says so.
func (b *board) addEnd(e End, prefix string, encode bool) (*endStream, error) {
	if err := e.Validate(); err != nil {
		return nil, err
	}
	s := &endStream{
		board: b, prefix: prefix, law: e.Port.Law, changes: e.Changes, circuits: []*circuit{newCircuit(e)},
		toDecoder: b.newWire(FrameRateHz), decoded: b.newWire(FrameRateHz),
		encoded: b.newWire(FrameRateHz), clipped: b.tally.encoder(prefix),
		fullScaleVolts: e.Port.FullScaleVolts(), rippled: e.Port.Ripple.Source,
		decoder: newDecoder(e, dsp.NewGaussian(b.seed, prefix+decoderStream)),
		encoder: newEncoder(e, dsp.NewGaussian(b.seed, prefix+"port.input")),
	}
	s.heard = heardPaths{wire: s.decoded, lead: mostBatched}
	for _, change := range e.Changes {
		s.circuits = append(s.circuits, newCircuit(change.To))
	}
	// Noise joins after any distortion. With none, the paths can add to it in place.
	if s.toEncoder = s.encoded; s.encoder.distorts {
		s.toEncoder = b.newWire(FrameRateHz)
	}
	b.before = append(b.before, s.addNoise)
	s.pcmTapped = b.takeDigital(Point(prefix)+PCM, s.toDecoder)
	feeds, err := s.ownFeeds(e)
	if err != nil {
		return nil, err
	}
	s.timed = len(feeds) > 0
	feeds = append(s.inputFeeds(), feeds...)

	var listeners []listener
	for _, w := range b.out {
		point, mine := strings.CutPrefix(string(w.Point), prefix)
		if to, analogue := probeAt[Point(point)]; mine && analogue {
			// The latency is rounded up to a whole sample of this output.
			latency := float64(w.Samples(0, int64(b.LatencyFrames()))) * FrameRateHz / float64(w.RateHz)
			listeners = append(listeners, listener{w, to, latency - float64(b.aheadFrames)})
			if err := s.link(&b.after, append(feeds, s.decoderFeed()), to, w, latency-float64(b.aheadFrames)); err != nil {
				return nil, fmt.Errorf("to %s: %w", w.Point, err)
			}
		}
	}
	if b.giveDigital(Point(prefix)+PCM, s.encoded) || encode {
		if err := s.startEncoder(e, feeds); err != nil {
			return nil, fmt.Errorf("to %s%s: %w", prefix, PCM, err)
		}
		listeners = append(listeners, listener{s.toEncoder, atEncoder, 0})
	}
	b.ends = append(b.ends, s)
	return s, s.addFlaws(e.Port, append(feeds, s.decoderFeed()), listeners)
}

// addFlaws adds what the parts of a schematic do besides their small-signal paths.
func (s *endStream) addFlaws(p Port, feeds []feed, listeners []listener) error {
	for i, c := range s.circuits {
		card, isCard := c.card()
		if !isCard || len(listeners) == 0 {
			continue
		}
		if i == 0 {
			s.addPartsNoise(p, card, listeners)
		}
		if card.Route() == netlist.Ngspice && s.tones == nil {
			s.tones = s.newSteadyTones(p, c, feeds, listeners)
		}
		if card.Route() != netlist.BuiltIn {
			continue
		}
		model, err := card.Model(c.line)
		if err != nil {
			return err
		}
		starts := fadeStarts(s.changes, FrameRateHz, float64(s.board.aheadFrames)/FrameRateHz)
		k, err := s.newCorrection(c, model, window{starts[i], starts[i+1]}, feeds, listeners)
		if err != nil {
			return err
		}
		s.corrections, s.memorySeconds = append(s.corrections, k), max(s.memorySeconds, float64(k.span)/FrameRateHz)
		s.board.noteLead(0)
	}
	return nil
}

func (s *endStream) decoderFeed() feed { return feed{wire: s.decoded, source: fromDecoder} }

func (s *endStream) startEncoder(e End, feeds []feed) (err error) {
	if err = s.link(&s.board.before, feeds, atEncoder, s.toEncoder, 0); err != nil {
		return err
	}
	if s.echo, err = s.route(s.decoderFeed(), atEncoder, FrameRateHz, 0); err != nil || e.NewCanceller == nil {
		return err
	}
	s.board.noteLead(0) // the caller may work its controls between any two frames
	s.received = s.board.newWire(FrameRateHz)
	s.canceller, err = e.NewCanceller(newRandom(s.board.seed, s.prefix+"canceller").Uint64())
	return err
}

// inputFeeds wires up the caller's inputs to the linear circuit.
func (s *endStream) inputFeeds() (feeds []feed) {
	b := s.board
	for _, w := range b.in {
		point, mine := strings.CutPrefix(string(w.Point), s.prefix)
		from, linear := sourceAt[Point(point)]
		if !mine || !linear {
			continue
		}
		f := feed{w, from, b.aheadFrames, s.rippled}
		if from.held() {
			f.wire = b.newWire(FrameRateHz)
			b.before = append(b.before, func() { s.law.Quantise(f.samples, w.samples) })
		}
		feeds = append(feeds, f)
	}
	return feeds
}

// link appends a step for the path from each feed to w, which runs lagFrames
// after the converters.
func (s *endStream) link(steps *[]func(), feeds []feed, to probe, w *wire, lagFrames float64) error {
	for _, f := range feeds {
		r, err := s.route(f, to, w.RateHz, lagFrames)
		if err != nil {
			return err
		}
		step := func() { r.add(w.samples, f.samples) }
		switch lead := r.lead() - 1; { // a frame may end between two of its inputs
		case f.wire == s.decoded:
			step = func() { r.add(w.samples, s.heard.wire.samples) }
			s.heard.routes, s.heard.lead = append(s.heard.routes, r), min(s.heard.lead, lead)
		case to != atEncoder:
			s.board.noteLead(lead)
		}
		*steps = append(*steps, step)
	}
	return nil
}

func (s *endStream) route(f feed, to probe, rateHz int, lagFrames float64) (*route, error) {
	paths := make([]*dsp.Path, len(s.circuits))
	for i, c := range s.circuits {
		if f.source == fromSupply {
			supply, err := fromSupplyOf(c.lineCircuit, f.supply)
			if err != nil {
				return nil, err
			}
			c = c.fedBy(supply)
		}
		var err error
		paths[i], err = compile(c.between(f.source, to), dsp.PathSpec{
			InRateHz: f.RateHz, OutRateHz: rateHz,
			Images: f.source.held(), Aliases: to == atEncoder,
			LatencySeconds: (float64(f.leadFrames) + lagFrames) / FrameRateHz,
		})
		if err != nil {
			return nil, err
		}
		s.memorySeconds = max(s.memorySeconds, paths[i].MemorySeconds())
	}
	return newRoute(paths, s.changes, rateHz, (float64(s.board.aheadFrames)+lagFrames)/FrameRateHz), nil
}

// addNoise starts a block of each converter's output with its noise. That does not depend
// on the loop, which may have to run a frame at a time.
func (s *endStream) addNoise() {
	s.decoder.addNoise(s.decoded.samples)
	if s.echo != nil {
		s.encoder.addNoise(s.encoded.samples)
	}
}

// convert runs both converters, and the echo between them, over parts of the block: in for the
// decoder, and out for the encoder, which may end up to [endStream.lead] frames later. What goes
// to the decoder has been rounded to its law.
func (s *endStream) convert(in, out part) {
	from, to := in.from, in.to
	taken, decoded := s.toDecoder.samples[from:to], s.decoded.samples[from:to]
	if s.canceller != nil {
		copy(s.received.samples[from:to], taken)
	}
	if s.decoder.distorts {
		s.decoder.distort(taken)
	}
	kernel.Add(decoded, taken)
	for _, k := range s.corrections {
		k.add(from, to)
	}
	if s.tones != nil {
		s.tones.add(from, to)
	}
	if s.echo == nil {
		return
	}
	analogue, encoded := s.toEncoder.samples[out.from:out.to], s.encoded.samples[out.from:out.to]
	if s.echo.add(analogue, decoded); s.encoder.distorts {
		s.encoder.distort(analogue)
		kernel.Add(encoded, analogue)
	}
	countClipped(s.clipped, encoded)
	if g711.Law(s.law).Quantise(encoded, encoded); s.canceller != nil {
		s.canceller.Cancel(encoded, s.received.samples[from:to])
		s.law.Quantise(encoded, encoded)
	}
}
