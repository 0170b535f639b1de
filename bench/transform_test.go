package bench

import (
	"fmt"
	"math"
	"testing"

	gofft "github.com/mjibson/go-dsp/fft"
	"github.com/mjibson/go-dsp/spectral"
	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/fft"
	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/measure"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
)

func widened(x []float32) []float64 { return peer.NewJob("", x, nil).Output() }

func pairs(lines []complex128) (parts []float64) {
	for _, z := range lines {
		parts = append(parts, real(z), imag(z))
	}
	return parts
}

// transformRows have the lengths of the path compiler, the spectrum, the survey, and a wide band's spectrum.
func transformRows() (rows []row) {
	for _, n := range []int{512, 2048, 16384, 65536} {
		times := max(16384/n, 1)
		prepare := func(tb testing.TB) (peer.Job, []peer.Job) {
			x, transform := voice(n, second), fft.Get(n)
			repeated := func(run func()) func() {
				return func() {
					for range times {
						run()
					}
				}
			}
			ours := peer.Job{Name: "tipring", Run: repeated(func() { transform.Forward(x) }), Output: func() []float64 {
				parts := make([]float32, n+2)
				kernel.Zip(parts, transform.Lines.Re, transform.Lines.Im)
				return widened(parts)
			}}
			wide, plan, lines := widened(x), fourier.NewFFT(n), make([]complex128, n/2+1)
			gofft.SetWorkerPoolSize(1)
			output := func() []float64 { return pairs(lines) }
			return ours, append(peer.Transforms(tb, x, times),
				peer.Job{Name: "gonum", Run: repeated(func() { plan.Coefficients(lines, wide) }), Output: output},
				peer.Job{Name: "go-dsp", Run: repeated(func() { copy(lines, gofft.FFTReal(wide)) }), Output: output})
		}
		rows = append(rows, row{name: fmt.Sprint("RealFFT/points=", n), samples: n * times, agree: within(1e-5), prepare: prepare})
	}
	return rows
}

func TestWelchSpectrumAgainstGoDSP(t *testing.T) {
	x := voice(4*second, second)
	dsp.NewGaussian(1, "floor").Add(x, 1e-3)
	ours := measure.Recording{Samples: x, RateHz: second, Peak: math.Sqrt2}.Spectrum()
	n := 2 * (len(ours.Power) - 1)
	density, _ := spectral.Pwelch(widened(x), second, &spectral.PwelchOptions{
		NFFT: n, Noverlap: n * 3 / 4, Window: func(n int) []float64 { return window.NewValues(window.BlackmanHarris, n) },
	})
	for k, power := range ours.Power {
		if dB := dsp.PowerDB(power / ours.BinHz / density[k]); !(math.Abs(dB) < 0.002) {
			t.Fatalf("at %g Hz the two are %g dB apart", float64(k)*ours.BinHz, dB)
		}
	}
}

// resamplerRows are whole conversions, each library with its own filters.
func resamplerRows() (rows []row) {
	for _, rates := range [][2]int{{44100, second}, {second, 44100}, {48000, second}, {second, 48000}} {
		from, to := rates[0], rates[1]
		rows = append(rows, row{
			name: fmt.Sprintf("Resample/from=%d/to=%d/block=160", from, to), samples: second,
			// Their delays differ, and soxr keeps back the end.
			agree: func(ours, theirs []float64) error {
				level := func(y []float64) float64 {
					samples := make([]float32, to/2)
					for i := range samples {
						samples[i] = float32(y[to/8+i])
					}
					return measure.Recording{Samples: samples, RateHz: to, Peak: 1}.LevelAt(3500).Value
				}
				if a, b := level(ours), level(theirs); !(math.Abs(a-b) < 0.35 && math.Abs(a+20) < 0.01) {
					return fmt.Errorf("a tone of -20 dB comes out at %g, and tipring's at %g", b, a)
				}
				return nil
			},
			prepare: func(tb testing.TB) (peer.Job, []peer.Job) {
				x, y := make([]float32, from), make([]float32, to)
				dsp.NewTone(3500, 0.1, from).Add(x)
				r, err := dsp.NewResampler(from, to)
				if err != nil {
					tb.Fatal(err)
				}
				return peer.NewJob("tipring", y, func() {
					for i := range 50 {
						r.Process(y[i*to/50:][:to/50], x[i*from/50:][:from/50])
					}
				}), peer.Resamplers(tb, from, to, from/50, x)
			},
		})
	}
	return rows
}
