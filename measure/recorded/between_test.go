package recorded

import (
	"math"
	"testing"

	"github.com/tipring/tipring/dsp"
)

func TestBetweenFollowsASine(t *testing.T) {
	samples, worst := make([]float32, 200), 0.0
	for cycles := 0.01; cycles < 0.451; cycles += 0.01 {
		for i := range samples {
			samples[i] = float32(math.Sin(2 * math.Pi * cycles * float64(i)))
		}
		for at := 90.0; at < 110; at += 0.137 {
			worst = max(worst, math.Abs(between(samples, at)-math.Sin(2*math.Pi*cycles*at)))
		}
	}
	if t.Logf("%.1f dB", dsp.AmplitudeDB(worst)); worst > 1e-5 {
		t.Errorf("it errs by %.2g", worst)
	}
}
