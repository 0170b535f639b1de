package scenarios

import (
	"slices"

	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/g168"
	"github.com/tipring/tipring/scenarios/internal/limits"
)

// Limits is an operator's own masks, by test ID, to lay over the built-in ones.
// It is immutable and safe to share. The zero value changes nothing.
type Limits struct{ set limits.Set }

// LoadLimits reads a file of masks for some of a scenario's tests, which are
// all that [Scenario.Tests] returns. Its errors name the file, the line and the key.
func LoadLimits(path string, tests []measure.Test) (*Limits, error) {
	set, err := limits.Load(path, tests, builtinTests)
	if err != nil {
		return nil, err
	}
	return &Limits{*set}, nil
}

// LimitsOf returns the masks that tests have, in full.
func LimitsOf(tests []measure.Test) *Limits {
	return &Limits{*limits.Of(ownMasks(slices.Clone(tests)))}
}

// Warnings returns a line for each mask that the scenario has no test for.
func (l *Limits) Warnings() []string { return l.set.Warnings() }

// Apply returns the tests with the masks laid over their own. A mask that this
// changes has the grade [measure.User].
func (l *Limits) Apply(tests []measure.Test) []measure.Test { return ownMasks(l.set.Apply(tests)) }

// Check says where the operator's mask asks more than a result can answer, since
// a test reads only at its own values of x. It returns a warning for each part
// that no reading meets, and an error for a limit that none meets at all.
func (l *Limits) Check(r measure.Result) (warnings []string, err error) { return l.set.Check(r) }

// TOML returns the masks as a file that [LoadLimits] reads back exactly, or ""
// if there are none.
func (l *Limits) TOML() string { return l.set.TOML() }

func builtinTests() (tests []measure.Test) {
	tests = g168.Tests(g168.Spec{})
	for _, name := range Builtins() {
		if s, err := Load(name); err == nil {
			tests = append(tests, s.Tests()...)
		}
	}
	return tests
}
