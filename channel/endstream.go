package channel

import (
	"fmt"
	"strings"

	"github.com/tipring/tipring/dsp"
)

// endStream is an [End] on a board.
type endStream struct {
	board   *board
	circuit *circuit
	prefix  string // of its points and of its noise streams
	law     Law

	// All four are on the converters' clock.
	toDecoder, decoded, toEncoder, encoded *wire
	decoder, encoder                       *converter
	canceller                              Canceller
	received                               *wire     // for the canceller: what the decoder takes
	echo                                   *dsp.Path // nil if nobody listens to the encoder
}

// feed is a signal on its way into the linear circuit.
type feed struct {
	*wire
	source source
	// leadFrames is how far the wire runs ahead of the converters.
	leadFrames int
}

// addEnd compiles the paths of e between those of the board's taps that start
// with prefix. The encoder runs if it is tapped, or if encode says so.
func (b *board) addEnd(e End, prefix string, encode bool) (*endStream, error) {
	if err := e.Validate(); err != nil {
		return nil, err
	}
	s := &endStream{
		board: b, circuit: newCircuit(e), prefix: prefix, law: e.Port.Law,
		toDecoder: b.newWire(FrameRateHz), decoded: b.newWire(FrameRateHz),
		toEncoder: b.newWire(FrameRateHz), encoded: b.newWire(FrameRateHz),
		decoder: newDecoder(e, dsp.NewGaussian(b.seed, prefix+"port.output")),
		encoder: newEncoder(e, dsp.NewGaussian(b.seed, prefix+"port.input")),
	}
	decoder := feed{s.decoded, fromDecoder, 0}
	feeds := append(s.inputFeeds(), s.ownFeeds(e)...)

	for _, w := range b.out {
		point, mine := strings.CutPrefix(string(w.Point), prefix)
		if to, analogue := probeAt[Point(point)]; mine && analogue {
			// The latency is rounded up to a whole sample of this output.
			late := float64(w.Samples(0, int64(b.LatencyFrames())))/float64(w.RateHz)*FrameRateHz - float64(b.aheadFrames)
			if err := s.link(&b.after, append(feeds, decoder), to, w, late); err != nil {
				return nil, fmt.Errorf("to %s: %w", w.Point, err)
			}
		} else if mine && Point(point) == PCM {
			encode = true
			delay := newDelayLine(b.behindFrames)
			b.after = append(b.after, func() { delay.pass(w.samples, s.encoded.samples) })
		}
	}
	if !encode {
		return s, nil
	}
	err := s.link(&b.before, feeds, atEncoder, s.toEncoder, 0)
	if err == nil {
		s.echo, err = s.path(decoder, atEncoder, FrameRateHz, 0)
	}
	if err == nil && e.NewCanceller != nil {
		s.received = b.newWire(FrameRateHz)
		s.canceller, err = e.NewCanceller(b.seed + uint64(len(prefix)))
	}
	if err != nil {
		return nil, fmt.Errorf("to %s%s: %w", prefix, PCM, err)
	}
	return s, nil
}

// inputFeeds wires up the caller's inputs.
func (s *endStream) inputFeeds() (feeds []feed) {
	b := s.board
	pcmTaken := false
	for _, w := range b.in {
		point, mine := strings.CutPrefix(string(w.Point), s.prefix)
		from, analogue := sourceAt[Point(point)]
		switch {
		case !mine:
		case Point(point) == PCM && !pcmTaken:
			pcmTaken = true
			delay := newDelayLine(b.aheadFrames)
			b.before = append(b.before, func() { delay.pass(s.toDecoder.samples, w.samples) })
		case Point(point) == PCM:
			delay, late := newDelayLine(b.aheadFrames), b.newWire(FrameRateHz)
			b.before = append(b.before, func() {
				delay.pass(late.samples, w.samples)
				add(s.toDecoder.samples, late.samples)
			})
		case analogue && from.held():
			coded := b.newWire(FrameRateHz)
			b.before = append(b.before, func() { s.law.Quantise(coded.samples, w.samples) })
			feeds = append(feeds, feed{coded, from, b.aheadFrames})
		case analogue:
			feeds = append(feeds, feed{w, from, b.aheadFrames})
		}
	}
	return feeds
}

// ownFeeds starts the signals that arise inside the end.
func (s *endStream) ownFeeds(e End) (feeds []feed) {
	if spur := e.Port.Spur; spur.LevelDBm0.On {
		rateHz := RateFor(spur.Hz)
		tone := dsp.NewTone(spur.Hz, spur.LevelDBm0.amplitude()*s.law.Peak(), rateHz)
		feeds = append(feeds, s.generate(tone, rateHz, fromAmplifier))
	}
	return feeds
}

// generate feeds a signal into the circuit. Its time has no origin, so it leads
// the converters by what it needs and costs no latency.
func (s *endStream) generate(signal dsp.Signal, rateHz int, from source) feed {
	w := s.board.newWire(rateHz)
	s.board.before = append(s.board.before, func() { signal.Add(w.samples) })
	return feed{w, from, lookAheadFrames(rateHz)}
}

// RateFor returns the lowest multiple of [FrameRateHz] at which an analogue
// point carries a frequency unharmed.
func RateFor(hz float64) int {
	rateHz := FrameRateHz
	for 0.45*float64(rateHz) < hz && rateHz < dsp.MaxRateHz {
		rateHz += FrameRateHz
	}
	return rateHz
}

// link appends a step for the path from each feed to w, which runs lagFrames
// after the converters.
func (s *endStream) link(steps *[]func(), feeds []feed, to probe, w *wire, lagFrames float64) error {
	for _, f := range feeds {
		path, err := s.path(f, to, w.RateHz, lagFrames)
		if err != nil {
			return err
		}
		*steps = append(*steps, func() { path.Add(w.samples, f.samples) })
	}
	return nil
}

func (s *endStream) path(f feed, to probe, rateHz int, lagFrames float64) (*dsp.Path, error) {
	return dsp.NewPath(dsp.PathSpec{
		Response: s.circuit.response(f.source, to),
		InRateHz: f.RateHz, OutRateHz: rateHz,
		Images: f.source.held(), Aliases: to == atEncoder,
		LatencySeconds: (float64(f.leadFrames) + lagFrames) / FrameRateHz,
	})
}

// convert runs both converters, and the echo between them, over part of the block.
func (s *endStream) convert(from, to int) {
	decoded := s.decoded.samples[from:to]
	s.law.Quantise(decoded, s.toDecoder.samples[from:to])
	if s.canceller != nil {
		copy(s.received.samples[from:to], decoded)
	}
	s.decoder.apply(decoded)
	if s.echo == nil {
		return
	}
	analogue, encoded := s.toEncoder.samples[from:to], s.encoded.samples[from:to]
	s.echo.Add(analogue, decoded)
	s.encoder.apply(analogue)
	s.law.Quantise(encoded, analogue)
	if s.canceller != nil {
		s.canceller.Cancel(encoded, s.received.samples[from:to])
		s.law.Quantise(encoded, encoded)
	}
}

func add(dst, src []float32) {
	for i, x := range src[:len(dst)] {
		dst[i] += x
	}
}
