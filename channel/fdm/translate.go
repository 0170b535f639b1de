package fdm

import (
	"math"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/internal/sinc"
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

// bandTaps returns the low-pass from an envelope's rate to the group's, moved up to a carrier.
// Sampled at the envelope's rate, the carrier aliases; these taps pick the true one of the aliases.
func bandTaps(carrierHz float64) (cosines, sines []float32) {
	const beta = 9.5
	for k := range translationTaps {
		h := sinc.Windowed(float64(k-translationTaps/2)/ratio, translationTaps/2/ratio, beta)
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
