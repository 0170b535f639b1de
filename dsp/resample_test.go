package dsp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var ratePairs = [][2]int{{44100, 8000}, {48000, 8000}, {32000, 8000}, {192000, 8000}, {96000, 11025}, {22050, 8000}, {44101, 8000}}

func TestResamplingAgainstTheSineItself(t *testing.T) {
	for _, pair := range ratePairs {
		for _, rates := range [][2]int{pair, {pair[1], pair[0]}} {
			from, to, lower := rates[0], rates[1], float64(pair[1])
			worst := 0.0
			for hz := 0.013 * lower; hz < float64(from)/2; hz += 0.0437 * lower {
				if hz > passEdge*lower && hz < stopEdge*lower {
					continue
				}
				x := make([]float32, from/20)
				NewTone(hz, 1, from).Add(x)
				y, err := Resample(x, from, to)
				if err != nil {
					t.Fatal(err)
				}
				energy := 0.0
				for i := len(y) / 4; i < len(y)*3/4; i++ {
					miss := float64(y[i])
					if hz < lower/2 {
						miss -= math.Sin(2 * math.Pi * hz * float64(i) / float64(to))
					}
					energy += miss * miss
				}
				worst = max(worst, 4*energy/float64(len(y)))
			}
			if t.Logf("%v: %.1f dB", rates, PowerDB(worst)); PowerDB(worst) > -95 {
				t.Errorf("%v errs by %.1f dB", rates, PowerDB(worst))
			}
		}
	}
}

func TestResamplingIgnoresBlockSizes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, pair := range ratePairs {
		for _, rates := range [][2]int{pair, {pair[1], pair[0]}} {
			from, to := rates[0], rates[1]
			x, whole, parts := make([]float32, from), make([]float32, to), make([]float32, to)
			NewGaussian(1, "").Add(x, 0.1)
			a, _ := NewResampler(from, to)
			b, _ := NewResampler(from, to)
			a.Process(whole, x)
			for taken, made := 0, 0; made < to; {
				next := min(made+random.IntN(1<<random.IntN(12)), to)
				needed := (next*from + to - 1) / to
				b.Process(parts[made:next], x[taken:needed])
				taken, made = needed, next
			}
			if !slices.Equal(whole, parts) {
				t.Errorf("%v: blocks give other bits", rates)
			}
		}
	}
}
