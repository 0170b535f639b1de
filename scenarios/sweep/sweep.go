package sweep

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
)

// MaxTrials is the most trials in a sweep.
const MaxTrials = 10_000_000

// Spec describes a sweep.
type Spec struct {
	Scenario string   // a built-in's name, or a file
	Settings []string // each KEY=VALUE, for every trial
	// Vary holds each KEY=SPREAD. A spread is 5%, ±0.3, -1..1, gauss:2%,
	// gauss:SIGMA, gauss:MEAN:SIGMA, a list A,B,C, or a grid: FROM:TO:STEP or
	// grid:A,B,C. A percentage on an impedance varies each component by itself.
	Vary  []string
	Loops string   // a weighted CSV of loops to draw from, if any
	Only  []string // prefixes of test IDs
	Seed  uint64
	// Trials is the number in all shards together. If it is 0, a pure grid is
	// run once, and anything else for 100 trials or up to a whole grid.
	Trials int
}

// Sweep is a validated [Spec].
type Sweep struct {
	header     Header
	base       *scenarios.Scenario
	variations []variation
	widths     []int // the inputs of each variation
	loops      []scenarios.Variant
	cumulative []float64 // the loops' weights, rising to 1
}

// New loads the scenario and checks everything that it can before a trial runs.
func New(spec Spec) (*Sweep, error) {
	base, err := scenarios.Load(spec.Scenario, spec.Settings...)
	if err != nil {
		return nil, err
	}
	s := &Sweep{base: base, header: Header{
		Version: formatVersion, Scenario: spec.Scenario, Settings: spec.Settings, Vary: spec.Vary, Loops: spec.Loops,
		Only: spec.Only, Seed: spec.Seed, Shard: Whole, TOML: base.TOML(),
	}}
	if err := cmp.Or(s.addLoops(spec.Loops), s.addVariations(spec.Vary)); err != nil {
		return nil, err
	}
	if s.header.Trials, err = s.trials(spec.Trials); err != nil {
		return nil, err
	}
	first, _, err := s.draw(0)
	if err != nil {
		return nil, err
	}
	tests, err := measure.Only(first.Tests(), spec.Only)
	if err != nil {
		return nil, fmt.Errorf("--only: %w", err)
	}
	for _, test := range tests {
		if len(test.Mask.Min)+len(test.Mask.Max) > 0 {
			s.header.Tests = append(s.header.Tests, TestInfo{test.ID, test.Unit})
		}
	}
	if len(s.header.Tests) == 0 {
		return nil, fmt.Errorf("--only %s: none of those tests has a limit, so there is no yield; name others", strings.Join(spec.Only, ","))
	}
	s.header.ID, err = s.identity()
	return s, err
}

// Header returns the description of the whole sweep.
func (s *Sweep) Header() Header { return s.header }

// Scenario returns the scenario before anything is varied.
func (s *Sweep) Scenario() *scenarios.Scenario { return s.base }

func (s *Sweep) addLoops(path string) (err error) {
	if path == "" {
		return nil
	}
	if s.loops, err = scenarios.ReadLoops(path); err != nil {
		return err
	}
	total := 0.0
	for _, loop := range s.loops {
		if _, err := s.base.WithVariant(loop); err != nil {
			return err
		}
		total += loop.Weight
		s.cumulative = append(s.cumulative, total)
	}
	for i := range s.cumulative {
		s.cumulative[i] /= total
	}
	s.header.Inputs = append(s.header.Inputs, "the loop")
	return nil
}

func (s *Sweep) addVariations(texts []string) error {
	base := s.base
	if len(s.loops) > 0 {
		// Check against one of the loops, and if possible not one of no length.
		base, _ = base.WithVariant(slices.MaxFunc(s.loops, func(a, b scenarios.Variant) int {
			return cmp.Compare(strings.Join(a.Settings, " "), strings.Join(b.Settings, " "))
		}))
	}
	for _, text := range texts {
		v, err := parseVariation(text)
		var names []string
		if err == nil {
			names, err = v.inputs(base)
		}
		if err == nil && slices.ContainsFunc(s.variations, func(other variation) bool { return other.key == v.key }) {
			err = fmt.Errorf("%s is varied twice; keep one", v.key)
		}
		if err == nil {
			err = v.check(base)
		}
		if err != nil {
			return fmt.Errorf("--vary %.80s: %s", text, strings.TrimPrefix(err.Error(), "--set "))
		}
		s.variations, s.widths = append(s.variations, v), append(s.widths, len(names))
		s.header.Inputs = append(s.header.Inputs, names...)
	}
	return nil
}

// check tries every choice, the ends of a range, or the middle of a Gaussian.
func (v variation) check(base *scenarios.Scenario) error {
	quantiles := []float64{0, 1}
	if v.gaussian {
		quantiles = []float64{0.5}
	}
	if v.choices != nil {
		quantiles = measure.Range(0.5/float64(len(v.choices)), 1, 1/float64(len(v.choices)))
	}
	for _, quantile := range quantiles {
		value, err := v.value(base, func() float64 { return quantile })
		if err == nil {
			_, err = base.With(v.key + "=" + value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Sweep) trials(asked int) (int, error) {
	cells, random := 1.0, len(s.loops) > 0 || len(s.variations) == 0
	for _, v := range s.variations {
		if v.grid {
			cells *= float64(len(v.choices))
		} else {
			random = true
		}
	}
	trials := float64(asked)
	if asked == 0 {
		if trials = cells; random {
			trials *= math.Ceil(100 / cells)
		}
	}
	switch {
	case trials < 1 || trials > MaxTrials:
		return 0, fmt.Errorf("%.0f trials are outside the limit; give 1 to %d", trials, MaxTrials)
	case math.Mod(trials, cells) != 0:
		return 0, fmt.Errorf("%.0f trials do not cover a grid of %.0f evenly; give a multiple of that", trials, cells)
	}
	return int(trials), nil
}

// identity is a digest of all that decides the trials' results.
func (s *Sweep) identity() (string, error) {
	h, digest := s.header, sha256.New()
	fmt.Fprintf(digest, "%q %q %v %d %d\n", h.TOML, h.Vary, h.Tests, h.Seed, h.Trials)
	for _, loop := range s.loops {
		fmt.Fprintf(digest, "%q %v\n", loop.Settings, loop.Weight)
	}
	// The scenario's text only names its measured impedances and recordings.
	for _, path := range s.base.Files() {
		if !strings.Contains(h.TOML, filepath.Base(path)+`"`) {
			continue
		}
		data, err := os.ReadFile(path)
		if err != nil {
			return "", err
		}
		digest.Write(data)
	}
	return fmt.Sprintf("%x", digest.Sum(nil)[:12]), nil
}
