package signals

import (
	"math"
	"testing"

	"github.com/tipring/tipring/dsp"
)

// A burst is active for its length and the hangover, and for as long as two poles of 30 ms take to fall to the
// threshold, less their rise to it. With the threshold at 0.17 of the envelope, those are 97 and 22 ms.
func TestActiveLevelLeavesOutThePauses(t *testing.T) {
	for _, rateHz := range []int{8000, 44100} {
		for _, seconds := range []int{4, 40} {
			samples := make([]float32, seconds*rateHz)
			dsp.NewTone(510, 0.01, rateHz).Add(samples[rateHz : 3*rateHz])
			want := 0.01 * 0.01 / 2 * 2 / (2 + 0.2 + 0.097 - 0.022)
			if off := dsp.PowerDB(activeSpeechPower(samples, rateHz) / want); !(math.Abs(off) < 0.02) {
				t.Errorf("2 s in %d at %d Hz: off by %.3f dB", seconds, rateHz, off)
			}
		}
	}
	for _, samples := range [][]float32{nil, make([]float32, 100)} {
		if got := activeSpeechPower(samples, 8000); got != 0 {
			t.Errorf("silence has a power of %g", got)
		}
	}
}
