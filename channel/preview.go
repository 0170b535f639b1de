package channel

import "github.com/tipring/tipring/dsp"

// previewFrames is how far the twin runs ahead: enough for any batch, and whole blocks of
// noise, which are the cheapest to draw.
const previewFrames = mostBatched

// heardPaths is the paths from an end's decoder to its analogue outputs. They start with the
// least delay of all, and so limit the length of a batch.
type heardPaths struct {
	wire   *wire // what they are fed: the decoder's output, or its twin's
	routes []*route
	lead   int // how many frames they can run ahead of the decoder
}

// preview lets those paths run further ahead, where the network already holds what the
// decoder will take. A twin of the decoder, with the same noise, takes it early.
func (s *endStream) preview(e End, in *trunk) {
	b := s.board
	if s.pcmTapped || len(s.heard.routes) == 0 || in.delayFrames < previewFrames || b.batch.frames < mostBatched || s.heard.lead < 0 {
		b.noteLead(s.heard.lead)
		return
	}
	twin, early := newDecoder(e, dsp.NewGaussian(b.seed, s.prefix+decoderStream)), b.newWire(FrameRateHz)
	decode := func(samples []float32) {
		if in.early.take(samples); twin.distorts {
			twin.distort(samples)
		}
		twin.addNoise(samples)
	}
	in.early, s.heard.wire = in.clone(), early
	first := make([]float32, previewFrames)
	decode(first)
	for _, r := range s.heard.routes {
		r.add(nil, first)
	}
	b.after = append([]func(){func() { decode(early.samples) }}, b.after...)
}
