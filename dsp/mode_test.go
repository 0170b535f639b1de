package dsp_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/tipring/tipring/dsp"
)

// ringing is a resonance of Q 1000, once or twice over, with its impulse response.
func ringing(times int) (dsp.PathSpec, func(seconds float64) float64) {
	const pole = -0.5 + 1000i
	var r dsp.Roots
	for range times {
		r.PolesHz = append(r.PolesHz, pole, cmplx.Conj(pole))
	}
	gain := complex(1/cmplx.Abs(r.At(imag(pole))), 0)
	spec := dsp.PathSpec{Response: func(hz float64) complex128 { return gain * r.At(hz) }, PolesHz: r.PolesHz, LatencySeconds: latencySeconds}
	return spec, func(seconds float64) float64 {
		t, gap := complex(2*math.Pi*seconds, 0), pole-cmplx.Conj(pole)
		term := 1 / gap
		if times == 2 {
			term = (t - 2/gap) / (gap * gap)
		}
		return 4 * math.Pi * real(gain*term*cmplx.Exp(pole*t))
	}
}

func newPath(t *testing.T, spec dsp.PathSpec) *dsp.Path {
	t.Helper()
	path, err := dsp.NewPath(spec)
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestResonancesFollowTheClosedFormTo90dB(t *testing.T) {
	const seconds = 6
	for times := 1; times <= 2; times++ {
		for _, rates := range [][2]int{{8000, 8000}, {8000, 44100}, {48000, 8000}, {8000, 22051}} {
			spec, impulse := ringing(times)
			spec.InRateHz, spec.OutRateHz = rates[0], rates[1]
			in := make([]float32, seconds*rates[0])
			in[0] = 1
			sum := 0.0
			for m, got := range through(t, spec, in) {
				// The closed form has no band limit, so it holds once that has passed.
				if at := float64(m)/float64(rates[1]) - latencySeconds; at > dsp.LookAhead/8000.0 {
					sum += math.Abs(float64(got)*float64(rates[0])-impulse(at)) / float64(rates[1])
				}
			}
			if !(sum < dsp.Amplitude(-90)) {
				t.Errorf("%d times at %v: the errors sum to %.1f dB", times, rates, dsp.AmplitudeDB(sum))
			}
		}
	}
}

func TestPolesChangeNothingButTheCost(t *testing.T) {
	filter, _ := dsp.Prototype{Family: dsp.Elliptic, Order: 13, EdgeHz: 3350, RippleDB: 0.1, StopDB: 35}.Lowpass()
	gain := complex(1/cmplx.Abs(filter.At(1)), 0)
	// A coupling capacitor's slow pole, which is not listed, runs beside them.
	response := func(hz float64) complex128 { return gain * filter.At(hz) * complex(0, hz) / complex(0.05, hz) }
	in := make([]float32, 24000)
	in[0] = 1
	spec := dsp.PathSpec{Response: response, InRateHz: 8000, OutRateHz: 16000, Images: true}
	want := through(t, spec, in)
	for name, poles := range map[string][]complex128{"right": filter.PolesHz, "wrong": {-1 + 3349i, -1 - 3349i}} {
		spec.PolesHz = poles
		sum := 0.0
		for m, got := range through(t, spec, in) {
			sum += math.Abs(float64(got-want[m])) / 2
		}
		if !(sum < dsp.Amplitude(-90)) {
			t.Errorf("%s poles: the differences sum to %.1f dB", name, dsp.AmplitudeDB(sum))
		}
	}
}

func TestResonancesStreamInAnyBlocks(t *testing.T) {
	for _, rates := range [][2]int{{8000, 44101}, {44100, 8000}} {
		spec, _ := ringing(2)
		spec.InRateHz, spec.OutRateHz = rates[0], rates[1]
		in := make([]float32, rates[0])
		dsp.NewGaussian(1, "in").Add(in, 0.1)
		want := through(t, spec, in)
		for _, block := range []int{1, 37, 3000} {
			path, got, from := newPath(t, spec), make([]float32, len(want)), 0
			made := func(inputs int) int { return (inputs*rates[1] + rates[0] - 1) / rates[0] }
			half := func() {
				for end := from + len(in)/2; from < end; {
					to := min(from+block, end)
					if from == 0 {
						path.Skip(made(to), in[:to])
					} else {
						path.Add(got[made(from):made(to)], in[from:to])
					}
					from = to
				}
			}
			if n := testing.AllocsPerRun(1, half); n > 0 || !slices.Equal(got[made(block):], want[made(block):]) {
				t.Errorf("%v in blocks of %d: %g allocations, or other bits", rates, block, n)
			}
		}
	}
}
