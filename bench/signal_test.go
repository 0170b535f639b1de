package bench

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// voice returns a signal with the spread of levels of speech: the harmonics of
// a wandering pitch, in syllables, over faint noise.
func voice(samples, rateHz int) []float32 {
	r, x := rand.New(rand.NewPCG(1, 1)), make([]float32, samples)
	for i := range x {
		t := float64(i) / float64(rateHz)
		pitch := 2*math.Pi*140*t + 9*math.Sin(2*math.Pi*2.3*t)
		var sum float64
		for _, harmonic := range []float64{1, 3, 4, 9, 17} {
			sum += math.Sin(harmonic*pitch) / math.Sqrt(harmonic)
		}
		syllable := math.Cos(2 * math.Pi * 2 * t)
		x[i] = float32(0.2*syllable*syllable*sum + 0.002*r.NormFloat64())
	}
	return x
}

// fade takes x down through the denormals to nothing, as a recursive filter's tail goes.
func fade(x []float32) {
	for i := range x {
		x[i] *= float32(math.Exp2(-160 * float64(i) / float64(len(x))))
	}
}

// within accepts outputs that differ by no more than a fraction of their peak.
func within(fraction float64) func(ours, theirs []float64) error {
	return func(ours, theirs []float64) error {
		peak := slices.Max(ours)
		if len(ours) != len(theirs) || peak <= 0 {
			return fmt.Errorf("%d samples against tipring's %d, whose peak is %g", len(theirs), len(ours), peak)
		}
		for i := range ours {
			if !(math.Abs(ours[i]-theirs[i]) <= fraction*peak) {
				return fmt.Errorf("sample %d is %g, against tipring's %g", i, theirs[i], ours[i])
			}
		}
		return nil
	}
}
