package g168

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
)

var (
	builtIn = InProcess(channel.LineCanceller{TailMs: 32, ComfortNoise: true}.New)
	oneCase = []Case{{LevelDBm0: -15, Model: 1, ERLdB: 6}}
)

func Example() {
	subject := InProcess(channel.LineCanceller{TailMs: 32}.New)
	abilities, _ := Examine(subject)
	tests := Tests(Spec{Subject: subject, Abilities: abilities, Cases: Grid([]float64{-10}, []int{1}, []float64{6}, []float64{0})})
	r, _ := tests[0].Run(1)
	fmt.Println(r.ID, r.Pass)
	// Output: g168.2a true
}

// verdicts names the tests that a subject fails, and those that it cannot take.
func verdicts(t *testing.T, subject Subject, cases []Case, only ...string) (failed, untaken string, a Abilities) {
	t.Helper()
	a, err := Examine(subject)
	if err != nil {
		t.Fatal(err)
	}
	spec := Spec{Subject: subject, Abilities: a, Cases: cases, End: channel.Default()}
	tests, err := measure.Only(append(Tests(spec), PracticeTests(spec)...), only)
	if err != nil {
		t.Fatal(err)
	}
	for _, test := range tests {
		switch r, err := test.Run(1); {
		case errors.Is(err, measure.ErrNotShown):
			untaken += " " + strings.TrimPrefix(test.ID, "g168.")
		case err != nil:
			t.Fatal(err)
		case !r.Pass:
			t.Logf("%s misses by %.1f at %+v, %v", test.ID, -*r.Margin, r.Worst(), r.Figures)
			failed += " " + strings.TrimPrefix(test.ID, "g168.")
		}
	}
	return strings.TrimSpace(failed), strings.TrimSpace(untaken), a
}

func TestOurCancellerPassesOnEveryPath(t *testing.T) {
	for model := range Models + 1 {
		t.Run(fmt.Sprint(model), func(t *testing.T) {
			t.Parallel()
			c := Case{LevelDBm0: float64(model%4) * -10, Model: model, ERLdB: float64(6 + model%3*9), DelayMs: float64(model * 2)}
			if failed, untaken, a := verdicts(t, builtIn, []Case{c}); failed+untaken != "" || a != (Abilities{0, true, true, true}) {
				t.Errorf("fails %q, cannot take %q; %+v", failed, untaken, a)
			}
		})
	}
}

// nlms is the textbook's. Its taps keep a share of themselves in each frame.
func nlms(keep float32) Subject {
	return func(rin, sin []float32, flags []Flags) ([]float32, error) {
		var taps [64]float32
		history, sout := append(make([]float32, len(taps)), rin...), slices.Clone(sin)
		for n := range sout {
			x, energy := history[n+1:][:len(taps)], float32(1e-3)
			for i, v := range x {
				sout[n], energy = sout[n]-taps[i]*v, energy+v*v
			}
			for i := 0; i < len(x) && flags[n]&Freeze == 0; i++ {
				taps[i] = keep*taps[i] + 0.5*sout[n]/energy*x[i]
			}
		}
		return sout, nil
	}
}

// With this echo, hum is as steady and as predictable as a modem.
func TestHumIsNotTakenForACarrier(t *testing.T) {
	if failed, _, _ := verdicts(t, builtIn, Grid([]float64{-10}, []int{2}, []float64{15}, []float64{0, 8}), "canceller.hum"); failed != "" {
		t.Error("fails", failed)
	}
}

func TestEveryTestCanFail(t *testing.T) {
	wire := func(_, sin []float32, _ []Flags) ([]float32, error) { return sin, nil }
	mute := func(_, sin []float32, _ []Flags) ([]float32, error) { return make([]float32, len(sin)), nil }
	deaf := func(subject Subject) Subject {
		return func(rin, sin []float32, flags []Flags) ([]float32, error) {
			return subject(rin, sin, make([]Flags, len(flags)))
		}
	}
	for _, c := range []struct {
		name            string
		subject         Subject
		only            []string
		failed, untaken string
	}{
		{"a wire", wire, nil, "2a 2b 2c 3a 3b 3c 5 6 7 9 12 canceller.answer-tone canceller.hum", ""},
		{"muting", mute, nil, "3c 9 canceller.own-tone canceller.own-dtmf canceller.own-modem canceller.duplex-modem canceller.answer-tone", "2b 3a 3b 4 5 6 7 canceller.hum"},
		{"NLMS in service", nlms(1), []string{"canceller.own"}, "canceller.own-tone canceller.own-dtmf canceller.own-modem", ""},
		{"NLMS", nlms(1), []string{"g168.2b", "g168.3b", "g168.3c", "g168.4"}, "3b 3c", ""},
		{"leaking NLMS", nlms(1 - 2e-6), []string{"g168.2b", "g168.4"}, "4", ""},
		{"NLMS with no flags", deaf(nlms(1)), []string{"g168.2b", "g168.3"}, "3c", "3a 3b"},
		{"ours with no flags", deaf(builtIn), []string{"g168.2"}, "", "2b"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			if failed, untaken, _ := verdicts(t, c.subject, oneCase, c.only...); failed != c.failed || untaken != c.untaken {
				t.Errorf("fails %q and cannot take %q; want %q and %q", failed, untaken, c.failed, c.untaken)
			}
		})
	}
}

func TestASubjectsOwnDelayIsTakenOut(t *testing.T) {
	late := func(rin, sin []float32, flags []Flags) ([]float32, error) {
		sout, err := builtIn(rin, sin, flags)
		return append(make([]float32, 803), sout...)[:len(sin)], err
	}
	if failed, untaken, a := verdicts(t, late, oneCase, "g168.2", "g168.3"); failed+untaken != "" || a.DelayMs != 100.375 {
		t.Errorf("fails %q, cannot take %q; %+v", failed, untaken, a)
	}
}

// spied returns what the subject hears in one test.
func spied(t *testing.T, id string, c Case) (rin, sin []float32) {
	t.Helper()
	verdicts(t, func(far, near []float32, flags []Flags) ([]float32, error) {
		rin, sin = far, near
		return builtIn(far, near, flags)
	}, []Case{c}, id)
	return rin, sin
}

func TestEachPathHasItsStatedLoss(t *testing.T) {
	// erlDB is of the period of CSS that ends so many before the trial does.
	erlDB := func(rin, sin []float32, periods int) float64 {
		level := func(x []float32) float64 {
			return measure.Recording{Samples: x[len(x)-(periods+1)*frames(singleSeconds):][:frames(singleSeconds)], Peak: 1}.Level()
		}
		return level(rin) - level(sin)
	}
	for model := range Models + 1 {
		c := Case{LevelDBm0: -10, Model: model, ERLdB: 6}
		rin, sin := spied(t, "g168.12", c)
		louder := erlDB(rin, sin, 6)
		if step := erlDB(rin, sin, 1) - louder; math.Abs(step-10) > 0.3 {
			t.Errorf("test 12 steps by %.1f dB on path %d", step, model)
		}
		if rin, sin = spied(t, "g168.6", c); math.Abs(erlDB(rin, sin, 0)-louder) > 0.3 {
			t.Errorf("test 6 has %.1f dB on path %d, and test 12 has %.1f", erlDB(rin, sin, 0), model, louder)
		}
	}
}

func TestTheLeakTestLeavesNothingToLearn(t *testing.T) {
	rin, _ := spied(t, "g168.4", oneCase[0])
	if i := slices.IndexFunc(rin[60*second:120*second], func(x float32) bool { return x != 0 }); i >= 0 {
		t.Errorf("Rin is %g in the silence", rin[60*second+i])
	}
}
