package kernel

// BandCount is how many filters a [Bands] holds.
const BandCount = 4

// Bands is a few recursive filters of complex envelopes, side by side. Each
// multiplies its input by an oscillator, passes it through biquads and notches,
// and multiplies it by another oscillator.
type Bands struct {
	mixers  [2]bandMixer
	biquads []bandBiquad
	notches []bandNotch
	count   int
}

// Oscillator is a phasor that is multiplied by Step after every sample. Its
// rounding errors take years to be heard.
type Oscillator struct{ Phasor, Step complex128 }

// Biquad is (1 + B1·z⁻¹ + z⁻²)/(1 + A1·z⁻¹ + A2·z⁻²).
type Biquad struct{ B1, A1, A2 float64 }

// Notch is (1 − Zero·z⁻¹)/(1 − Pole·z⁻¹).
type Notch struct{ Zero, Pole complex128 }

// Each field has a column for each filter. A real coefficient is held twice,
// once for each part of the signal.
type (
	bandMixer  = [2][BandCount]complex128 // phasor, step
	bandBiquad = [5][BandCount]complex128 // b1, a1, a2, and two states
	bandNotch  = [3][BandCount]complex128 // zero, pole, state
)

// bandBias lies far below float32's noise, and keeps the states normal.
const bandBias = 1e-15

// Add sets up the next filter. There must be room for it.
func (b *Bands) Add(before Oscillator, biquads []Biquad, notches []Notch, after Oscillator) {
	i := b.count
	b.count++
	for k, o := range []Oscillator{before, after} {
		b.mixers[k][0][i], b.mixers[k][1][i] = o.Phasor, o.Step
	}
	// A filter with fewer sections than its neighbours has some that do nothing.
	for k, s := range biquads {
		if k == len(b.biquads) {
			b.biquads = append(b.biquads, bandBiquad{2: {1 + 1i, 1 + 1i, 1 + 1i, 1 + 1i}})
		}
		to := &b.biquads[k]
		to[0][i], to[1][i], to[2][i] = complex(s.B1, s.B1), complex(s.A1, s.A1), complex(s.A2, s.A2)
	}
	for k, s := range notches {
		if k == len(b.notches) {
			b.notches = append(b.notches, bandNotch{})
		}
		b.notches[k][0][i], b.notches[k][1][i] = s.Zero, s.Pole
	}
}

// Filter filters the envelopes in place. The columns that have no filter are spoilt.
func (b *Bands) Filter(samples [][BandCount]complex64) {
	if len(samples) > 0 {
		bands(samples, b)
	}
}

func bandsGo(samples [][BandCount]complex64, b *Bands) {
	scaled := func(c, x complex128) complex128 { return complex(real(c)*real(x), real(c)*imag(x)) }
	for i := range min(b.count, BandCount) {
		before, after := b.mixers[0][0][i], b.mixers[1][0][i]
		for k := range samples {
			x := complex128(samples[k][i])*before + complex(bandBias, bandBias)
			for n := range b.biquads {
				s := &b.biquads[n]
				y := x + s[3][i]
				s[3][i], s[4][i] = s[4][i]+scaled(s[0][i], x)-scaled(s[1][i], y), x-scaled(s[2][i], y)
				x = y
			}
			for n := range b.notches {
				s := &b.notches[n]
				y := x + s[2][i]
				s[2][i], x = s[1][i]*y-s[0][i]*x, y
			}
			samples[k][i] = complex64(x * after)
			before, after = before*b.mixers[0][1][i], after*b.mixers[1][1][i]
		}
		b.mixers[0][0][i], b.mixers[1][0][i] = before, after
	}
}
