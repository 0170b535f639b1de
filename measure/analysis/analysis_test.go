package analysis_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/internal/needs"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/analysis"
)

type clip []float32

func (c *clip) Read(dst []float32) (int, error) {
	n := copy(dst, *c)
	if *c = (*c)[n:]; n < len(dst) {
		return n, io.EOF
	}
	return n, nil
}

func generate(signal measure.Signal, rateHz int, seconds float64, stream string) clip {
	samples := make(clip, int(seconds*float64(rateHz)))
	made, err := signal(measure.Generator{RateHz: rateHz, Peak: channel.ALaw.Peak(), Stream: stream})
	if err != nil {
		panic(err)
	}
	made.Add(samples)
	return samples
}

func analyse(c clip, rateHz int) analysis.Result {
	r, err := analysis.Analyse(&c, analysis.Setup{RateHz: rateHz, Peak: channel.ALaw.Peak(), ImpulseThresholdDBm0: -35})
	if err != nil {
		panic(err)
	}
	return r
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.3f, want %.3f ± %g", what, got, want, tolerance)
	}
}

func Example() {
	samples := make(clip, 8000)
	dsp.NewTone(1020, channel.ALaw.Peak()*dsp.Amplitude(-45), 8000).Add(samples)
	channel.ALaw.Quantise(samples, samples)
	r, _ := analysis.Analyse(&samples, analysis.Setup{RateHz: 8000, Peak: channel.ALaw.Peak()})
	fmt.Printf("%.0f Hz at %.0f dBm0, %.0f dB above its distortion\n", *r.ToneHz, *r.ToneDBm0, *r.TotalDistortionDB)
	// Output: 1020 Hz at -45 dBm0, 29 dB above its distortion
}

func TestAToneBetweenSilences(t *testing.T) {
	for _, rateHz := range []int{8000, 44100} {
		for _, seconds := range []float64{0.5, 20} {
			// The psophometer takes 3 dB off the harmonic.
			tone := generate(measure.Together(measure.Tone(1000.3, -10), measure.Tone(2000.6, -70)), rateHz, seconds, "")
			r := analyse(slices.Concat(make(clip, rateHz/3), tone, make(clip, rateHz/3)), rateHz)
			near(t, "frequency", *r.ToneHz, 1000.3, 0.05)
			near(t, "tone's level", *r.ToneDBm0, -10, 0.01)
			near(t, "mean level", r.LevelDBm0, -10+dsp.PowerDB(seconds/r.Seconds), 0.01)
			near(t, "signal to distortion", *r.TotalDistortionDB, 63, 0.1)
		}
	}
}

func TestIdleNoiseWithClicks(t *testing.T) {
	idle := generate(measure.Noise(nil, -60), 8000, 30, "")
	r := analyse(slices.Clone(idle), 8000)
	// White noise to 4 kHz loses 1.1 dB to the band and 2.5 dB to the weighting.
	near(t, "weighted noise", r.NoiseDBm0p, -63.6, 0.15)
	for _, at := range []int{100, 200, 63990, 64010, 150000} { // two fall in the dead time
		idle[at] = 0.05
	}
	if clicks := analyse(idle, 8000); r.ToneHz != nil || *r.Impulses != 0 || *clicks.Impulses != 3 {
		t.Errorf("tone %v; %d and %d impulses", r.ToneHz, *r.Impulses, *clicks.Impulses)
	}
}

func TestSilenceAndScraps(t *testing.T) {
	for _, n := range []int{1, 2, 5, 100, 72000, 72001} {
		if r := analyse(make(clip, n), 8000); r.LevelDBm0 != -200 || r.NoiseDBm0p != -200 || r.ToneHz != nil {
			t.Errorf("%d samples of silence read %+v", n, r)
		}
		r := analyse(generate(measure.Tone(1000, 0), 8000, float64(n)/8000, ""), 8000)
		if math.IsNaN(r.LevelDBm0 + r.NoiseDBm0p + r.NoiseDBrnC0) {
			t.Errorf("%d samples read %+v", n, r)
		}
	}
}

// echoed passes sent through 0.1·(1 + z⁻¹/2), lag samples late, and adds noise.
func echoed(sent clip, lag int) clip {
	heard := generate(measure.Noise(nil, -65), 8000, float64(len(sent))/8000, "line")
	for i := max(lag+1, 0); i < min(len(heard), len(sent)+lag); i++ {
		heard[i] -= 0.1*sent[i-lag] + 0.05*sent[i-lag-1]
	}
	return heard
}

func checkResponse(t *testing.T, echo analysis.Echo, tolerance float64) {
	t.Helper()
	for _, p := range echo.Response {
		if p.Coherence > 0.9 {
			near(t, fmt.Sprint("loss at ", p.Hz), p.LossDB, 20-dsp.PowerDB(1.25+math.Cos(2*math.Pi*p.Hz/8000)), tolerance)
		}
	}
}

func TestEchoOfNoise(t *testing.T) {
	sent := generate(measure.Noise(nil, -15), 8000, 5, "sent")
	for _, lag := range []int{0, 4321, -800} {
		echo, err := analysis.FindEcho(sent, echoed(sent, lag))
		if err != nil || len(echo.Response) != 80 {
			t.Fatal(err, len(echo.Response))
		}
		near(t, "delay", echo.DelayMs, float64(lag)/8, 0)
		near(t, "loss", echo.LossDB, 20-dsp.PowerDB(1.25), 0.1)
		// The mean of cos(2πf/8000) over log f is Ci(2.670) − Ci(0.2356), over ln(3400/300).
		near(t, "weighted loss", *echo.WeightedLossDB, 20-dsp.PowerDB(1.25+(0.2320+0.8821)/2.4277), 0.05)
		checkResponse(t, echo, 0.1)
	}
	if _, err := analysis.FindEcho(sent, generate(measure.Noise(nil, -15), 8000, 5, "other")); !errors.Is(err, analysis.ErrNoEcho) {
		t.Errorf("unrelated noise gave %v", err)
	}
	for _, narrow := range []clip{generate(measure.Tone(1020, 0), 8000, 2, ""), make(clip, 16000)} {
		if _, err := analysis.FindEcho(narrow, echoed(narrow, 100)); !errors.Is(err, analysis.ErrNarrowBand) {
			t.Errorf("a tone or silence gave %v", err)
		}
	}
}

// sox plays the echo a little fast, as another clock would.
func TestEchoBetweenTwoClocks(t *testing.T) {
	sent := generate(measure.Noise(measure.G227, -15), 8000, 30, "sent")
	for _, ppm := range []float64{3, -20, 100} {
		heard := needs.Sox(t, sent, 8000, 8000, fmt.Sprint("vol 0.1 pad 0.05 speed ", 1-ppm/1e6))
		echo, err := analysis.FindEcho(sent, heard)
		if err != nil || echo.WeightedLossDB == nil {
			t.Fatal(ppm, err)
		}
		near(t, "clock", echo.ClockPPM, ppm, 0.3)
		near(t, "weighted loss", *echo.WeightedLossDB, 20, 0.1)
	}
}

func TestAToneTooShortToResolveIsNone(t *testing.T) {
	if hz := analyse(generate(measure.Tone(440, 0), 44100, 0.01, ""), 44100).ToneHz; hz != nil {
		t.Errorf("440 Hz reads as %g", *hz)
	}
}

func TestEchoOfSpeech(t *testing.T) {
	read := func(prompt string) clip {
		file, err := audio.Open(needs.Speech(t, prompt))
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		samples := make(clip, file.Frames())
		n, _ := file.Read(samples)
		return samples[:n]
	}
	for _, prompt := range []string{"hello-world", "demo-congrats", "vm-intro"} {
		sent := read(prompt)
		echo, err := analysis.FindEcho(sent, echoed(sent, 777))
		if err != nil {
			t.Fatal(prompt, err)
		}
		near(t, "delay", echo.DelayMs, 777.0/8, 0.125)
		near(t, "loss", echo.LossDB, 20-dsp.PowerDB(2.2), 0.2)
		checkResponse(t, echo, 0.6)
		if analyse(sent, 8000).ToneHz != nil {
			t.Errorf("%s reads as a tone", prompt)
		}
		if _, err := analysis.FindEcho(sent, read("conf-onlyperson")); !errors.Is(err, analysis.ErrNoEcho) {
			t.Errorf("other speech gave %v", err)
		}
	}
}
