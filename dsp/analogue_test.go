package dsp_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/tipring/tipring/dsp"
	"pgregory.net/rapid"
)

func ExamplePrototype() {
	filter, _ := dsp.Prototype{Family: dsp.Butterworth, Order: 4, EdgeHz: 3400}.Lowpass()
	for _, hz := range []float64{3400, 6800} {
		fmt.Printf("%.2f dB\n", dsp.AmplitudeDB(cmplx.Abs(filter.At(hz)/filter.At(0))))
	}
	// Output:
	// -3.01 dB
	// -24.10 dB
}

// extremes returns the least and the greatest gain between two frequencies.
func extremes(r dsp.Roots, lowHz, highHz float64) (leastDB, greatestDB float64) {
	least, greatest := math.Inf(1), 0.0
	for i := range 4001 {
		gain := cmplx.Abs(r.At(lowHz * math.Pow(highHz/lowHz, float64(i)/4000)))
		least, greatest = min(least, gain), max(greatest, gain)
	}
	return 20 * math.Log10(least), 20 * math.Log10(greatest)
}

func TestEllipticHasEqualRipplesOfTheStatedSize(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := dsp.Prototype{
			Family: dsp.Elliptic, EdgeHz: 1000, Order: rapid.IntRange(3, 8).Draw(t, "order"),
			RippleDB: rapid.Float64Range(0.01, 1).Draw(t, "ripple"), StopDB: rapid.Float64Range(30, 90).Draw(t, "stop"),
		}
		r, err := p.Lowpass()
		if err != nil {
			t.Fatal(err)
		}
		valley, top := extremes(r, 10, 1000)
		_, lobe := extremes(r, cmplx.Abs(r.ZerosHz[0]), 1e6)
		if math.Abs(top-valley-p.RippleDB) > 0.001 || math.Abs(top-lobe-p.StopDB) > 0.01 {
			t.Fatalf("ripple %g dB, stop band %g dB", top-valley, top-lobe)
		}
	})
}

func TestChebyshevHighpassFollowsItsPolynomial(t *testing.T) {
	r, err := dsp.Prototype{Family: dsp.Chebyshev, Order: 3, EdgeHz: 260, RippleDB: 0.05}.Highpass()
	if err != nil {
		t.Fatal(err)
	}
	for _, hz := range []float64{16, 60, 200, 260, 1000} {
		x := 260 / hz
		t3 := 4*x*x*x - 3*x
		want := -10 * math.Log10(1+(dsp.Power(0.05)-1)*t3*t3)
		if got := dsp.AmplitudeDB(cmplx.Abs(r.At(hz))); math.Abs(got-want) > 1e-9 {
			t.Errorf("%g Hz: %g dB, want %g", hz, got, want)
		}
	}
}

func TestToneIsExactInAnyBlocks(t *testing.T) {
	whole, pieces := make([]float32, 70000), make([]float32, 70000)
	dsp.NewTone(1020, 0.5, 8000).Add(whole)
	tone := dsp.NewTone(1020, 0.5, 8000)
	for i := 0; i < len(pieces); i += 7 {
		tone.Add(pieces[i : i+7])
	}
	for i, got := range whole {
		if want := 0.5 * math.Sin(2*math.Pi*1020*float64(i)/8000); math.Abs(float64(got)-want) > 2e-7 || got != pieces[i] {
			t.Fatalf("sample %d is %g and %g, want %g", i, got, pieces[i], want)
		}
	}
}
