package recorded

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/g122"
	"github.com/tipring/tipring/measure/internal/playback"
	"github.com/tipring/tipring/measure/q552"
)

var compose = flag.String("compose", "", "write the programme of a new version of the stimulus to this file")

// notebook is the first pass: a flawless device that writes down what it is sent.
type notebook struct {
	device
	steps *[]step
}

func (n notebook) Playback(_, _ channel.Tap) (playback.Path, error) { return n, nil }
func (notebook) Gains() []complex128                                { return make([]complex128, surveyPeriod/2) }

func (notebook) SentUpTo() (float64, error)  { return 0, nil }
func (notebook) HeardUpTo() (float64, error) { return 0, nil }

func (n notebook) Excerpt(sines []playback.Sine, seconds float64) playback.Excerpt {
	i := slices.IndexFunc(*n.steps, func(s step) bool { return slices.Equal(s.sines, sines) })
	if i < 0 {
		i, *n.steps = len(*n.steps), append(*n.steps, step{sines: sines})
	}
	(*n.steps)[i].window = max((*n.steps)[i].window, seconds)
	return playback.Excerpt{}
}

func firstPass(t *testing.T) (steps []step) {
	t.Helper()
	n, port := notebook{steps: &steps}, channel.Default().Port
	for _, test := range append(q552.TestsOn(n, port, q552.DefaultSpec(port)), g122.TestsOn(n)...) {
		before := len(steps)
		if _, err := test.Run(1); err != nil {
			t.Fatal(err)
		}
		if test.ID == "g122.stability-loss" { // which closes in on a least value that only the hardware knows
			steps = append(steps[:before], slices.DeleteFunc(steps[before:], func(s step) bool {
				return s.sines[0].Hz > 20 && s.sines[0].Hz < 50 || s.sines[0].Hz > 53 && s.sines[0].Hz < 3600
			})...)
		}
	}
	return steps
}

// shortened gives a step the least time in which its meter reads closely enough.
func shortened(s step) (settleMs, windowMs float64) {
	if len(s.sines) == 0 {
		return 250, 4000
	}
	switch first := s.sines[0]; {
	case first.Hz < 110:
		return 200, math.Ceil(12 / first.Hz * 1000)
	case beats(s):
		return 60, 220
	case s.window >= 1 && first.Hz == channel.ReferenceHz:
		return 60, 896
	case s.window >= 1:
		return 60, 512
	case first.DBm0 < -40:
		return 60, 500
	case s.window < 0.1:
		return 50, 72
	case first.DBm0 == -10 && math.Mod(first.Hz, 1) == 0 || s.window >= 0.5:
		return 50, 150
	case first.DBm0 == 0:
		return 50, 120
	}
	return 50, 90
}

// composed puts a mark at least every 0.9 s, at uneven times, and around each step
// that is long. A multitone stands near each end, so that one dropout cannot take both.
func composed(steps []step) string {
	var b strings.Builder
	random, sinceMs := rand.New(rand.NewPCG(1, 1)), 0.0
	mark := func() {
		fmt.Fprintln(&b, "mark", 16+random.IntN(14))
		sinceMs = 0
	}
	survey := func() {
		fmt.Fprintln(&b, "survey 300 2048")
		mark()
	}
	b.WriteString("# mark WAIT_MS | tones SETTLE_MS WINDOW_MS HZ:DBM0… | survey SETTLE_MS WINDOW_MS\n")
	// A gateway may cut the start of a call, so the first second is marks alone.
	b.WriteString("mark 100\nmark 290\nmark 330\n")
	survey()
	for _, s := range steps {
		settleMs, windowMs := shortened(s)
		if sinceMs > 0 && (windowMs > 200 || sinceMs+settleMs+windowMs > 850) {
			mark()
		}
		fmt.Fprint(&b, "tones ", settleMs, " ", windowMs)
		for _, sine := range s.sines {
			fmt.Fprintf(&b, " %.9g:%g", sine.Hz, sine.DBm0)
		}
		b.WriteString("\n")
		if sinceMs += settleMs + windowMs; windowMs > 200 {
			mark()
		}
	}
	if sinceMs > 0 {
		mark()
	}
	survey()
	// The last is there so that a recording as long as the stimulus, and late, loses nothing.
	b.WriteString("mark 400\n")
	return b.String()
}

func TestTheProgrammeHoldsWhatTheProceduresSend(t *testing.T) {
	steps, p := firstPass(t), theProgramme()
	if *compose != "" {
		if err := os.WriteFile(*compose, []byte(composed(steps)), 0o644); err != nil {
			t.Fatal(err)
		}
		p = parseProgramme(composed(steps))
		t.Logf("%.2f s, %d steps, %d marks", p.seconds, len(p.steps), len(p.marks))
	}
	for _, s := range steps {
		if _, ok := p.find(s.sines); !ok {
			t.Errorf("a procedure sends %v, which the stimulus lacks; add a version with -compose, and keep this one", s.sines)
		}
	}
	if p.seconds > 90 {
		t.Errorf("it lasts %g s", p.seconds)
	}
}

// Users keep recordings of version 1, so neither its steps nor its signals may change.
func TestVersionOneStaysAsItWas(t *testing.T) {
	if sum := fmt.Sprintf("%x", sha256.Sum256([]byte(programme1))); sum[:16] != "5126240436d7097d" {
		t.Errorf("programme1.txt has changed: %s", sum)
	}
	samples, err := Stimulus(8000, FullScaleDBm0)
	if err != nil {
		t.Fatal(err)
	}
	random, fingerprint := rand.NewPCG(1, 2), 0.0
	for _, x := range samples {
		fingerprint += float64(x) * float64(int(random.Uint64()>>63)*2-1)
	}
	if math.Abs(fingerprint-174.5508) > 1e-3 {
		t.Errorf("its samples have changed: %.4f", fingerprint)
	}
	if _, err := Read(measure.Recording{Samples: samples, RateHz: 8000, Peak: 1}); err != nil {
		t.Error(err)
	}
}
