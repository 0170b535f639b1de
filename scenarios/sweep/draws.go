package sweep

import (
	"crypto/sha256"
	_ "embed"
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/scenarios"
)

// Draws gives each of many named things a scenario of its own, as a sweep gives its trials. It measures nothing.
type Draws struct{ sweep *Sweep }

//go:embed realistic.txt
var realistic string

// NewDraws checks spreads as [Spec.Vary] has them. The word "realistic" stands for a set that suits
// speech over an ordinary call, less any key that another spread, or one of the settings in fixed, names.
func NewDraws(base *scenarios.Scenario, vary, fixed []string, seed uint64) (*Draws, error) {
	s := &Sweep{base: base, header: Header{Seed: seed}}
	keyOf := func(text string) string {
		key, _, _ := strings.Cut(text, "=")
		return strings.ToLower(strings.TrimSpace(key))
	}
	own := slices.DeleteFunc(slices.Clone(vary), func(text string) bool { return strings.EqualFold(text, "realistic") })
	var spreads []string
	for line := range strings.Lines(realistic) {
		named := func(text string) bool { return keyOf(text) == keyOf(line) }
		if line = strings.TrimSpace(line); len(own) < len(vary) && line != "" && line[0] != '#' && !slices.ContainsFunc(slices.Concat(own, fixed), named) {
			spreads = append(spreads, line)
		}
	}
	return &Draws{s}, s.addVariations(append(spreads, own...))
}

// Warnings returns those of the spreads.
func (d *Draws) Warnings() []string { return slices.Clone(d.sweep.warnings) }

// Draw returns a scenario, the settings that make it of the base, and a seed for its noise. Chance
// goes by the name, so that adding others changes nothing. A grid takes its turns by the index.
func (d *Draws) Draw(name string, index int) (s *scenarios.Scenario, settings []string, seed uint64, err error) {
	cells := 1
	for _, v := range d.sweep.variations {
		if v.grid && cells <= MaxTrials {
			cells *= len(v.choices)
		}
	}
	sum := sha256.Sum256([]byte(name))
	number := int(binary.BigEndian.Uint64(sum[:]) % uint64(math.MaxInt/cells))
	s, trial, err := d.sweep.drawParts(number*cells+index%cells, false)
	return s, trial.Settings, trial.Seed, err
}
