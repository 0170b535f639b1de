package echo

import (
	"math"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/kernel"
)

const (
	envelopeRate = 1.0 / 32 // 4 ms
	blockDecay   = 0.03     // a little more than an envelope keeps over a block
	// muteMargin is how far above the expected residue near speech begins.
	muteMargin = 20
	// A talker who comes within 12 dB of the received signal is let through.
	loudestMuted    = 1.0 / 16
	openSamples     = 60 * rateHz / 1000
	believedSamples = 700 * rateHz / 1000
	// The learner leaves less than this of a new echo, within a few blocks.
	learnable = 0.7
)

// suppressor is the non-linear processor. It mutes the send path while the far
// end talks alone, and opens within a few samples of near speech.
//
// A new echo path leaves a residue just as a near talker does, and G.168 gives it
// 5 ms to be muted. So a residue that an echo could be stays muted until there is
// proof of a talker: a send level that no echo could have, or a residue that the
// learner can make nothing of. After that, the talker is believed for a while.
type suppressor struct {
	far, send, near float64 // envelopes of power
	farTop          float64 // the most that far has lately been
	open            int     // samples until it may mute again
	believed        int     // samples until a talker needs new proof
	proofBlocks     int     // a longer tail is slower to learn
	unexplained     int     // blocks in a row

	// From the last block. Near speech is what exceeds share·farPeak + noise.
	offset, farPeak, share, noise float64

	fill    []float32 // what replaces this block
	comfort *comfort  // may be nil
}

func newSuppressor(s Settings) *suppressor {
	p := &suppressor{fill: kernel.Aligned(block), share: loudestMuted, proofBlocks: max(4, 2*s.Taps/block)}
	if s.ComfortNoise {
		p.comfort = &comfort{source: dsp.NewGaussian(s.Seed, "canceller.comfort")}
	}
	return p
}

// apply works on a part of a block that starts at from. raw is send before the filter.
func (s *suppressor) apply(send, raw, received []float32, from int) {
	far, whole, near, loudest := s.far, s.send, s.near, max(s.farTop, s.farPeak)
	open, believed, fill := s.open, s.believed, s.fill[from:]
	for i, e := range send {
		x, y, z := float64(received[i]), float64(raw[i])-s.offset, float64(e)-s.offset
		far = (1-envelopeRate)*far + envelopeRate*x*x
		whole = (1-envelopeRate)*whole + envelopeRate*y*y
		near = (1-envelopeRate)*near + envelopeRate*z*z
		if far > loudest {
			loudest = far
		}
		believed--
		if near > s.share*loudest+s.noise {
			if whole > loudest+s.noise {
				believed = believedSamples
			}
			if believed > 0 {
				open = openSamples
			}
		}
		if open > 0 {
			open--
		} else if loudest > audible && whole < clearly*loudest {
			send[i] = fill[i]
		}
	}
	s.far, s.send, s.near, s.farTop, s.open, s.believed = far, whole, near, loudest, open, max(believed, 0)
}

// prepare takes the filter's output for the last block, and gets ready for the next.
func (s *suppressor) prepare(out []float32, offset float64, p powers, leak float64) {
	if s.unexplained++; p.filter < s.share*p.far+s.noise || p.learner < learnable*p.filter {
		s.unexplained = 0
	}
	if s.unexplained >= s.proofBlocks {
		s.believed = believedSamples
	}
	// However steady it is, and like a background, it is no echo.
	if p.surelyNear() {
		s.open = max(s.open, openSamples)
	}
	// An echo's envelope outlasts the tail, so the loudest may fall no faster than that does.
	s.offset, s.farPeak, s.farTop = offset, p.far, s.farTop*blockDecay
	s.share, s.noise = min(muteMargin*leak, loudestMuted), 2*noiseMargin*p.noise
	for _, envelope := range []*float64{&s.far, &s.send, &s.near, &s.farTop} {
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
