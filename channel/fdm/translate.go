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
