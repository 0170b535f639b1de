package analysis

import (
	"math"

	"github.com/tipring/tipring/internal/fft"
	"github.com/tipring/tipring/measure/internal/stats"
)

// blankPeriodic clears dst wherever x holds a tone or a chord, and returns for how many samples.
// Such a signal fits its echo at every period. Even its clicks do, as where a modem's answer
// tone turns its phase every 450 ms.
func blankPeriodic(dst, x []float32) (blanked int) {
	const edge = 256
	a, b := fft.Get(2*segment), fft.Get(2*segment)
	defer a.Release()
	defer b.Release()
	done, between := 0, 0.0 // the energy that is left
	for from := 0; from+2*segment < len(x); from += segment {
		if from+segment < done || !repeats(a, b, x[from:][:2*segment+1]) {
			continue
		}
		own := timbreOf(x[from+segment/2:][:segment])
		start, to := own.lastsTo(x, from, done, -1), own.lastsTo(x, from+2*segment, len(x), 1)
		start, to = max(start-edge, done), min(to+edge, len(x))
		clear(dst[start:to])
		blanked, done, between = blanked+to-start, to, between+stats.SumOfSquares(x[done:start])
	}
	// Between the bursts of a busy tone there is only dither.
	if blanked > 0 && between+stats.SumOfSquares(x[done:]) < 1e-5*stats.SumOfSquares(x) {
		clear(dst)
	}
	return blanked
}

// repeats reports whether the first half of x comes again within 50 to 128 ms. A sweep
// does not, and a vowel seldom does. It takes differences, which hum does not rule.
func repeats(a, b *fft.Real, x []float32) bool {
	const leastLag, alike = 400, 0.9
	changes, first := a.Room(), b.Room()
	for i := range changes {
		changes[i] = x[i+1] - x[i]
	}
	clear(first[copy(first, changes[:segment]):])
	own, later := stats.SumOfSquares(changes[:segment]), stats.SumOfSquares(changes[leastLag:][:segment])
	if own == 0 {
		return false
	}
	a.Forward(changes)
	b.Forward(first)
	for k := range segment + 1 {
		re, im := a.Lines.Re[k], a.Lines.Im[k]
		a.Lines.Re[k], a.Lines.Im[k] = re*b.Lines.Re[k]+im*b.Lines.Im[k], im*b.Lines.Re[k]-re*b.Lines.Im[k]
	}
	a.Inverse(first)
	for lag := leastLag; lag < segment; lag++ {
		// A tone that grows or fades by half is no steady one.
		if c := float64(first[lag]) / (2 * segment); c*c > alike*alike*own*later && later > own/2 && own > later/2 {
			return true
		}
		later += float64(changes[lag+segment]*changes[lag+segment] - changes[lag]*changes[lag])
	}
	return false
}

// timbre is the start of a signal's autocorrelation.
type timbre [8]float64

func timbreOf(x []float32) (t timbre) {
	for i := len(t) + 1; i < len(x); i++ {
		for lag := range t {
			t[lag] += float64((x[i] - x[i-1]) * (x[i-lag] - x[i-lag-1]))
		}
	}
	for lag := range t[1:] {
		t[lag+1] /= t[0] + 1e-30
	}
	t[0] /= float64(len(x))
	return t
}

// lastsTo returns how far a tone goes on towards a limit: through clicks, and through the holes that lost packets leave.
func (t timbre) lastsTo(x []float32, from, limit, direction int) int {
	const block, mostClicks, longestHole = 128, 2, second / 2
	for at, clicks := from, 0; (limit-at)*direction >= block && abs(at-from) < longestHole && clicks <= mostClicks; at += direction * block {
		switch next := timbreOf(x[min(at, at+direction*block):][:block]); {
		case t.like(next):
			from, clicks = at+direction*block, 0
		case next[0] > t[0]/100:
			clicks++
		}
	}
	return from
}

func (t timbre) like(other timbre) bool {
	for lag := range t[1:] {
		if math.Abs(t[lag+1]-other[lag+1]) > 0.15 {
			return false
		}
	}
	return other[0] > t[0]/4 && other[0] < 4*t[0]
}
