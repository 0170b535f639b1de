package analysis_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/needs"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/analysis"
)

// press adds a key, by Q.23's table, with both tones off by a ratio.
func press(dst clip, rateHz int, d analysis.Digit, detuning float64) {
	i := strings.Index("147*2580369#ABCD", d.Key)
	part := dst[int(d.AtSeconds*float64(rateHz)):][:int(d.Ms*float64(rateHz)/1000)]
	dsp.NewTone([]float64{697, 770, 852, 941}[i%4]*detuning, channel.ALaw.Peak()*dsp.Amplitude(d.LowDBm0), rateHz).Add(part)
	dsp.NewTone([]float64{1209, 1336, 1477, 1633}[i/4]*detuning, channel.ALaw.Peak()*dsp.Amplitude(d.HighDBm0), rateHz).Add(part)
}

func keysOf(digits []analysis.Digit) (keys string) {
	for _, d := range digits {
		keys += d.Key
	}
	return keys
}

// Keys that Q.24 says a receiver must take.
func TestDigitsAreMeasured(t *testing.T) {
	for _, rateHz := range []int{8000, 44100} {
		random, line, at := rand.New(rand.NewPCG(24, 1)), generate(measure.Noise(nil, -60), rateHz, 40, "line"), 0.0
		var want []analysis.Digit
		for range 160 {
			d := analysis.Digit{Key: string("0123456789*#ABCD"[random.IntN(16)]), AtSeconds: at, Ms: 40 + 100*random.Float64(), LowDBm0: -25 + 15*random.Float64()}
			d.HighDBm0 = d.LowDBm0 - 8 + 12*random.Float64()
			press(line, rateHz, d, 0.985+0.03*random.Float64())
			want, at = append(want, d), at+d.Ms/1000+0.04+0.06*random.Float64()
		}
		got := analyse(line, rateHz).Digits
		if keysOf(got) != keysOf(want) {
			t.Fatalf("at %d Hz:\n got %s\nwant %s", rateHz, keysOf(got), keysOf(want))
		}
		for i, d := range got {
			near(t, "start", d.AtSeconds, want[i].AtSeconds, 0.003)
			near(t, "length", d.Ms, want[i].Ms, 3)
			near(t, "low tone", d.LowDBm0, want[i].LowDBm0, 0.2)
			near(t, "high tone", d.HighDBm0, want[i].HighDBm0, 0.2)
			near(t, "twist", d.TwistDB, want[i].HighDBm0-want[i].LowDBm0, 0.2)
		}
	}
}

func TestWhatIsAKey(t *testing.T) {
	five := func(ms, highDBm0 float64) analysis.Digit {
		return analysis.Digit{Key: "5", AtSeconds: 0.2, Ms: ms, LowDBm0: -10, HighDBm0: highDBm0}
	}
	for name, c := range map[string]struct {
		make func(clip)
		keys string
	}{
		"3.5 % high":    {func(c clip) { press(c, 8000, five(100, -10), 1.035) }, ""},
		"3.5 % low":     {func(c clip) { press(c, 8000, five(100, -10), 0.965) }, ""},
		"23 ms":         {func(c clip) { press(c, 8000, five(23, -10), 1) }, ""},
		"one tone":      {func(c clip) { press(c, 8000, five(100, -60), 1) }, ""},
		"a break":       {func(c clip) { press(c, 8000, five(200, -10), 1); clear(c[2400:2480]) }, "5"},
		"a pause":       {func(c clip) { press(c, 8000, five(200, -10), 1); clear(c[2240:2560]) }, "55"},
		"half a minute": {func(c clip) { press(c, 8000, five(30000, -8), 1) }, "5"},
		"in noise": {func(c clip) {
			press(c, 8000, five(50, -10), 1)
			mix(c, generate(measure.Noise(nil, -22), 8000, 1, ""), 0, 0)
		}, "5"},
		"on dial tone": {func(c clip) {
			press(c, 8000, five(50, -10), 1)
			mix(c, generate(measure.Together(measure.Tone(350, -16), measure.Tone(440, -16)), 8000, 0.3, ""), 0, 0)
		}, "5"},
	} {
		line := make(clip, 31*8000)
		c.make(line)
		if r := analyse(line, 8000); keysOf(r.Digits) != c.keys || c.keys != "" && r.ToneHz != nil {
			t.Errorf("%s: %+v, and tones %+v", name, r.Digits, r.Tones)
		}
	}
}

func TestDigitsAgreeWithMultimon(t *testing.T) {
	needs.Program(t, "multimon-ng", "multimon-ng")
	random, line := rand.New(rand.NewPCG(24, 2)), make(clip, 20*8000)
	for i := range 96 {
		press(line, 8000, analysis.Digit{Key: string("0123456789*#ABCD"[random.IntN(16)]), AtSeconds: 0.1 + 0.2*float64(i), Ms: 100, LowDBm0: -10, HighDBm0: -9}, 1)
	}
	channel.ALaw.Quantise(line, line)
	raw := needs.Filter(t, needs.Bytes(line), "sox", "-R -t f32 -L -r 8000 -c 1 - -t s16 -r 22050 -")
	theirs := strings.Join(strings.Fields(strings.ReplaceAll(string(needs.Filter(t, raw, "multimon-ng", "-q -a DTMF -t raw -")), "DTMF:", "")), "")
	if ours := keysOf(analyse(line, 8000).Digits); ours != theirs || len(ours) != 96 {
		t.Errorf("\n    ours %s\nmultimon %s", ours, theirs)
	}
}

// The prompts last 20 minutes, so they are also heard in a lower and a higher voice.
func TestAnHourOfSpeechHasNoDigit(t *testing.T) {
	prompts, err := filepath.Glob(filepath.Join(filepath.Dir(needs.Speech(t, "hello-world")), "*.wav"))
	if err != nil {
		t.Fatal(err)
	}
	speech, seconds := needs.Floats(needs.Filter(t, nil, "sox", strings.Join(prompts, " ")+" -t f32 -L -")), 0.0
	for _, rateHz := range []int{8000, 6000, 9600} {
		r := analyse(speech, rateHz)
		if seconds += r.Seconds; len(r.Digits) > 0 {
			t.Errorf("played at %d Hz: %+v", rateHz, r.Digits)
		}
	}
	if seconds < 3600 {
		t.Errorf("only %.0f s were heard", seconds)
	}
}

func TestAnIdleLineHasNoTone(t *testing.T) {
	for _, offset := range []float32{0x1p-12, -0x1p-12, 0.01, 0.3} {
		for _, seconds := range []float64{0.3, 3.5, 20} {
			if r := analyse(slices.Repeat(clip{offset}, int(math.Round(8000*seconds))), 8000); r.ToneHz != nil || len(r.Tones) > 0 {
				t.Errorf("an offset of %g for %g s: %+v", offset, seconds, r.Tones)
			}
		}
	}
}

func TestAKeyThatIsHeardAndSignalledIsOne(t *testing.T) {
	r := analysis.Result{Digits: []analysis.Digit{{Key: "1", AtSeconds: 1, Ms: 32}, {Key: "1", AtSeconds: 2, Ms: 80}}}
	r.AddEvents(analysis.Digit{Key: "1", AtSeconds: 1.04, Ms: 100})
	if got := fmt.Sprint(r.Digits); got != "[{1 1.04 100 0 0 0 true} {1 2 80 0 0 0 false}]" {
		t.Error(got)
	}
}
