package echo

import "github.com/tipring/tipring/internal/kernel"

const (
	// stepSize is the longest step, as NLMS counts it.
	stepSize = 0.5
	// A block gets mostSteps while its error is this far above the noise.
	hurryMargin, mostSteps = 3, 4

	// quantising is the noise of G.711 over the power of its signal: −37 dB.
	quantising = 2e-4
	// caution scales the noise that holds back whitening.
	caution = 2
	// Whitening lifts no band by more than 30 dB.
	leastWhite = 1e-3

	// A block's error counts as echo up to this many times the recent error.
	surprise   = 4
	memoryRate = 0.125
)

// learner estimates the echo path by block NLMS on whitened signals.
//
// Speech is far from white, so plain NLMS learns its weak bands slowly. Each
// block, both the received signal and the error pass through the filter that
// whitens the received signal, which leaves the path between them as it was.
//
// Whitening lifts the noise too. If the misalignment, the echo left over the
// received power, is P and the noise is ψ, then a Kalman filter's gain in a band
// of power Φ goes as 1/(Φ + ψ/P). So ψ/P is added to the spectrum first, and
// both the whitening and the step fade as the error nears the noise.
type learner struct {
	taps
	unused int // the zeros at their start

	recentFar, recentError float64 // smoothed powers

	errors                 []float32 // of a block, after its lead-in
	whiteErrors, whiteFar  []float32
	gradient, gradientEcho []float32
}

func newLearner(count, width int, c *correlator) *learner {
	return &learner{
		taps: newTaps(width, c), unused: width - count,
		errors:      kernel.Aligned(leadIn + block),
		whiteErrors: kernel.Aligned(block), whiteFar: kernel.Aligned(width + block),
		gradient: kernel.Aligned(width), gradientEcho: kernel.Aligned(block),
	}
}

// try cancels a block that it has not learnt from, and returns the power left.
func (l *learner) try(send, history []float32) float64 {
	l.subtractEcho(l.errors, send, history)
	kernel.Flush(l.errors, l.errors)
	return variance(lastBlock(l.errors))
}

// learn takes one or more steps on the block last tried.
func (l *learner) learn(history []float32, far *farEnd, p powers) {
	l.recentFar += memoryRate * (far.mean - l.recentFar)
	l.recentError += memoryRate * (p.learner + 1e-3*quiet - l.recentError)
	misalignment := min(p.learner/far.mean, surprise*l.recentError/l.recentFar) + leastLeak
	noise := p.noise + quantising*p.send

	a, whitePower := far.spectrum.whitener(leastWhite*far.spectrum[0] + caution*noise/misalignment)
	var whitener [leadIn]float32
	for i, c := range a {
		whitener[order-i] = kernel.Flushed(float32(c))
	}
	kernel.Filter(l.whiteErrors, whitener[:], l.errors[1:], 1, false)
	whiteFar := l.whiteFar[l.from : l.to+block]
	kernel.Filter(whiteFar, whitener[:], history[1+l.from:], 1, false)
	kernel.Flush(whiteFar, whiteFar)
	l.correlator.take(whiteFar[1:], l.width(), block)
	centre(l.whiteErrors)

	// The spectrum's window hides the start of a syllable at the end of a block.
	whitePower *= max(1, far.mean/(far.spectrum[0]+quiet))
	longest := stepSize / (whitePower * float64(max(l.width(), block)))
	steps := 1
	if misalignment*far.mean > hurryMargin*noise {
		steps = mostSteps
	}
	for range steps {
		l.step(longest)
	}
}

// step moves the taps down the gradient. It stops at the least error of the
// block, so no signal, however narrow its band, can make it overshoot.
func (l *learner) step(longest float64) {
	gradient := l.gradient[l.from:l.to]
	l.correlator.correlate(gradient, l.whiteErrors)
	clear(l.gradient[:l.unused])
	l.correlator.correlate(l.gradientEcho, gradient)
	centre(l.gradientEcho)
	curvature := power(l.gradientEcho)
	if length := min(longest, meanProduct(l.gradientEcho, l.whiteErrors)/curvature); length > 0 {
		kernel.AddScaled(l.live(), gradient, float32(-length))
		kernel.AddScaled(l.whiteErrors, l.gradientEcho, float32(-length))
	}
}
