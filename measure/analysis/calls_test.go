package analysis_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/needs"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/analysis"
)

func prompt(t *testing.T, name string) clip {
	t.Helper()
	return needs.Floats(needs.Filter(t, nil, "sox", needs.Speech(t, name)+" -t f32 -L -"))
}

// mix adds src to dst, lossDB down and from a sample on.
func mix(dst, src clip, at int, lossDB float64) {
	for i, x := range src[:min(len(src), len(dst)-at)] {
		dst[at+i] += x * float32(dsp.Amplitude(-lossDB))
	}
}

func findEcho(t *testing.T, sent, heard clip, delayMs, lossDB, toleranceDB float64) {
	t.Helper()
	echo, err := analysis.FindEcho(sent, heard)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "delay", echo.DelayMs, delayMs, 0.2)
	near(t, "loss", echo.LossDB, lossDB, toleranceDB)
}

func TestTonesAmongOtherSounds(t *testing.T) {
	tone := func(hz, dBm0 float64) clip { return generate(measure.Tone(hz, dBm0), 8000, 1, "") }
	all := slices.Concat(prompt(t, "vm-intro"), tone(404, -10), tone(1004, -16), make(clip, 2400), tone(2804, -10), tone(2804, -20))
	r, err := analysis.Analyse(new(all), analysis.Setup{RateHz: 8000, Peak: channel.ALaw.Peak(), ToneHz: 1004})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the chosen tone", *r.ToneDBm0, -16, 0.01)
	tones := analyse(all, 8000).Tones
	if len(tones) != 4 {
		t.Fatalf("%+v", tones)
	}
	near(t, "the last tone's level", tones[3].LevelDBm0, -20, 0.01)
	near(t, "its start", tones[3].FromSeconds, float64(len(all))/8000-1, 0.1)
}

func TestADelayThatMoves(t *testing.T) {
	sent := prompt(t, "demo-congrats")[:24*8000]
	heard := generate(measure.Noise(nil, -70), 8000, 25, "line")
	for i, lag := range []int{480, 640, 480} {
		mix(heard, sent[i*64000:][:64000], i*64000+lag, 20)
	}
	echo, err := analysis.FindEcho(sent, heard)
	if err != nil || len(echo.Stretches) != 3 {
		t.Fatalf("%v, %+v", err, echo.Stretches)
	}
	for i, s := range echo.Stretches {
		near(t, "start", s.FromSeconds, float64(8*i), 0.5)
		near(t, "delay", s.DelayMs, float64(60+i%2*20), 0)
		near(t, "loss", s.LossDB, 20, 0.2)
	}
}

func TestTalkersInTurnAndTogether(t *testing.T) {
	far, nearTalker := prompt(t, "vm-intro"), prompt(t, "demo-congrats")
	for _, at := range []int{len(far) + 2000, len(far) / 2} {
		sent, heard := make(clip, 15*8000), generate(measure.Noise(nil, -75), 8000, 15, "line")
		copy(sent, far)
		mix(heard, far, 960, 30)
		mix(heard, nearTalker, at, 0)
		findEcho(t, sent, heard, 120, 30, 0.3)
	}
}

func TestModems(t *testing.T) {
	training := generate(measure.Noise(nil, -12), 8000, 2.5, "training")
	for _, farAt := range []int{1600, 32000} {
		sent, heard := make(clip, 7*8000), generate(measure.Noise(nil, -70), 8000, 7, "line")
		mix(sent, training, 10000, 0)
		mix(heard, training[:8000], farAt, 8)
		if _, err := analysis.FindEcho(sent, heard); farAt < 10000 && !errors.Is(err, analysis.ErrNoEcho) {
			t.Errorf("the far modem's training gave %v", err)
		}
		mix(heard, training, 10000+1112, 32)
		findEcho(t, sent, heard, 139, 32, 0.1)
	}
	// Both send at once, and the echo lies far under the other's signal.
	sent, heard := generate(measure.Noise(nil, -12), 8000, 60, "near"), generate(measure.Noise(nil, -18), 8000, 60, "far")
	mix(heard, sent, 800, 34)
	findEcho(t, sent, heard, 100, 34, 1)
}

func TestTheEchoOfATone(t *testing.T) {
	sent, heard := generate(measure.Tone(1004, -16), 8000, 1, ""), generate(measure.Noise(nil, -60), 8000, 1.2, "line")
	if _, err := analysis.FindToneEcho(sent, heard); !errors.Is(err, analysis.ErrNoEcho) {
		t.Errorf("noise gave %v", err)
	}
	mix(heard, sent, 1000, 20)
	echo, err := analysis.FindToneEcho(sent, heard)
	if near(t, "loss", echo.LossDB, 20, 0.05); err != nil {
		t.Error(err)
	}
}

func TestAToneThatWeDidNotCauseIsNoEcho(t *testing.T) {
	type burst struct{ hz, lossDB, from, to float64 }
	sound := func(bursts ...burst) []float32 {
		x := make([]float32, 12*8000)
		dsp.NewGaussian(1, "line").Add(x, 1e-4)
		for _, b := range bursts {
			for i := int(b.from * 8000); i < int(b.to*8000); i++ {
				x[i] += float32(0.3 * dsp.Amplitude(-b.lossDB) * math.Sin(2*math.Pi*b.hz*float64(i)/8000))
			}
		}
		return x
	}
	sent := sound(burst{1004, 0, 4, 7})
	for _, other := range []burst{{1004, 3, 0, 2}, {1004, 3, 8, 11}, {1020, 3, 4.1, 7.1}, {1004, 3, 0, 12}, {1004, 3, 5, 12}} {
		if echo, err := analysis.FindToneEcho(sent, sound(other)); !errors.Is(err, analysis.ErrNoEcho) {
			t.Errorf("%+v gave %+v, %v", other, echo, err)
		}
	}
	echo, err := analysis.FindToneEcho(sent, sound(burst{1004, 3, 0, 2}, burst{1004, 30, 4.6, 7.6}, burst{1004, 3, 8, 11}))
	if near(t, "the loss among others' tones", echo.LossDB, 30, 0.05); err != nil {
		t.Error(err)
	}
}
