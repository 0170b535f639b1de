package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/notation"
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
	// A key may be a pattern, as in port.part.R*=1%: see [scenarios.Scenario.Match].
	// Where several name one key, the one that names the fewest decides. A spread after
	// together: is drawn once for all its keys, and a narrower one is then added to it.
	Vary   []string
	Loops  string   // a weighted CSV of loops to draw from, if any
	Only   []string // prefixes of test IDs
	Limits string   // a file of the operator's own masks, if any
	Seed   uint64
	// Trials is the number in all shards together. If it is 0, a pure grid is
	// run once, and anything else for 100 trials or up to a whole grid.
	Trials int
	// Corners are added to the scenario's own. A trial passes only if it does in all of them.
	Corners scenarios.CornerSpec

	// Loaded and Masks stand in for what Scenario, Settings and Limits name, if they are set.
	Loaded *scenarios.Scenario
	Masks  *scenarios.Limits
}

// Sweep is a validated [Spec].
type Sweep struct {
	header     Header
	base       *scenarios.Scenario
	variations []variation
	widths     []int // the inputs of each variation
	loops      []loop
	corners    scenarios.Corners
	limits     *scenarios.Limits
	warnings   []string
	files      []string // that a trial may read, besides the base's
}

// New loads the scenario and checks everything that it can before a trial runs.
func New(spec Spec) (_ *Sweep, err error) {
	base := spec.Loaded
	if base == nil {
		if base, err = scenarios.Load(spec.Scenario, spec.Settings...); err != nil {
			return nil, err
		}
	}
	s := &Sweep{base: base, limits: cmp.Or(spec.Masks, &scenarios.Limits{}), warnings: base.Warnings(), header: Header{
		Version: formatVersion, Scenario: spec.Scenario, Settings: spec.Settings, Vary: spec.Vary, Loops: spec.Loops,
		Only: spec.Only, Seed: spec.Seed, Shard: Whole, TOML: base.TOML(), Build: build(),
		CornerValues: spec.Corners.Values, Markets: spec.Corners.Markets,
	}}
	if err := cmp.Or(s.addCorners(spec.Corners), s.addLoops(spec.Loops), s.addVariations(spec.Vary)); err != nil {
		return nil, err
	}
	if s.header.Trials, err = s.trials(spec.Trials); err != nil {
		return nil, err
	}
	if err := s.addTests(spec); err != nil {
		return nil, err
	}
	if spec.Loaded == nil {
		if s.header.Shares, err = s.computedShares(); err != nil {
			return nil, err
		}
	}
	if s.header.Sources, err = s.sources(); err != nil {
		return nil, err
	}
	s.header.ID, err = s.identity(s.header)
	return s, err
}

func (s *Sweep) addCorners(spec scenarios.CornerSpec) (err error) {
	var warnings []string
	s.corners, warnings, err = s.base.Corners(spec)
	s.warnings, s.header.Corners = append(s.warnings, warnings...), s.corners.Names()
	for _, c := range s.corners {
		if in, err := c.Of(s.base); err == nil {
			s.noteFiles(s.base, in)
		}
	}
	return err
}

// About returns the same sweep about other values of its scenario. It is for
// comparing designs, and not for a file, since its header stays as it is.
func (s *Sweep) About(base *scenarios.Scenario) *Sweep {
	other := *s
	other.base = base
	return &other
}

// addTests chooses the tests that have a limit, as the first trial has them.
func (s *Sweep) addTests(spec Spec) error {
	first, _, err := s.draw(0)
	if err != nil {
		return err
	}
	if first, err = s.corners[0].Of(first); err != nil {
		return err
	}
	if spec.Limits != "" && spec.Masks == nil {
		if s.limits, err = scenarios.LoadLimits(spec.Limits, first.Tests()); err != nil {
			return err
		}
		s.header.Limits, s.header.LimitsTOML = spec.Limits, s.limits.TOML()
		s.warnings = append(s.warnings, s.limits.Warnings()...)
	}
	tests, err := measure.Only(s.limits.Apply(first.Tests()), spec.Only)
	if err != nil {
		return fmt.Errorf("--only: %w", err)
	}
	for _, test := range tests {
		if !test.Mask.Limited() {
			continue
		}
		if err := s.checkMask(test); err != nil {
			return err
		}
		s.header.Tests = append(s.header.Tests, TestInfo{test.ID, test.Unit})
	}
	if len(s.header.Tests) == 0 {
		return fmt.Errorf("--only %s: none of those tests has a limit, so there is no yield; name others", strings.Join(spec.Only, ","))
	}
	if first.HasSchematic() {
		s.header.Tests = append(s.header.Tests, TestInfo{scenarios.OscillationID, scenarios.OscillationUnit})
	}
	return nil
}

// checkMask runs a test that has the operator's mask, to learn whether its readings cover that.
func (s *Sweep) checkMask(test measure.Test) error {
	if test.Mask.Grade != measure.User {
		return nil
	}
	result, err := test.Run(s.header.Seed)
	if _, oscillates := errors.AsType[*hybrid.Oscillation](err); oscillates || errors.Is(err, dsp.ErrRinging) || errors.Is(err, measure.ErrNotShown) {
		return nil // that is the trial's failure, and no fault of the mask
	}
	if err != nil {
		return err
	}
	warnings, err := s.limits.Check(result)
	s.warnings = append(s.warnings, warnings...)
	return err
}

// Warnings returns those of the scenario, the loops and the limits.
func (s *Sweep) Warnings() []string { return slices.Clone(s.warnings) }

// Header returns the description of the whole sweep.
func (s *Sweep) Header() Header { return s.header }

// Scenario returns the scenario before anything is varied.
func (s *Sweep) Scenario() *scenarios.Scenario { return s.base }

func (s *Sweep) addVariations(texts []string) error {
	example, err := s.longestLoop()
	if err != nil {
		return err
	}
	variations, err := expand(texts, example)
	if err != nil {
		return err
	}
	slices.SortStableFunc(variations, func(a, b variation) int { return cmp.Compare(a.stage(), b.stage()) })
	for _, v := range variations {
		if example, err = s.addVariation(v, example); err != nil {
			return varyError(v.text, err)
		}
		s.warnings = append(s.warnings, notation.BareM(v.key, v.text)...)
	}
	s.warnOfCores()
	return nil
}

// stage puts ranges and lists before tolerances, and parameters before the parts
// that follow them. So a tolerance spreads about what was drawn, in whichever
// order the two were given.
func (v variation) stage() int {
	switch {
	case v.isLeaf():
		return 2
	case v.isAbsolute():
		return 0
	}
	return 1
}

// isLeaf reports whether v is of a part, whose value no other follows.
func (v variation) isLeaf() bool { return v.part && !v.param }

func varyError(text string, err error) error {
	if e, ok := errors.AsType[*scenarios.KeyError](err); ok && e.File == "" {
		err = fmt.Errorf("%.100s: %w", e.Key, e.Err)
	}
	return fmt.Errorf("--vary %.80s: %w", text, err)
}

// addVariation tries v on an example, and returns the example for the next.
func (s *Sweep) addVariation(v variation, example *scenarios.Scenario) (*scenarios.Scenario, error) {
	if slices.ContainsFunc(s.variations, func(other variation) bool { return other.key == v.key && (other.group == "") == (v.group == "") }) {
		return nil, fmt.Errorf("%s is varied twice; keep one", v.key)
	}
	if c, set := s.corners.Setting(v.key); set {
		return nil, fmt.Errorf("the corner %s sets %s, and would undo what is drawn; keep one of the two", c.Name, v.key)
	}
	names, err := v.inputs(example)
	if err != nil {
		return nil, err
	}
	if v.group != "" {
		if len(names) > 1 {
			return nil, errors.New("together: is for numbers, and not for the components of an impedance; name parts")
		}
		if names[0] = v.groupInput(); slices.Contains(s.header.Inputs, names[0]) {
			names = nil
		}
	}
	s.variations, s.widths = append(s.variations, v), append(s.widths, len(names))
	s.header.Inputs = append(s.header.Inputs, names...)
	next := example
	for _, quantile := range v.probes() {
		value, err := v.value(example, func() float64 { return quantile })
		if err != nil {
			return nil, err
		}
		varied, err := example.With(v.key + "=" + value)
		if err != nil {
			return nil, err
		}
		if s.noteFiles(example, varied); v.choices != nil {
			next = varied
		}
	}
	return next, nil
}

// probes returns the quantiles of every choice, the ends of a range, or the
// middle of a Gaussian.
func (v variation) probes() []float64 {
	switch n := float64(len(v.choices)); {
	case n > 0:
		return measure.Range(0.5/n, 1, 1/n)
	case v.gaussian:
		return []float64{0.5}
	}
	return []float64{0, 1}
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
