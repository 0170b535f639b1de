package sweep

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
)

// Trial is one built card on one line: a row of a results file.
type Trial struct {
	Number   int      `json:"trial"`
	Pass     bool     `json:"pass"`
	Seed     uint64   `json:"seed"`     // of its noise
	Settings []string `json:"settings"` // what was drawn
	// Octiles says in which eighth of its distribution each input fell.
	Octiles []int `json:"octiles"`
	// Margins and Values are those of each test's worst point, in the header's order.
	Margins []float64 `json:"margins"`
	Values  []float64 `json:"values"`
}

const octiles = 8

// Trial runs the trial with the given number.
func (s *Sweep) Trial(number int) (Trial, error) {
	scenario, trial, err := s.draw(number)
	if err != nil {
		return trial, err
	}
	trial.Pass = true
	tests := s.limits.Apply(scenario.Tests())
	for _, info := range s.header.Tests {
		var result measure.Result
		if i := slices.IndexFunc(tests, func(t measure.Test) bool { return t.ID == info.ID }); i >= 0 {
			result, err = tests[i].Run(trial.Seed)
		}
		if err == nil && result.Margin == nil {
			err = fmt.Errorf("%s does not apply to it; leave that test out with --only", info.ID)
		}
		if err != nil {
			return trial, fmt.Errorf("trial %d (%s): %w", number, strings.Join(trial.Settings, ", "), err)
		}
		trial.Pass = trial.Pass && result.Pass
		trial.Margins, trial.Values = append(trial.Margins, *result.Margin), append(trial.Values, result.Worst().Value)
	}
	return trial, nil
}

// stream returns the random numbers of one trial for one purpose. Each key has
// its own, so varying one more leaves the others' draws as they were.
func (s *Sweep) stream(number int, purpose string) *rand.Rand {
	return rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Appendf(nil, "%d %d %s", s.header.Seed, number, purpose))))
}

// draw builds a trial's scenario.
func (s *Sweep) draw(number int) (*scenarios.Scenario, Trial, error) {
	trial := Trial{Number: number, Seed: uint64(s.stream(number, "noise").Uint32()), Settings: []string{}, Octiles: []int{}}
	scenario, err := s.drawLoop(&trial)
	cell := number
	for i, v := range s.variations {
		if err != nil {
			break
		}
		next := s.stream(number, v.key).Float64
		if n := len(v.choices); v.grid {
			step := cell % n
			next, cell = func() float64 { return (float64(step) + 0.5) / float64(n) }, cell/n
		}
		scenario, err = trial.vary(scenario, v, s.widths[i], next)
	}
	if err != nil {
		return nil, trial, fmt.Errorf("trial %d: %w", number, err)
	}
	return scenario, trial, nil
}

// vary applies one variation. A Gaussian is drawn again while it falls outside
// what the key allows, as a length below zero does.
func (t *Trial) vary(s *scenarios.Scenario, v variation, inputs int, next func() float64) (*scenarios.Scenario, error) {
	for tries := 1; ; tries++ {
		var drawn []int
		value, err := v.value(s, func() float64 {
			quantile := next()
			drawn = append(drawn, v.octile(quantile))
			return quantile
		})
		if err != nil {
			return nil, err
		}
		setting := v.key + "=" + value
		varied, err := s.With(setting)
		if err != nil && v.gaussian && tries < 100 {
			continue
		}
		// A drawn network may have other components than the header names. One
		// that is absent gets a draw too, lest it seem to matter.
		for len(drawn) < inputs {
			drawn = append(drawn, v.octile(next()))
		}
		t.Octiles = append(t.Octiles, drawn[:inputs]...)
		t.Settings = append(t.Settings, setting)
		return varied, err
	}
}
