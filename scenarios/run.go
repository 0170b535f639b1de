package scenarios

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/child"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/recorded"
)

// Run runs some of the scenario's tests, and passes each result to done. If the
// port oscillates, on the loads of [Scenario.CheckStability] or on one that a test
// puts across it, the last result is a failure with the [OscillationID], whichever
// tests were chosen and whatever their limits. The IDs of those that could
// therefore not be measured are returned.
//
// A test that cannot be made for another reason, such as a path that rings too long, gives
// a result whose NotShown says why.
func (s *Scenario) Run(tests []measure.Test, seed uint64, done func(measure.Result) error) (unmeasured []string, err error) {
	return s.run(context.Background(), tests, seed, 1, done)
}

// RunContext is [Scenario.Run] on every core, with the same results in the same
// order. It stops early when ctx is done.
func (s *Scenario) RunContext(ctx context.Context, tests []measure.Test, seed uint64, done func(measure.Result) error) (unmeasured []string, err error) {
	return s.run(ctx, tests, seed, runtime.GOMAXPROCS(0), done)
}

func (s *Scenario) run(ctx context.Context, tests []measure.Test, seed uint64, workers int, done func(measure.Result) error) (unmeasured []string, err error) {
	found := s.instabilities()
	unstable := len(found) > 0
	err = runEach(ctx, tests, seed, workers, done, func(test measure.Test, err error) error {
		// On a load that cannot be judged, an oscillation shows as a response that never ends.
		if _, oscillates := errors.AsType[*hybrid.Oscillation](err); oscillates || unstable && errors.Is(err, dsp.ErrRinging) {
			if unmeasured = append(unmeasured, test.ID); len(found) == 0 {
				found = []instability{{"load of " + test.ID, err}}
			}
			return nil
		}
		if why := whyNotShown(test, err); why != "" {
			return done(notShown(test, why))
		}
		return fmt.Errorf("%s: %w", s.name, err)
	})
	if err != nil || len(found) == 0 {
		return nil, err
	}
	result, err := oscillationTest(found).Run(seed)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.name, err)
	}
	return unmeasured, done(result)
}

// runEach passes each test's result to done, or its error to failed, until one of them returns an error.
func runEach(ctx context.Context, tests []measure.Test, seed uint64, workers int, done func(measure.Result) error, failed func(measure.Test, error) error) error {
	i := 0
	for result, err := range measure.RunAll(ctx, tests, seed, workers) {
		if err == nil {
			err = done(result)
		} else {
			err = failed(tests[i], err)
		}
		if i++; err != nil {
			return err
		}
	}
	return nil
}

// whyNotShown is empty for an error that is not the one test's, and so must end the run.
func whyNotShown(test measure.Test, err error) string {
	if Interrupted(err) || !errors.Is(err, measure.ErrNotShown) && !errors.Is(err, dsp.ErrRinging) {
		return ""
	}
	e, _ := errors.AsType[measure.NotShownError](err)
	return cmp.Or(e.Why, strings.TrimPrefix(err.Error(), test.ID+": "))
}

// Interrupted reports whether an error says nothing of the scenario: the work was
// cancelled, or ngspice crashed or was killed. Nothing may go on as if it were an answer.
func Interrupted(err error) bool { return child.Interrupted(err) }

func notShown(t measure.Test, why string) measure.Result {
	r := measure.Result{ID: t.ID, Clause: t.Clause, Unit: t.Unit, XUnit: t.XUnit, Mask: t.Mask, Grade: measure.NoLimit, Pass: true, Points: []measure.Point{}, NotShown: why}
	if t.Mask.Limited() {
		r.Grade, r.Pass = t.Mask.Grade, false
	}
	return r
}

// Unshown is a test that could not be made, as when a recording cannot show it, or a canceller cannot take it.
type Unshown struct {
	ID  string `json:"id"`
	Why string `json:"why"`
}

// RunShown is [Scenario.RunContext] for the tests of [Scenario.RecordedTests] and
// [Scenario.G168Tests], where the simulated port is not the one on trial. Those that
// the subject cannot take are no failures of it, and are returned. One whose echo was recorded,
// but is too faint to find, gives a result whose NotShown says so.
func RunShown(ctx context.Context, tests []measure.Test, done func(measure.Result) error) (unshown []Unshown, err error) {
	err = runEach(ctx, tests, 0, runtime.GOMAXPROCS(0), done, func(test measure.Test, err error) error {
		if why := whyNotShown(test, err); errors.Is(err, recorded.ErrFaintEcho) {
			err = done(notShown(test, why))
		} else if why != "" && errors.Is(err, measure.ErrNotShown) {
			unshown, err = append(unshown, Unshown{test.ID, why}), nil
		}
		return err
	})
	return unshown, err
}
