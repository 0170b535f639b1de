package echo

import (
	"math"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/kernel"
)

const (
	envelopeRate = 1.0 / 32 // 4 ms
	// muteMargin is how far above the expected residue near speech begins.
	muteMargin = 20
	// Whatever comes within 12 dB of the received signal is let through.
	loudestMuted = 1.0 / 16
	openSamples  = 60 * rateHz / 1000
)

// suppressor is the non-linear processor. It mutes the send path while the far
// end talks alone, and opens within a few samples of near speech.
type suppressor struct {
	far, near float64 // envelopes of power
	open      int     // samples until it may mute again

	// From the last block. Near speech is what exceeds share·farPeak + noise.
	offset, farPeak, share, noise float64

	fill    []float32 // what replaces this block
	comfort *comfort  // may be nil
}

func newSuppressor(s Settings) *suppressor {
	p := &suppressor{fill: kernel.Aligned(block), share: loudestMuted}
	if s.ComfortNoise {
		p.comfort = &comfort{source: dsp.NewGaussian(s.Seed, "canceller.comfort")}
	}
	return p
}

// apply works on the part of a block that starts at from.
func (s *suppressor) apply(send, received []float32, from int) {
	far, near, open, fill := s.far, s.near, s.open, s.fill[from:]
	for i, e := range send {
		x, y := float64(received[i]), float64(e)-s.offset
		far = (1-envelopeRate)*far + envelopeRate*x*x
		near = (1-envelopeRate)*near + envelopeRate*y*y
		loudest := s.farPeak
		if far > loudest {
			loudest = far
		}
		switch {
		case near > s.share*loudest+s.noise:
			open = openSamples
		case open > 0:
			open--
		case loudest > audible:
			send[i] = fill[i]
		}
	}
	s.far, s.near, s.open = far, near, open
}

// prepare takes the filter's output for the last block, and gets ready for the next.
func (s *suppressor) prepare(out []float32, offset float64, p powers, leak float64) {
	s.offset, s.farPeak = offset, p.far
	s.share, s.noise = min(muteMargin*leak, loudestMuted), 2*noiseMargin*p.noise
	for _, envelope := range []*float64{&s.far, &s.near} {
		if !(*envelope > 1e-20 && *envelope < math.MaxFloat32) {
			*envelope = 0 // before it turns denormal, or after bad input
		}
	}
	if s.comfort == nil {
		return
	}
	// A block is background if it is near the floor, and echo cannot account for it.
	if p.filter < noiseMargin*p.noise && (p.far <= audible || leak*p.far < p.filter/2) {
		s.comfort.learn(out)
	}
	s.comfort.generate(s.fill, noiseMargin*p.noise)
}
