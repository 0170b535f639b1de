package fdm

import (
	"slices"

	"github.com/tipring/tipring/internal/kernel"
)

// demodulator takes a band out of the group.
type demodulator struct {
	taps   [2][]float32 // in phase and in quadrature, oldest first
	signal *wire
	relay  *detector // gives the signal, if there is one
}

// splitter feeds the demodulators from one line of the group.
type splitter struct {
	demodulators []demodulator
	bands        []kernel.Bands // their filters
	lateFrames   int            // of their signals
	line         []float32
	parts        [2][blockSamples]float32
	envelopes    [blockSamples][kernel.BandCount]complex64
}

// groupHistory is how many samples of the group come before an envelope's own.
const groupHistory = translationTaps - 1

func newSplitter(lateFrames int) *splitter {
	return &splitter{lateFrames: lateFrames, line: kernel.Aligned(groupHistory + blockSamples*ratio)}
}

// add demodulates a carrier onto a wire, through a filter and perhaps a relay.
func (s *splitter) add(signal *wire, carrierHz float64, f *filter, relay *detector) {
	d := demodulator{signal: signal, relay: relay}
	cosines, sines := bandTaps(carrierHz)
	for i, taps := range [][]float32{cosines, sines} {
		d.taps[i] = append(kernel.Aligned(translationTaps)[:0], taps...)
		slices.Reverse(d.taps[i])
	}
	if len(s.demodulators)%kernel.BandCount == 0 {
		s.bands = append(s.bands, kernel.Bands{})
	}
	s.demodulators = append(s.demodulators, d)
	// Going down, the taps have a gain of ratio.
	s.bands[len(s.bands)-1].Add(newOscillator(f.middleHz-carrierHz, 1, s.lateFrames), f.biquads, f.notches,
		newOscillator(-f.middleHz, 2*f.gain/ratio, s.lateFrames))
}

// take writes every demodulator's signal for a block of the group.
func (s *splitter) take(group []float32) {
	kernel.Flush(s.line[groupHistory:], group)
	for i := range s.bands {
		s.demodulate(i, s.envelopes[:len(group)/ratio])
	}
	copy(s.line, s.line[len(group):][:groupHistory])
}

func (s *splitter) demodulate(set int, envelopes [][kernel.BandCount]complex64) {
	first := set * kernel.BandCount
	demodulators := s.demodulators[first:min(first+kernel.BandCount, len(s.demodulators))]
	inPhase, quadrature := s.parts[0][:len(envelopes)], s.parts[1][:len(envelopes)]
	for i, d := range demodulators {
		kernel.Filter(inPhase, d.taps[0], s.line, ratio, false)
		kernel.Filter(quadrature, d.taps[1], s.line, ratio, false)
		for k := range envelopes {
			envelopes[k][i%kernel.BandCount] = complex(inPhase[k], quadrature[k])
		}
	}
	s.bands[set].Filter(envelopes)
	for i, d := range demodulators {
		signal := d.signal.samples[:len(envelopes)]
		for k := range signal {
			if z := envelopes[k][i%kernel.BandCount]; d.relay == nil {
				signal[k] = real(z)
			} else {
				signal[k] = d.relay.follow(z)
			}
		}
	}
}
