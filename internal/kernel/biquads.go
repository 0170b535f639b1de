package kernel

// Biquads is four biquads in cascade, in transposed direct form II. One section
// waits on its own last output; four in one loop keep the CPU busy.
type Biquads struct {
	Sections [4][5]float64 // each b0, b1, b2, a1, a2
	State    [8]float64
}

// Filter filters samples in place.
func (b *Biquads) Filter(samples []float64) {
	if len(samples) > 0 {
		biquads(samples, b)
	}
}

// Step is Filter for one sample.
func (b *Biquads) Step(x float64) float64 { return biquadsStep(x, b) }

func biquadsStepGo(x float64, b *Biquads) float64 {
	samples := [1]float64{x}
	biquadsGo(samples[:], b)
	return samples[0]
}

func biquadsGo(samples []float64, b *Biquads) {
	step := func(c *[5]float64, x, first, second float64) (y, nextFirst, nextSecond float64) {
		y = c[0]*x + first
		return y, c[1]*x + second - c[3]*y, c[2]*x - c[4]*y
	}
	s, z := &b.Sections, &b.State
	a0, b0, a1, b1, a2, b2, a3, b3 := z[0], z[1], z[2], z[3], z[4], z[5], z[6], z[7]
	for i, x := range samples {
		x, a0, b0 = step(&s[0], x, a0, b0)
		x, a1, b1 = step(&s[1], x, a1, b1)
		x, a2, b2 = step(&s[2], x, a2, b2)
		x, a3, b3 = step(&s[3], x, a3, b3)
		samples[i] = x
	}
	*z = [8]float64{a0, b0, a1, b1, a2, b2, a3, b3}
}
