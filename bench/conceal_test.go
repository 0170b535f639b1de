//go:build peers

package bench

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/internal/conceal"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
)

// spectralDistance is the log-spectral distance from 200 to 3400 Hz, in dB: the mean over windows of
// 32 ms that meet a lost packet. A bin counts for no less than one of noise at −60 dBm0.
func spectralDistance(clean, got []float64, packet int, lost []bool) float64 {
	const size, low, high, floor = 256, 6, 109, 25000
	fft := fourier.NewFFT(size)
	spectrum := func(x []float64) []complex128 { return fft.Coefficients(nil, window.Hann(slices.Clone(x[:size]))) }
	var sum, windows float64
	for at := 0; at+size < len(got); at += size / 4 {
		if !slices.Contains(lost[at/packet:(at+size-1)/packet+1], true) {
			continue
		}
		a, b, squares := spectrum(clean[at:]), spectrum(got[at:]), 0.0
		for k := low; k < high; k++ {
			squares += math.Pow(10*math.Log10((math.Pow(cmplx.Abs(a[k]), 2)+floor)/(math.Pow(cmplx.Abs(b[k]), 2)+floor)), 2)
		}
		sum, windows = sum+math.Sqrt(squares/(high-low)), windows+1
	}
	return sum / windows
}

func TestConcealmentIsNoWorseThanSpandsps(t *testing.T) {
	const seconds = 20
	for _, packet := range []int{80, 160, 240} {
		var ours, theirs, holes float64
		prompts := []string{"demo-instruct", "demo-congrats", "priv-callee-options", "basic-pbx-ivr-main", "demo-echotest"}
		for i, name := range prompts {
			x, random := prompt(t, name, seconds, 0)[:seconds*second/packet*packet], rand.New(rand.NewPCG(1, uint64(i)))
			clean, lost := scaled[float64](x), make([]bool, len(x)/packet)
			for k := range lost {
				if lost[k] = random.Float64() < 0.05; lost[k] {
					clear(x[k*packet:][:packet])
				}
			}
			distance := func(got []float64) float64 { return spectralDistance(clean, got, packet, lost) / float64(len(prompts)) }
			holes += distance(scaled[float64](x))

			filled := scaled[int16](x)
			peer.Conceal(filled, packet, lost)
			theirs += distance(peer.NewJob("spandsp", filled, nil).Output())

			var c conceal.Concealer
			for k, missing := range lost {
				c.Pass(x[k*packet:][:packet], missing)
			}
			ours += distance(scaled[float64](x[conceal.Delay:]))
		}
		t.Logf("%d ms: tipring %.2f dB, spandsp %.2f, silence %.2f", packet/8, ours, theirs, holes)
		if !(ours <= theirs && theirs < holes) {
			t.Errorf("packets of %d ms are concealed worse", packet/8)
		}
	}
}
