package dsp_test

import (
	"errors"
	"math"
	"math/cmplx"
	"testing"

	"github.com/tipring/tipring/dsp"
)

const latencySeconds = 0.01

func lowpass(cornerHz float64) dsp.Response {
	return func(hz float64) complex128 { return 1 / complex(1, hz/cornerHz) }
}

func through(t *testing.T, spec dsp.PathSpec, in []float32) []float32 {
	t.Helper()
	spec.LatencySeconds = latencySeconds
	path, err := dsp.NewPath(spec)
	if err != nil {
		t.Fatal(err)
	}
	out := make([]float32, len(in)*spec.OutRateHz/spec.InRateHz)
	path.Add(out, in)
	return out
}

func TestPathFollowsTheClosedFormBetweenAnyRates(t *testing.T) {
	const hz = 1234.5
	response := lowpass(700)
	for _, rates := range [][2]int{
		{8000, 8000}, {256000, 8000}, {8000, 256000}, {44100, 8000}, {8000, 44100},
		{11025, 48000}, {44101, 8000}, {8000, 22254}, {4000, 8000}, {767999, 8000}, {8000, 767999},
	} {
		in := make([]float32, rates[0]/10)
		dsp.NewTone(hz, 1, rates[0]).Add(in)
		out := through(t, dsp.PathSpec{Response: response, InRateHz: rates[0], OutRateHz: rates[1]}, in)
		for m := len(out) / 2; m < len(out); m++ {
			want := imag(response(hz) * cmplx.Rect(1, 2*math.Pi*hz*(float64(m)/float64(rates[1])-latencySeconds)))
			if math.Abs(float64(out[m])-want) > dsp.Amplitude(-90) {
				t.Fatalf("%v: sample %d is %g, want %g", rates, m, out[m], want)
			}
		}
	}
}

func TestConvertersSeeImagesAndAliases(t *testing.T) {
	// An impulse into an RC low-pass, sampled with no filter, is its exponential.
	const cornerHz, delaySeconds = 300.0, 0.5 / 8000
	response := func(hz float64) complex128 {
		return lowpass(cornerHz)(hz) * cmplx.Rect(1, -2*math.Pi*hz*delaySeconds)
	}
	in := make([]float32, 400)
	in[0] = 1
	out := through(t, dsp.PathSpec{Response: response, InRateHz: 8000, OutRateHz: 8000, Images: true, Aliases: true}, in)
	for m, got := range out {
		want, omega := 0.0, 2*math.Pi*cornerHz
		if seconds := float64(m)/8000 - latencySeconds - delaySeconds; seconds > 0 {
			want = omega / 8000 * math.Exp(-omega*seconds)
		}
		if math.Abs(float64(got)-want) > dsp.Amplitude(-90) {
			t.Fatalf("sample %d is %g, want %g", m, got, want)
		}
	}
}

func TestImagesReachAnAwkwardRate(t *testing.T) {
	const cornerHz, rateHz = 300.0, 767999
	response := func(hz float64) complex128 { return cmplx.Pow(lowpass(cornerHz)(hz), 3) }
	in := make([]float32, 400)
	in[0] = 1
	sum, omega := 0.0, 2*math.Pi*cornerHz
	for m, got := range through(t, dsp.PathSpec{Response: response, InRateHz: 8000, OutRateHz: rateHz, Images: true}, in) {
		x := omega * max(float64(m)/rateHz-latencySeconds, 0)
		sum += math.Abs(float64(got)*8000-omega*x*x/2*math.Exp(-x)) / rateHz
	}
	if !(sum < dsp.Amplitude(-90)) {
		t.Errorf("the errors sum to %.1f dB", dsp.AmplitudeDB(sum))
	}
}

func TestATailOfSecondsIsKept(t *testing.T) {
	for _, decay := range []float64{0.003, 0.4, 5, 30} {
		for _, outRateHz := range []int{8000, 44100} {
			highpass := func(hz float64) complex128 {
				s := complex(0, 2*math.Pi*hz)
				return s / (s + complex(decay, 0)) * lowpass(1000)(hz)
			}
			step := make([]float32, 16000)
			for i := range step {
				step[i] = 1
			}
			out := through(t, dsp.PathSpec{Response: highpass, InRateHz: 8000, OutRateHz: outRateHz}, step)
			for _, seconds := range []float64{0.1, 0.5, 1.9} {
				omega := 2 * math.Pi * 1000
				want := omega / (omega - decay) * math.Exp(-decay*(seconds-latencySeconds+0.5/8000))
				if got := float64(out[int(seconds*float64(outRateHz))]); math.Abs(got-want) > dsp.Amplitude(-90) {
					t.Errorf("decay %g to %d Hz: %g after %g s, want %g", decay, outRateHz, got, seconds, want)
				}
			}
		}
	}
}

func TestSeveralSlowPolesAreKept(t *testing.T) {
	for _, poles := range [][]complex128{{-0.1, -1}, {-1, -1}, {-0.02, -0.5, -0.6, -9, -40}, {-0.3 + 6i, -0.3 - 6i, -2}} {
		response := func(hz float64) complex128 {
			h, s := lowpass(1000)(hz), complex(0, 2*math.Pi*hz)
			for _, pole := range poles {
				h *= s / (s - pole)
			}
			return h
		}
		// A slow bell has so narrow a spectrum that its inverse transform is a short sum.
		const seconds, widthSeconds = 6, 0.2
		in := make([]float32, seconds*8000)
		for n := range in {
			x := (float64(n)/8000 - 1.5) / widthSeconds
			in[n] = float32(math.Exp(-x * x / 2))
		}
		out := through(t, dsp.PathSpec{Response: response, InRateHz: 8000, OutRateHz: 8000}, in)
		for _, at := range []float64{1.5, 2, 3, 5.5} {
			const stepHz = 0.0005
			want := 0.0
			for hz := stepHz / 2; hz < 6; hz += stepHz {
				x := 2 * math.Pi * hz * widthSeconds
				bell := cmplx.Rect(widthSeconds*math.Sqrt(2*math.Pi)*math.Exp(-x*x/2), 2*math.Pi*hz*(at-1.5-latencySeconds))
				want += 2 * stepHz * real(response(hz)*bell)
			}
			if got := float64(out[int(at*8000)]); math.Abs(got-want) > dsp.Amplitude(-90) {
				t.Errorf("poles %v: %g after %g s, want %g", poles, got, at, want)
			}
		}
	}
}

func TestPathRefuses(t *testing.T) {
	resonator := dsp.Roots{ZerosHz: []complex128{0}, PolesHz: []complex128{-0.01 + 1000i, -0.01 - 1000i}}
	spec := dsp.PathSpec{Response: resonator.At, InRateHz: 8000, OutRateHz: 8000, LatencySeconds: latencySeconds}
	if _, err := dsp.NewPath(spec); !errors.Is(err, dsp.ErrRinging) {
		t.Errorf("a resonator with a Q of 50000 gave %v", err)
	}
	for name, change := range map[string]func(*dsp.PathSpec){
		"no look-ahead": func(s *dsp.PathSpec) { s.LatencySeconds = 0 },
		"no response":   func(s *dsp.PathSpec) { s.Response = nil },
		"unstable pole": func(s *dsp.PathSpec) { s.PolesHz = []complex128{1} },
		"low rate":      func(s *dsp.PathSpec) { s.InRateHz = 3999 },
		"NaN":           func(s *dsp.PathSpec) { s.Response = func(float64) complex128 { return cmplx.NaN() } },
	} {
		spec.Response = lowpass(1000)
		bad := spec
		change(&bad)
		if _, err := dsp.NewPath(bad); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}
