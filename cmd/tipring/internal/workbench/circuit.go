package workbench

import (
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/tipring/tipring/scenarios"
)

// circuit is the files with the user's settings on top. It never changes, so that
// what is measured, heard and reported of it always agrees.
type circuit struct {
	scenario *scenarios.Scenario
	corners  []corner // one with no name, if it has none
	warnings []string
	inForce  []string
	aside    []refusal
	seed     uint64

	took     sync.Map    // of time.Duration by id: how long each test last took
	measured atomic.Bool // every test has been
}

// corner is a circuit in one of its corners.
type corner struct {
	scenarios.Corner
	scenario *scenarios.Scenario
	results  *sync.Map // of measure.Result by id, as they are measured
}

// refusal is a setting that the scenario does not take. It is kept, since a later
// setting or a later file may make it good.
type refusal struct {
	setting string
	reason  error
}

func keyOf(setting string) string {
	key, _, _ := strings.Cut(setting, "=")
	return key
}

func isOf(key string) func(setting string) bool {
	return func(setting string) bool { return strings.EqualFold(keyOf(setting), key) }
}

// build applies every setting, or fails.
func (f files) build(settings []string) (*circuit, error) {
	c := &circuit{inForce: append(implied(f.scenario, settings), settings...), seed: f.seed}
	var err error
	if c.scenario, err = f.scenario.With(c.inForce...); err != nil {
		return nil, err
	}
	corners, warnings, err := c.scenario.Corners(f.corners)
	for _, own := range corners {
		in, _ := own.Of(c.scenario) // Corners has tried it
		c.corners = append(c.corners, corner{own, in, new(sync.Map)})
	}
	c.warnings = append(c.scenario.Warnings(), warnings...)
	return c, err
}

// with sets aside the settings that the files do not take, and applies the rest.
func (f files) with(settings []string) *circuit {
	var aside []refusal
	for settings = slices.Clone(settings); len(settings) > 0; {
		c, err := f.build(settings)
		if err == nil {
			c.aside = aside
			return c
		}
		i, err := f.culprit(settings, err)
		aside = append(aside, refusal{settings[i], err})
		settings = slices.Delete(settings, i, i+1)
	}
	return &circuit{scenario: f.scenario, corners: f.alone.corners, warnings: f.alone.warnings, aside: aside, seed: f.seed}
}

// implied returns the settings that the user's need beneath them: events at the far end go with the network.
func implied(base *scenarios.Scenario, settings []string) []string {
	if slices.Contains(settings, "network=false") && slices.ContainsFunc(base.Keys(), func(k scenarios.Key) bool {
		return strings.HasPrefix(k.Name, "event.") && strings.Contains(strings.ToLower(k.Value), "far.")
	}) {
		return []string{"event=[]"}
	}
	return nil
}

// culprit finds the setting that an error blames, or else the first after the longest run that is good.
func (f files) culprit(settings []string, err error) (int, error) {
	if e, ok := errors.AsType[*scenarios.KeyError](err); ok && e.File == "" {
		for i, setting := range slices.Backward(settings) {
			if isOf(e.Key)(setting) {
				return i, e.Err
			}
		}
	}
	for i := len(settings) - 1; i > 0; i-- {
		_, earlier := f.build(settings[:i])
		if earlier == nil {
			return i, err
		}
		err = earlier
	}
	return 0, err
}

// refused returns the refusal of a key's setting, or nil.
func (c *circuit) refused(key string) *refusal {
	if i := slices.IndexFunc(c.aside, func(r refusal) bool { return isOf(key)(r.setting) }); i >= 0 {
		return &c.aside[i]
	}
	return nil
}
