package fdm

import (
	"math"
	"sync"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/kernel"
)

const (
	// ratio is the group's samples to one of an envelope.
	ratio = GroupRateHz / envelopeRateHz
	// translationTaps make a filter that is flat to 11 kHz from its carrier, and
	// 90 dB down from 22 kHz.
	translationTaps = 16 * ratio
	// blockSamples is the most samples of an envelope in a block.
	blockSamples = blockFrames * envelopeRateHz / channel.FrameRateHz
	// translationFrames is the latency of that filter.
	translationFrames = translationTaps / 2 * channel.FrameRateHz / GroupRateHz
)

// interpolator is the low-pass from an envelope's rate to the group's: a sinc,
// under the exponential of a semicircle, which is all but a Kaiser window.
var interpolator = sync.OnceValue(func() []float64 {
	const beta = 9.5
	taps := make([]float64, translationTaps)
	for k := range taps {
		u := 2*float64(k)/translationTaps - 1
		taps[k] = math.Exp(beta * (math.Sqrt(1-u*u) - 1))
		if x := math.Pi * float64(k-translationTaps/2) / ratio; x != 0 {
			taps[k] *= math.Sin(x) / x
		}
	}
	return taps
})

// bandTaps returns the interpolator moved up to a carrier. Sampled at the
// envelope's rate, the carrier aliases; these taps pick the true one of the aliases.
func bandTaps(carrierHz float64) (cosines, sines []float32) {
	for k, h := range interpolator() {
		sin, cos := math.Sincos(2 * math.Pi * carrierHz * float64(k-translationTaps/2) / GroupRateHz)
		cosines, sines = append(cosines, kernel.Flushed(float32(h*cos))), append(sines, kernel.Flushed(float32(h*sin)))
	}
	return cosines, sines
}

// polyphase builds a bank whose shape is fixed in this package.
func polyphase(b dsp.Bank) *dsp.FIR {
	f, err := dsp.NewPolyphase(b)
	if err != nil {
		panic(err)
	}
	return f
}

// modulator puts a signal on a carrier, through a filter.
type modulator struct {
	signal        *wire
	carrierHz     float64
	filter        *filter
	before, after oscillator
	// ripple is the carrier's amplitude over one period of the channel spacing.
	ripple [envelopeRateHz / spacingHz]float32
}

// newModulator returns a modulator for a signal that runs lateFrames late. Its
// carrier holds a share of its neighbours.
func newModulator(signal *wire, carrierHz, impurity float64, f *filter, lateFrames int) *modulator {
	m := &modulator{
		signal: signal, carrierHz: carrierHz, filter: f,
		before: newOscillator(f.middleHz, 1, lateFrames),
		after:  newOscillator(carrierHz-f.middleHz, 2*f.gain, lateFrames), // one sideband is half the signal
	}
	for k := range m.ripple {
		m.ripple[k] = float32(1 + 2*impurity*math.Cos(2*math.Pi*spacingHz*(float64(k)/envelopeRateHz-seconds(lateFrames))))
	}
	return m
}

// combiner makes the group from its modulators. Their envelopes lie side by
// side in one line, so that each sample of the group is a single dot product.
type combiner struct {
	modulators []*modulator
	rows       [ratio][]float32 // for each phase of the group, oldest tap first
	line       []float32
	width      int  // of one instant in the line
	next       uint // sample of the envelopes
	scratch    [blockSamples]float32
}

// history is how many instants before its own a sample of the group needs.
const history = translationTaps/ratio - 1

func newCombiner(modulators []*modulator) *combiner {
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
	return c
}

// write makes a block of the group. It spoils the modulators' signals.
func (c *combiner) write(group []float32) {
	n := len(group) / ratio
	scratch := c.scratch[:n]
	for i, m := range c.modulators {
		inPhase, quadrature := m.signal.samples[:n], scratch
		clear(quadrature)
		m.filter.apply(inPhase, quadrature, &m.before, &m.after)
		for k := range n {
			size, at := m.ripple[(c.next+uint(k))%uint(len(m.ripple))], (history+k)*c.width+2*i
			c.line[at], c.line[at+1] = size*inPhase[k], size*quadrature[k]
		}
	}
	c.next += uint(n)
	for phase, row := range c.rows {
		kernel.Filter(scratch, row, c.line, c.width, false)
		for k, x := range scratch {
			group[k*ratio+phase] = x
		}
	}
	copy(c.line, c.line[n*c.width:][:history*c.width])
}

// demodulator takes a band out of the group.
type demodulator struct {
	inPhase, quadrature *dsp.FIR
	filter              *filter
	before, after       oscillator
	scratch             [blockSamples]float32
}

// newDemodulator returns a demodulator whose output runs lateFrames late.
func newDemodulator(carrierHz float64, f *filter, lateFrames int) *demodulator {
	cosines, sines := bandTaps(carrierHz)
	return &demodulator{
		inPhase:    polyphase(dsp.Bank{Phases: [][]float32{cosines}, InRateHz: GroupRateHz, OutRateHz: envelopeRateHz}),
		quadrature: polyphase(dsp.Bank{Phases: [][]float32{sines}, InRateHz: GroupRateHz, OutRateHz: envelopeRateHz}),
		filter:     f,
		before:     newOscillator(f.middleHz-carrierHz, 1, lateFrames),
		after:      newOscillator(-f.middleHz, 2*f.gain/ratio, lateFrames), // going down, the taps have a gain of ratio
	}
}

// take writes the demodulated signal, and returns its part in quadrature.
func (d *demodulator) take(signal, group []float32) (quadrature []float32) {
	quadrature = d.scratch[:len(signal)]
	d.inPhase.Process(signal, group)
	d.quadrature.Process(quadrature, group)
	d.filter.apply(signal, quadrature, &d.before, &d.after)
	return quadrature
}
