package dsp_test

import (
	"math"
	"slices"
	"testing"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/kernel/kerneltest"
)

func newIIR(t *testing.T, sections ...dsp.Biquad) *dsp.IIR {
	t.Helper()
	f, err := dsp.NewIIR(sections)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// Ten equal real poles answer an impulse with C(n+9, 9)·pⁿ, which dies away to exactly zero.
func TestIIRImpulseResponse(t *testing.T) {
	const pole, poles = 0.5, 10
	kerneltest.EachPath(t, func(t *testing.T) {
		f := newIIR(t, slices.Repeat([]dsp.Biquad{{B0: 1, A1: -2 * pole, A2: pole * pole}}, poles/2)...)
		y := make([]float32, 1000)
		y[0] = 1
		f.Process(y, y)
		want := 1.0
		for n, got := range y {
			if math.Abs(float64(got)-want) > 1e-7*want+0x1p-40 || want < 0x1p-41 && got != 0 {
				t.Fatalf("sample %d is %g, want %g", n, got, want)
			}
			want *= pole * float64(n+poles) / float64(n+1)
		}
	})
}

func TestIIRGivesTheSameBitsInAnyBlocks(t *testing.T) {
	kerneltest.EachPath(t, func(t *testing.T) {
		f, x := newIIR(t, dsp.Biquad{B0: 0.3, B1: -0.2, B2: 0.1, A1: -1.8, A2: 0.9}), make([]float32, 9000)
		dsp.NewGaussian(1, "iir").Add(x[:500], 0.1)
		want := make([]float32, len(x))
		f.Process(want, x)
		for _, block := range []int{1, 7, 160, 4096} {
			got := slices.Clone(x)
			f.Reset()
			for samples := range slices.Chunk(got, block) {
				f.Process(samples, samples)
			}
			if !slices.Equal(got, want) {
				t.Errorf("blocks of %d differ", block)
			}
		}
	})
}

func TestNewIIRRefusesWhatCannotRun(t *testing.T) {
	for _, sections := range [][]dsp.Biquad{nil, {{B0: math.NaN()}}, {{B0: 1, A2: 1}}, {{B0: 1, A1: -1}}, {{B0: 1, A1: math.NaN()}}} {
		if _, err := dsp.NewIIR(sections); err == nil {
			t.Errorf("%v was taken", sections)
		}
	}
}
