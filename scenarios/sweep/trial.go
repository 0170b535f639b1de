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
	// Margins and Values are those of each test's worst point in any corner, in the header's order.
	Margins []float64 `json:"margins"`
	Values  []float64 `json:"values"`
	// Unmeasured names the tests on whose load the port oscillates, and those of NotShown.
	// Their margins and values mean nothing.
	Unmeasured []string `json:"unmeasured,omitempty"`
	// NotShown holds the tests that could not be made for another reason. Each fails the trial.
	NotShown []scenarios.Unshown `json:"not_shown,omitempty"`
	// Missed holds the index of each test that fails, for each corner.
	Missed [][]int `json:"missed,omitempty"`
}

func (t Trial) whyNotShown(id string) string {
	if i := slices.IndexFunc(t.NotShown, func(u scenarios.Unshown) bool { return u.ID == id }); i >= 0 {
		return t.NotShown[i].Why
	}
	return ""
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

func (s *Sweep) measure(scenario *scenarios.Scenario, trial *Trial) error {
	trial.Pass, trial.Margins, trial.Values = true, make([]float64, len(s.header.Tests)), make([]float64, len(s.header.Tests))
	judged := make([]bool, len(s.header.Tests))
	for _, c := range s.corners {
		in, err := c.Of(scenario)
		if err != nil {
			return err
		}
		missed := []int{}
		tests := slices.DeleteFunc(s.limits.Apply(in.Tests()), func(t measure.Test) bool { return s.header.index(t.ID) < 0 })
		unmeasured, err := in.Run(tests, trial.Seed, func(r measure.Result) error {
			i := s.header.index(r.ID)
			if trial.Pass = trial.Pass && r.Pass; i >= 0 && !r.Pass {
				missed = append(missed, i)
			}
			if r.NotShown != "" && !slices.Contains(trial.Unmeasured, r.ID) {
				trial.Unmeasured, trial.NotShown = append(trial.Unmeasured, r.ID), append(trial.NotShown, scenarios.Unshown{ID: r.ID, Why: r.NotShown})
			}
			if i >= 0 && r.Margin != nil && (!judged[i] || *r.Margin < trial.Margins[i]) {
				trial.Margins[i], trial.Values[i], judged[i] = *r.Margin, r.Worst().Value, true
			}
			return nil
		})
		if err != nil {
			return err
		}
		for _, id := range unmeasured {
			if missed = append(missed, s.header.index(id)); !slices.Contains(trial.Unmeasured, id) {
				trial.Unmeasured = append(trial.Unmeasured, id)
			}
		}
		if c.Name != "" {
			trial.Missed = append(trial.Missed, missed)
		}
	}
	for i, info := range s.header.Tests {
		if !judged[i] && info.ID != scenarios.OscillationID && !slices.Contains(trial.Unmeasured, info.ID) {
			return fmt.Errorf("%s does not apply to it; leave that test out with --only", info.ID)
		}
	}
	return nil
}

// Card returns the scenario that a trial draws.
func (s *Sweep) Card(number int) (*scenarios.Scenario, error) {
	scenario, _, err := s.draw(number)
	return scenario, err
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
		next := s.stream(number, v.purpose()).Float64
		if n := len(v.choices); v.grid {
			step := cell % n
			next, cell = func() float64 { return (float64(step) + 0.5) / float64(n) }, cell/n
		}
		// A second spread of one key is about the first's draw.
		if slices.ContainsFunc(pending, func(setting string) bool { return strings.HasPrefix(setting, v.key+"=") }) {
			if scenario, err = scenario.With(pending...); err != nil {
				break
			}
			pending = nil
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
		if err = apply(setting); err != nil && !scenarios.Interrupted(err) && v.gaussian && v.group == "" && tries < 100 {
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
