package analysis

import (
	"math"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/fft"
)

// A pair is a minute of the sent signal, and the part of the recording that may hold its echoes.
// A lag is an index of heard less one of sent.
type pair struct {
	sent, heard []float32
	timeable    []float32 // sent, levelled and without its tones
	zero        int       // the lag of no delay
	opens       bool      // sent is the start of its file
	known       *int      // the lag that the last minute ended with
}

// A path is one echo, over a span of the sent signal.
type path struct {
	span
	*crossSpectra
	aligned int     // the lag at which the spectra were taken, at the span's start
	lag     int     // of the peak
	size    float64 // of the peak
	drift   float64
}

// fit measures the path near a lag, in the recording or in what other paths leave of it. It is nil if too little is there.
func (p *pair) fit(heard []float32, over span, lag int, drift float64) *path {
	const fewestSegments = 4
	from := max(over.from, -lag)
	if from >= over.to || from+lag >= len(heard) {
		return nil
	}
	f := &path{span: span{from, over.to}, crossSpectra: newCrossSpectra(p.sent[from:over.to], heard[from+lag:], drift), aligned: lag, drift: drift}
	if f.used < fewestSegments {
		return nil
	}
	offset, size := f.peak()
	f.lag, f.size = lag+offset, size
	return f
}

// sharp reports whether the path has a peak that chance would not give it.
func (f *path) sharp() bool { return f != nil && f.sharpness() > 6 }

// measure reads the loss, and is false if noise would explain as much.
func (f *path) measure(zero int) (echo Echo, sentPower float64, ok bool) {
	echo = Echo{DelayMs: msOf(f.lag - zero), ClockPPM: 1e6 * f.drift, Response: []EchoPoint{}}
	var echoPower, chance float64
	var frequencies, losses []float64
	for _, b := range f.bands() {
		noise := f.chance(b.heard, b.explained)
		sentPower, echoPower, chance = sentPower+b.sent, echoPower+b.explained-noise, chance+noise
		// Unrelated noise seems to explain about 2/segments of itself.
		if b.explained <= min(8/float64(f.used), 0.9)*b.heard {
			continue
		}
		p := EchoPoint{Hz: b.hz, LossDB: dsp.PowerDB(b.sent / b.explained), Coherence: min(b.explained/b.heard, 1)}
		if echo.Response = append(echo.Response, p); p.Hz >= 300 && p.Hz <= 3400 {
			frequencies, losses = append(frequencies, p.Hz), append(losses, p.LossDB)
		}
	}
	echo.LossDB = dsp.PowerDB(sentPower / echoPower)
	if len(frequencies) > (3400-300)/bandHz*9/10 {
		if dB, err := hybrid.EchoLossTabulated(frequencies, losses); err == nil {
			echo.WeightedLossDB = &dB
		}
	}
	return echo, sentPower, echoPower > chance/5 && sentPower > 0
}

// taps returns the path's impulse response round a circle, cut off halfway to any of the other lags.
func (f *path) taps(others []int) []float32 {
	h := f.response(func(k int) float64 {
		// Where the bin is mostly chance, it is better left out.
		explained := f.explained(k)
		return max(1-f.chance(f.heard[k], explained)/(explained+1e-300), 0) / (f.sent[k] + 1e-300)
	})
	before, after := hop-apart/2, hop-apart/2
	for _, lag := range others {
		if d := lag - f.lag; d > apart/2 {
			after = min(after, d/2)
		} else if d < -apart/2 {
			before = min(before, -d/2)
		}
	}
	taps := make([]float32, segment)
	for l := -before; l <= after; l++ {
		out := max(float64(l)/float64(after), float64(-l)/float64(before))
		at := f.lag - f.aligned + l
		taps[at&(segment-1)] = h[segment/2+at] * float32(1+math.Cos(2*math.Pi*max(out-0.5, 0))) / 2
	}
	return taps
}

// addEcho adds gain times the path's echo of the whole minute to dst, which is in step with the recording.
func (p *pair) addEcho(dst []float32, f *path, others []int, gain float32) {
	filter, t := fft.Lines(f.taps(others), segment), fft.Get(segment)
	defer t.Release()
	for at := -segment / 2; at < len(p.sent); at += segment / 2 {
		// Of each circular convolution, the middle half is exact.
		block := t.Room()
		clear(block)
		copy(block[max(hop-at, 0):], p.sent[max(at-hop, 0):min(at-hop+segment, len(p.sent))])
		t.Forward(block)
		for k, h := range filter {
			z := complex(t.Lines.Re[k], t.Lines.Im[k]) * complex64(h)
			t.Lines.Re[k], t.Lines.Im[k] = real(z), imag(z)
		}
		whole, fraction := math.Modf(f.drift * float64(at+hop-segment/2-f.from))
		advance(t.Lines, -fraction)
		t.Inverse(block)
		first := at + f.aligned + int(whole)
		for i := max(-first, 0); i < min(segment/2, len(dst)-first); i++ {
			dst[first+i] += gain / segment * block[hop+i]
		}
	}
}
