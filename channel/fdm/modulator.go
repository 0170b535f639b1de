package fdm

import (
	"math"
	"slices"

	"github.com/tipring/tipring/internal/kernel"
)

// modulator puts a signal on a carrier, through a filter.
type modulator struct {
	signal    *wire
	carrierHz float64
	filter    *filter
	// ripple is the carrier's amplitude over one period of the channel spacing.
	ripple [envelopeRateHz / spacingHz]float32
}

// newModulator returns a modulator for a signal that runs lateFrames late. Its
// carrier holds a share of its neighbours.
func newModulator(signal *wire, carrierHz, impurity float64, f *filter, lateFrames int) *modulator {
	m := &modulator{signal: signal, carrierHz: carrierHz, filter: f}
	for k := range m.ripple {
		m.ripple[k] = float32(1 + 2*impurity*math.Cos(2*math.Pi*spacingHz*(float64(k)/envelopeRateHz-seconds(lateFrames))))
	}
	return m
}

// combiner makes the group from its modulators. Their envelopes lie side by
// side in one line, so that each sample of the group is a single dot product.
type combiner struct {
	modulators []*modulator
	bands      []kernel.Bands   // their filters
	rows       [ratio][]float32 // for each phase of the group, oldest tap first
	line       []float32
	width      int  // of one instant in the line
	next       uint // sample of the envelopes
	envelopes  [blockSamples][kernel.BandCount]complex64
	phase      [blockSamples]float32
}

// history is how many instants before its own a sample of the group needs.
const history = translationTaps/ratio - 1

func newCombiner(modulators []*modulator, lateFrames int) *combiner {
	c := &combiner{modulators: modulators, width: 2 * len(modulators)}
	c.line = kernel.Aligned((history + blockSamples) * c.width)
	for phase := range c.rows {
		c.rows[phase] = kernel.Aligned((history + 1) * c.width)
	}
	for i, m := range modulators {
		cosines, sines := bandTaps(m.carrierHz)
		for k := range cosines {
			taps := c.rows[k%ratio][(history-k/ratio)*c.width+2*i:]
			taps[0], taps[1] = cosines[k], -sines[k]
		}
	}
	for some := range slices.Chunk(modulators, kernel.BandCount) {
		var b kernel.Bands
		for _, m := range some {
			f := m.filter
			// One sideband is half the signal.
			b.Add(newOscillator(f.middleHz, 1, lateFrames), f.biquads, f.notches, newOscillator(m.carrierHz-f.middleHz, 2*f.gain, lateFrames))
		}
		c.bands = append(c.bands, b)
	}
	return c
}

// write makes a block of the group.
func (c *combiner) write(group []float32) {
	n := len(group) / ratio
	for i := range c.bands {
		c.modulate(i, c.envelopes[:n])
	}
	c.next += uint(n)
	for phase, row := range c.rows {
		kernel.Filter(c.phase[:n], row, c.line, c.width, false)
		for k, x := range c.phase[:n] {
			group[k*ratio+phase] = x
		}
	}
	copy(c.line, c.line[n*c.width:][:history*c.width])
}

// modulate puts the envelopes of one set of filters into the line.
func (c *combiner) modulate(set int, envelopes [][kernel.BandCount]complex64) {
	first := set * kernel.BandCount
	modulators := c.modulators[first:min(first+kernel.BandCount, len(c.modulators))]
	for i, m := range modulators {
		for k, x := range m.signal.samples[:len(envelopes)] {
			envelopes[k][i%kernel.BandCount] = complex(x, 0)
		}
	}
	c.bands[set].Filter(envelopes)
	for i, m := range modulators {
		line, width, next := c.line[history*c.width+2*(first+i):], c.width, c.next
		for k := range envelopes {
			size, z := m.ripple[(next+uint(k))%uint(len(m.ripple))], envelopes[k][i%kernel.BandCount]
			*(*[2]float32)(line[k*width:]) = [2]float32{size * real(z), size * imag(z)}
		}
	}
}
