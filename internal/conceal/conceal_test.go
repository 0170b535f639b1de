package conceal

import (
	"math"
	"slices"
	"testing"
)

func vowel(period, length int) []float32 {
	x := make([]float32, length)
	for i := range x {
		phase := 2 * math.Pi * float64(i) / float64(period)
		x[i] = float32(0.3*math.Sin(phase) + 0.2*math.Sin(3*phase+1))
	}
	return x
}

// concealed loses the samples between two places, and takes the delay out.
func concealed(x []float32, from, to int) []float32 {
	var c Concealer
	y := slices.Clone(x)
	clear(y[from:to])
	c.Pass(y[:from], false)
	c.Pass(y[from:to], true)
	c.Pass(y[to:], false)
	return y[Delay:]
}

// The Appendix's envelope: whole for 10 ms, then 20 % less in each 10 ms.
func TestAPeriodicSoundGoesOnAndFades(t *testing.T) {
	for period := shortestPitch; period <= longestPitch; period++ {
		x := vowel(period, 2000)
		for i, got := range concealed(x, 800, 1600) {
			gain := 1.0
			switch {
			case i >= 1600 && i < 1600+Delay:
				continue // the way back, which is as long as a quarter of whichever period was found
			case i >= 880 && i < 1600:
				gain = max(1-0.2*float64(i-880)/80, 0)
			}
			if want := gain * float64(x[i]); math.Abs(float64(got)-want) > 1e-4 {
				t.Fatalf("period %d, sample %d: %g, want %g", period, i, got, want)
			}
		}
	}
}

func TestNoJoinClicks(t *testing.T) {
	glide := make([]float32, 2000)
	for i := range glide {
		glide[i] = float32(math.Sin(0.06*float64(i) + 2e-5*float64(i*i)))
	}
	const steepest = 0.14 // of the glide itself
	for to := 801; to < 1400; to += 13 {
		y := concealed(glide, 800, to)
		for i := range y[1:] {
			if jump := math.Abs(float64(y[i+1] - y[i])); jump > 2*steepest {
				t.Fatalf("a gap of %d: a jump of %.2f at %d", to-800, jump, i)
			}
		}
	}
}
