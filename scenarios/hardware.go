package scenarios

import (
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/g122"
	"github.com/tipring/tipring/measure/q552"
	"github.com/tipring/tipring/measure/recorded"
)

// TestsOn returns the tests that can be made on any device with the points pcm
// and line, held to the scenario's limits. See [q552.TestsOn].
func (s *Scenario) TestsOn(d channel.Device) []measure.Test {
	if !s.HasPort() {
		return nil
	}
	tests := s.withChoices(slices.Concat(q552.TestsOn(d, s.call.Near.Port, s.doc.q552Spec()), s.echoLimits(g122.TestsOn(d))))
	return ownMasks(tests)
}

// RecordedTests is [Scenario.Tests] for recordings of hardware. Those that the
// recordings cannot show are there too, and end with [measure.ErrNotShown].
func (s *Scenario) RecordedTests(captures map[recorded.Path]*recorded.Capture) []measure.Test {
	tests := s.TestsOn(recorded.Device(captures))
	for _, t := range s.Tests() {
		if !slices.ContainsFunc(tests, func(shown measure.Test) bool { return shown.ID == t.ID }) {
			t.Measure = func(b *measure.Bench) []measure.Point {
				b.Fail(errNeedsMore)
				return nil
			}
			tests = append(tests, t)
		}
	}
	return tests
}

var errNeedsMore = measure.NotShownError{Why: "more than a player and a recorder is needed"}
