package signals

import (
	"math"
	"slices"
	"testing"

	"github.com/tipring/tipring/measure"
)

type tape []float32

func (t *tape) Write(src []float32) error {
	*t = append(*t, src...)
	return nil
}

func sine(rateHz, n int) []float32 {
	samples := make([]float32, n)
	for i := range samples {
		samples[i] = float32(math.Sin(2 * math.Pi * 1020 * float64(i) / float64(rateHz)))
	}
	return samples
}

func checkSine(t *testing.T, got []float32, rateHz int, seconds float64) {
	t.Helper()
	if want := seconds * float64(rateHz); math.Abs(float64(len(got))-want) >= 1 {
		t.Fatalf("%d Hz: %d samples, want %g", rateHz, len(got), want)
	}
	want := sine(rateHz, len(got))
	for i := rateHz / 50; i < len(got)-rateHz/50; i++ {
		if math.Abs(float64(got[i]-want[i])) > 1e-3 {
			t.Fatalf("%d Hz: sample %d is %g, want %g", rateHz, i, got[i], want[i])
		}
	}
}

func TestRateChangesAreAlignedAndAsLong(t *testing.T) {
	for _, rateHz := range []int{4000, 11025, 44100, 48000} {
		for _, frames := range []int{0, 1, 39, 803} {
			var out tape
			c, err := NewConverter(&out, rateHz)
			if err != nil {
				t.Fatal(err)
			}
			for part := range slices.Chunk(sine(8000, frames), 7) {
				_ = c.Write(part) // a tape cannot fail
			}
			_ = c.Flush()
			checkSine(t, out, rateHz, float64(frames)/8000)

			r, err := Resample(new(Clip(sine(rateHz, len(out)))), rateHz, 8000)
			if err != nil {
				t.Fatal(err)
			}
			checkSine(t, readAll(t, r), 8000, float64(len(out))/float64(rateHz))
		}
	}
}

func TestTwoNoisesAtOnePointAddAsPowers(t *testing.T) {
	opener := Opener{Device: device(t, "etsi")}
	sum, part := make([]float32, 40000), make([]float32, 40000)
	for range 2 {
		source, err := opener.Open("pcm=noise:-20")
		if err != nil {
			t.Fatal(err)
		}
		if _, err := source.Reader.Read(part); err != nil {
			t.Fatal(err)
		}
		for i, x := range part {
			sum[i] += x
		}
	}
	if got := (measure.Recording{Samples: sum, RateHz: 8000, Peak: 0.6966}).Level(); math.Abs(got+17) > 0.2 {
		t.Errorf("together they are at %.2f dBm0, want -17", got)
	}
}
