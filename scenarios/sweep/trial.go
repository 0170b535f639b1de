package sweep

import (
	"cmp"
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
	// Unmeasured names the tests on whose load the port oscillates. Their margins and values mean nothing.
	Unmeasured []string `json:"unmeasured,omitempty"`
}

const octiles = 8

// Trial runs the trial with the given number.
func (s *Sweep) Trial(number int) (Trial, error) {
	scenario, trial, err := s.draw(number)
	if err != nil {
		return trial, err
	}
	if err := s.measure(scenario, &trial); err != nil {
		return trial, fmt.Errorf("trial %d (%s): %w", number, strings.Join(trial.Settings, ", "), err)
	}
	return trial, nil
}

func (s *Sweep) measure(scenario *scenarios.Scenario, trial *Trial) (err error) {
	place := func(id string) int {
		return slices.IndexFunc(s.header.Tests, func(info TestInfo) bool { return info.ID == id })
	}
	tests := slices.DeleteFunc(s.limits.Apply(scenario.Tests()), func(t measure.Test) bool { return place(t.ID) < 0 })
	judged := []string{scenarios.OscillationID}
	trial.Pass, trial.Margins, trial.Values = true, make([]float64, len(s.header.Tests)), make([]float64, len(s.header.Tests))
	trial.Unmeasured, err = scenario.Run(tests, trial.Seed, func(r measure.Result) error {
		trial.Pass = trial.Pass && r.Pass
		if i := place(r.ID); i >= 0 && r.Margin != nil {
			trial.Margins[i], trial.Values[i], judged = *r.Margin, r.Worst().Value, append(judged, r.ID)
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, info := range s.header.Tests {
		if !slices.Contains(judged, info.ID) && !slices.Contains(trial.Unmeasured, info.ID) {
			return fmt.Errorf("%s does not apply to it; leave that test out with --only", info.ID)
		}
	}
	return nil
}

// stream returns the random numbers of one trial for one purpose. Each key has
// its own, so varying one more leaves the others' draws as they were.
func (s *Sweep) stream(number int, purpose string) *rand.Rand {
	return rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Appendf(nil, "%d %d %s", s.header.Seed, number, purpose))))
}

// draw builds a trial's scenario. Building a schematic may take a run of ngspice,
// so its parts are set together, unless it refuses one of them.
func (s *Sweep) draw(number int) (*scenarios.Scenario, Trial, error) {
	scenario, trial, err := s.drawParts(number, true)
	if err != nil && !scenarios.Interrupted(err) {
		scenario, trial, err = s.drawParts(number, false)
	}
	if err != nil {
		return nil, trial, fmt.Errorf("trial %d: %w", number, err)
	}
	return scenario, trial, nil
}

func (s *Sweep) drawParts(number int, together bool) (*scenarios.Scenario, Trial, error) {
	trial := Trial{Number: number, Seed: uint64(s.stream(number, "noise").Uint32()), Settings: []string{}, Octiles: []int{}}
	scenario, err := s.drawLoop(&trial)
	cell := number
	var pending []string
	for i, v := range s.variations {
		if err != nil {
			break
		}
		next := s.stream(number, strings.ToLower(v.key)).Float64
		if n := len(v.choices); v.grid {
			step := cell % n
			next, cell = func() float64 { return (float64(step) + 0.5) / float64(n) }, cell/n
		}
		err = trial.vary(scenario, v, s.widths[i], next, func(setting string) error {
			if together && v.isLeaf() {
				pending = append(pending, setting)
				return nil
			}
			varied, err := scenario.With(setting)
			scenario = cmp.Or(varied, scenario)
			return err
		})
	}
	if err == nil && len(pending) > 0 {
		scenario, err = scenario.With(pending...)
	}
	return scenario, trial, err
}

// vary applies one variation. A Gaussian is drawn again while it falls outside
// what the key allows, as a length below zero does.
func (t *Trial) vary(s *scenarios.Scenario, v variation, inputs int, next func() float64, apply func(setting string) error) error {
	for tries := 1; ; tries++ {
		var drawn []int
		value, err := v.value(s, func() float64 {
			quantile := next()
			drawn = append(drawn, v.octile(quantile))
			return quantile
		})
		if err != nil {
			return err
		}
		setting := v.key + "=" + value
		if err = apply(setting); err != nil && !scenarios.Interrupted(err) && v.gaussian && tries < 100 {
			continue
		}
		// A drawn network may have other components than the header names. One
		// that is absent gets a draw too, lest it seem to matter.
		for len(drawn) < inputs {
			drawn = append(drawn, v.octile(next()))
		}
		t.Octiles = append(t.Octiles, drawn[:inputs]...)
		t.Settings = append(t.Settings, setting)
		return err
	}
}
