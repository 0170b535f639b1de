package kernel_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/internal/kernel/kerneltest"
)

// recurse applies b(z)/a(z) by its difference equation, with a[0] = 1.
func recurse(x, b, a []complex128) []complex128 {
	y := make([]complex128, len(x))
	for n := range x {
		for k := range min(len(b), n+1) {
			if y[n] += b[k] * x[n-k]; k > 0 {
				y[n] -= a[k] * y[n-k]
			}
		}
	}
	return y
}

func stable(r *rand.Rand) (a1, a2 float64) {
	radius := 0.95 * r.Float64()
	return -2 * radius * math.Cos(math.Pi*r.Float64()), radius * radius
}

func reals(xs ...float64) (zs []complex128) {
	for _, x := range xs {
		zs = append(zs, complex(x, 0))
	}
	return zs
}

func TestBiquadsFollowTheirDifferenceEquations(t *testing.T) {
	kerneltest.EachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(9, 9))
		for n := range 70 {
			var q kernel.Biquads
			got := make([]float64, n)
			for i := range got {
				got[i] = r.NormFloat64()
			}
			want := reals(got...)
			for i := range q.Sections {
				a1, a2 := stable(r)
				q.Sections[i] = [5]float64{r.NormFloat64(), r.NormFloat64(), r.NormFloat64(), a1, a2}
				want = recurse(want, reals(q.Sections[i][:3]...), reals(1, a1, a2))
			}
			cut := r.IntN(n + 1)
			q.Filter(got[:cut])
			q.Filter(got[cut:])
			for i, y := range got {
				if !(math.Abs(y-real(want[i])) <= 1e-9*(1+math.Abs(y))) {
					t.Fatalf("output %d of %d is %g, want %g", i, n, y, real(want[i]))
				}
			}
		}
	})
}

// addBand adds a random filter, and returns what it should make of x.
func addBand(r *rand.Rand, b *kernel.Bands, x []complex128) []complex128 {
	turn := func(size float64) complex128 { return cmplx.Rect(size, 2*math.Pi*r.Float64()) }
	mix := func() kernel.Oscillator {
		o := kernel.Oscillator{Phasor: turn(0.7), Step: turn(1)}
		for n := range x {
			x[n] *= o.Phasor * cmplx.Pow(o.Step, complex(float64(n), 0))
		}
		return o
	}
	before, biquads, notches := mix(), make([]kernel.Biquad, r.IntN(4)), make([]kernel.Notch, r.IntN(3))
	for i := range biquads {
		a1, a2 := stable(r)
		biquads[i] = kernel.Biquad{B1: r.NormFloat64(), A1: a1, A2: a2}
		x = recurse(x, reals(1, biquads[i].B1, 1), reals(1, a1, a2))
	}
	for i := range notches {
		notches[i] = kernel.Notch{Zero: turn(1), Pole: turn(0.9)}
		x = recurse(x, []complex128{1, -notches[i].Zero}, []complex128{1, -notches[i].Pole})
	}
	b.Add(before, biquads, notches, mix())
	return x
}

func TestBandsFollowTheirDifferenceEquations(t *testing.T) {
	kerneltest.EachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(10, 10))
		for n := range 200 {
			var b kernel.Bands
			got, wants := make([][kernel.BandCount]complex64, n/4+1), make([][]complex128, 1+n%kernel.BandCount)
			for band := range wants {
				x := make([]complex128, len(got))
				for i := range x {
					got[i][band] = complex(r.Float32(), r.Float32())
					x[i] = complex128(got[i][band])
				}
				wants[band] = addBand(r, &b, x)
			}
			end, cut := len(got)-1, r.IntN(len(got))
			beyond := got[end]
			b.Filter(got[:cut])
			b.Filter(got[cut:end])
			if !slices.Equal(got[end][:], beyond[:]) {
				t.Fatal("wrote beyond the end")
			}
			for band, want := range wants {
				for i, y := range want[:end] {
					if !(cmplx.Abs(complex128(got[i][band])-y) <= 2e-7*(1+cmplx.Abs(y))) {
						t.Fatalf("output %d of filter %d is %g, want %g", i, band, got[i][band], y)
					}
				}
			}
		}
	})
}
