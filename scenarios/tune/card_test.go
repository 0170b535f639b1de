package tune

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/child"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/sweep"
)

const rough = "../builtin/sketch.cir"

// wholeCard frees twelve parts of a first sketch, which misses five limits.
func wholeCard(series hybrid.ESeries) Spec {
	return Spec{
		Free: []string{"port.part.Rs*,port.part.Cs,port.part.Rb*,port.part.Cb*,port.part.Rd2,port.part.Rh2"}, Series: series,
		Only: []string{"q552.return-loss", "q552.loss", "q552.frequency-response", "q552.tbrl", "q552.stability"},
	}
}

// margins measures as tipring test would.
func margins(t *testing.T, s *scenarios.Scenario, only ...string) (results []measure.Result) {
	t.Helper()
	tests, err := measure.Only(s.Tests(), only)
	if err == nil {
		_, err = s.Run(tests, 1, func(r measure.Result) error {
			results = append(results, r)
			return nil
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func TestASketchPassesInOneStep(t *testing.T) {
	t.Parallel()
	spec := wholeCard(hybrid.E24)
	r := run(t, load(t, rough), spec)
	for _, result := range margins(t, load(t, rough, r.Set...), spec.Only...) {
		if !result.Pass || !r.Pass || result.ID == "q552.tbrl" && *result.Margin < 3 {
			t.Errorf("%v: %s has %.2f dB", r.Set, result.ID, *result.Margin)
		}
	}
}

func TestACentredCardYieldsWithAnotherSeed(t *testing.T) {
	t.Parallel()
	spec := wholeCard(hybrid.E96)
	spec.Vary, spec.Trials = []string{"port.part.R*=1%", "port.part.C*=5%"}, 20
	r := run(t, load(t, rough), spec)
	s, err := sweep.New(sweep.Spec{Scenario: rough, Settings: r.Set, Vary: spec.Vary, Only: spec.Only, Seed: 7})
	if err != nil {
		t.Fatal(err)
	}
	tally := sweep.NewTally(s.Header())
	if err := s.Run(t.Context(), sweep.Whole, 2, tally, func(sweep.Trial) error { return nil }); err != nil {
		t.Fatal(err)
	}
	if got := tally.Summary().Share; got < 0.9 || !r.Pass || *r.YieldBefore != 0 || r.Share < 0.8 {
		t.Errorf("%v yields %g; tune says %g, from %g", r.Set, got, r.Share, *r.YieldBefore)
	}
}

// The sketch cannot meet BT's limit at 200 Hz and Germany's together.
func TestOneSetOfValuesServesThreeMarketsOrSaysByHowMuchNot(t *testing.T) {
	for card, free := range map[string]string{"electronic": "port.part.Rz?,port.part.Cz,port.part.Rb?,port.part.Cb", rough: wholeCard(0).Free[0]} {
		t.Run(card, func(t *testing.T) {
			t.Parallel()
			spec := Spec{Free: []string{free}, Series: hybrid.E96, Only: []string{"q552.return-loss", "q552.tbrl"}}
			spec.Corners.Markets = []string{"etsi", "germany", "bt"}
			r := run(t, load(t, card), spec)
			if r.Pass != (card != rough) || *r.Margin < -3.5 {
				t.Errorf("%v has %.2f dB", r.Set, *r.Margin)
			}
			for n, market := range spec.Corners.Markets {
				s := load(t, card, append(slices.Clone(r.Set), "port.nominal_impedance="+market, "test.return_loss_limits="+market)...)
				for _, result := range margins(t, s, spec.Only...) {
					if *result.Margin != r.Corners[n].Margins[result.ID] || !result.Pass && r.Corners[n].Pass {
						t.Errorf("%s: %s has %.2f dB, and tune says %.2f", market, result.ID, *result.Margin, r.Corners[n].Margins[result.ID])
					}
				}
			}
		})
	}
}

// Both margins follow the hybrid's gain, and the loss can never have more than 0.5 dB.
func TestALossWithLittleInHandDoesNotHoldBackABalance(t *testing.T) {
	s := load(t, "transformer", "port.part.Rh2=98k")
	r := run(t, s, Spec{Free: []string{"port.part.Rh2"}, Only: []string{"q552.loss.in", "q552.tbrl"}})
	loss, balance := *r.Tests[0].After, *r.Tests[1].After
	if !r.Pass || balance < min(40*loss, *margins(t, load(t, "transformer"), "q552.tbrl")[0].Margin)-1 {
		t.Errorf("%v: %.2f dB of loss and %.2f of balance", r.Set, loss, balance)
	}
}

// With no least loss, the margin grows with the gain until the encoder overloads.
func TestAnAnswerDoesNotClip(t *testing.T) {
	s := load(t, "transformer")
	limits := limitsOf(t, s, "[q552.loss.in]\nmin = 'none'\nmax = 0.7")
	r := run(t, s, Spec{Free: []string{"port.part.Rh2"}, Only: []string{"q552.loss.in"}, Limits: limits})
	for _, result := range margins(t, load(t, "transformer", r.Set...), "q552.gain-tracking", "q552.total-distortion") {
		if !result.Pass || !r.Pass || *r.Tests[0].After <= *r.Tests[0].Before {
			t.Errorf("%v: %s has %.2f dB, and the loss %.2f", r.Set, result.ID, *result.Margin, *r.Tests[0].After)
		}
	}
}

// On one rail of 3.3 V, the hybrid's amplifier clips before it has the gain that the loss asks for.
func TestAGainThatWouldClipIsNotChosen(t *testing.T) {
	t.Parallel()
	const card = "../testdata/large-signal/rails.cir"
	settings := []string{"port.nominal_impedance=600", "port.part.Rh2=50k"}
	r := run(t, load(t, card, settings...), Spec{Free: []string{"port.part.Rh2"}, Only: []string{"q552.loss.in"}})
	tracking := margins(t, load(t, card, append(settings, r.Set...)...), "q552.gain-tracking.in")[0]
	if r.Pass || !tracking.Pass || *r.Tests[0].After < *r.Tests[0].Before+2 {
		t.Errorf("%v: %.2f dB of tracking, and %.2f of loss", r.Set, *tracking.Margin, *r.Tests[0].After)
	}
}

func limitsOf(t *testing.T, s *scenarios.Scenario, text string) *scenarios.Limits {
	t.Helper()
	path := filepath.Join(t.TempDir(), "limits.toml")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	limits, err := scenarios.LoadLimits(path, s.Tests())
	if err != nil {
		t.Fatal(err)
	}
	return limits
}

func TestAnOscillatingStartIsLeft(t *testing.T) {
	r := run(t, load(t, "electronic", "port.part.Ri1=330k"), Spec{Free: []string{"port.part.Ri1"}, Only: []string{"q552.return-loss"}})
	if !r.Pass || r.Tests[0].Before != nil {
		t.Errorf("%+v", r)
	}
}

func TestATestWithNoClosedFormIsSearchedOnSamples(t *testing.T) {
	s := load(t, "etsi", "port.output_lowpass.edge_hz=4200")
	for _, only := range [][]string{{"q552.out-of-band.out"}, {"q552.out-of-band.out", "q552.frequency-response.out"}} {
		if r := run(t, s, Spec{Free: []string{"port.output_lowpass.edge_hz"}, Only: only}); !r.Pass {
			t.Errorf("%v: %v has %.2f dB", only, r.Set, *r.Margin)
		}
	}
}

func TestAnInterruptionKeepsTheBestSoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	spec, last := wholeCard(hybrid.AnyValue), Progress{}
	spec.Progress = func(p Progress) {
		if last = p; p.Margin > -1 {
			cancel()
		}
	}
	r, err := Run(ctx, load(t, rough), spec)
	if !errors.Is(err, context.Canceled) || !r.Interrupted || r.Pass || !reflect.DeepEqual(r.Set, last.Set) || *r.Margin < -1 {
		t.Errorf("%+v, %v; the last was %+v", r, err, last)
	}
}

func TestACrashIsNoBadTrial(t *testing.T) {
	tuner, err := newTuner(load(t, rough), wholeCard(hybrid.AnyValue))
	if err != nil {
		t.Fatal(err)
	}
	tuner.ctx, tuner.stop = context.WithCancelCause(t.Context())
	if tuner.refused(errors.New("a value out of range")); tuner.ctx.Err() != nil {
		t.Error("a refused value ends the run")
	}
	if tuner.refused(fmt.Errorf("ngspice %w", child.ErrFailed)); !errors.Is(context.Cause(tuner.ctx), child.ErrFailed) {
		t.Error("the run goes on")
	}
}

func TestSensitivitiesAreThoseOfSamples(t *testing.T) {
	t.Parallel()
	only := wholeCard(hybrid.AnyValue).Only
	s := load(t, rough)
	results := margins(t, s, only...)
	if err := Sensitivity(t.Context(), s, results, SensitivitySpec{}); err != nil {
		t.Fatal(err)
	}
	checked := 0
	for _, r := range results {
		parts := slices.DeleteFunc(r.Sensitivity, func(s measure.Sensitivity) bool { return strings.Contains(s.Key, ".K") })
		for _, part := range parts[:3] {
			q, _ := s.Quantity(part.Key)
			// Quantising moves a reading by up to 0.015 dB, so the step must make twenty times that.
			percent := math.Ceil(0.3 / math.Abs(part.MarginPerPercent))
			if r.ID == "q552.return-loss" { // which no encoder reads
				percent = 1
			} else if percent > 6 {
				continue
			}
			checked++
			at := func(sign float64) float64 {
				return *margins(t, load(t, rough, fmt.Sprint(part.Key, "=", *q.Number*(1+sign*percent/100))), r.ID)[0].Margin
			}
			if want := (at(1) - at(-1)) / (2 * percent); math.Abs(part.MarginPerPercent/want-1) > 0.05 {
				t.Errorf("%s by %s: %.4f, where samples give %.4f over %g %%", r.ID, part.Key, part.MarginPerPercent, want, percent)
			}
		}
	}
	if checked < 10 {
		t.Errorf("only %d were large enough to measure", checked)
	}
}
