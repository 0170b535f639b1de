package signals

import (
	"errors"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
)

func device(t *testing.T, name string) channel.Device {
	t.Helper()
	s, err := scenarios.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return s.Device()
}

// readAll reads a source of under a million samples.
func readAll(t *testing.T, r channel.Reader) []float32 {
	t.Helper()
	samples := make([]float32, 1e6)
	n, err := r.Read(samples)
	if !errors.Is(err, io.EOF) {
		t.Fatalf("read %d samples and no end: %v", n, err)
	}
	return samples[:n]
}

func TestSpeechHasItsLevelAndPausesAtEveryPoint(t *testing.T) {
	d := device(t, "etsi")
	for _, point := range []channel.Point{channel.PCM, channel.Line, channel.Mouth} {
		source, err := (&Opener{Device: d}).Open(string(point) + "=speech")
		if err != nil {
			t.Fatal(err)
		}
		info, _ := channel.Input(d, point)
		samples := readAll(t, source.Reader)

		// Here a pause is a tenth of a second that stays below −45 dBm0.
		var talk []float32
		quiet, longPauses := 0, 0
		for stretch := range slices.Chunk(samples, 800) {
			if (measure.Recording{Samples: stretch, RateHz: 8000, Peak: info.InPeak}).Level() > -45 {
				talk, quiet = append(talk, stretch...), 0
			} else if quiet++; quiet == 6 {
				longPauses++
			}
		}
		if got := (measure.Recording{Samples: talk, RateHz: 8000, Peak: info.InPeak}).Level(); math.Abs(got+16) > 1 {
			t.Errorf("%s: the active level is %.1f dBm0", point, got)
		}
		if longPauses < 2 {
			t.Errorf("%s: %d pauses would hold a satellite's echo", point, longPauses)
		}
		if peak := max(slices.Max(samples), -slices.Min(samples)); info.Digital && peak > 0.95 {
			t.Errorf("%s: a peak of %g is too near the codec's limit", point, peak)
		}
	}
}
