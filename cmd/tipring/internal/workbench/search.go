package workbench

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios/tune"
)

// search is how far tuning has come.
type search struct {
	Text string `json:"text"` // empty if none is on
}

// tick frees a part for tuning, or fixes it.
func (s *session) tick(key string, free bool) {
	if s.now.ticked = slices.DeleteFunc(slices.Clone(s.now.ticked), isOf(key)); free && len(s.now.ticked) < mostSettings && len(key) < mostSettingBytes {
		s.now.ticked = append(s.now.ticked, key)
	}
}

// tune starts the tune command on the ticked parts. Its answer becomes the next step, unless the circuit changes first.
func (s *session) tune(seriesName string) error {
	c := s.now.present
	series, err := hybrid.ParseESeries(seriesName)
	spec := tune.Spec{Series: series, Seed: c.seed, Corners: s.options.Corners, Free: slices.DeleteFunc(slices.Clone(s.now.ticked), func(key string) bool {
		_, gone := c.scenario.Quantity(key)
		return gone != nil
	})}
	switch problems := s.now.problems(); {
	case err != nil:
		return err
	case len(problems) > 0:
		return errors.New("nothing is tuned while there is no verdict")
	case len(spec.Free) == 0:
		s.now.touched = firstPart(c)
		return errors.New("tick the parts that Tune may change")
	}
	s.endSearch()
	ctx, cancel := context.WithCancel(context.Background())
	s.cancelSearch, s.now.search = cancel, search{"Tuning " + partNames(spec.Free) + "…"}
	spec.Progress = func(p tune.Progress) {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		if ctx.Err() == nil {
			s.now.search = search{report.Searching(p)}
			s.wake()
		}
	}
	s.searching.Go(func() {
		result, err := tune.Run(ctx, c.scenario, spec)
		s.mutex.Lock()
		defer s.mutex.Unlock()
		if ctx.Err() != nil {
			return
		}
		if s.endSearch(); err == nil {
			err = s.propose(result)
		}
		s.conclude(err)
	})
	return nil
}

// endSearch reports whether one was on.
func (s *session) endSearch() bool {
	on := s.cancelSearch != nil
	if on {
		s.cancelSearch()
	}
	s.cancelSearch, s.now.search = nil, search{}
	return on
}

func (s *session) propose(r tune.Result) error {
	next := step{Proposed: true, Warnings: slices.DeleteFunc(r.Warnings, func(w string) bool { return slices.Contains(s.now.present.warnings, w) })}
	var moves, settings []string
	for _, c := range r.Values {
		if c.AtEnd {
			next.Warnings = append(next.Warnings, partName(c.Key)+" is at an end of its range; tuning again may do better.")
		}
		if c.Before != c.After {
			moves, settings = append(moves, fmt.Sprintf("%s %s → %s", partName(c.Key), c.Before, c.After)), append(settings, c.Key+"="+c.After)
		}
	}
	if s.gesture = ""; len(moves) == 0 {
		s.now.notice = "Tune found no better values for those parts."
		return nil
	}
	next.Key, next.Notes = keyOf(settings[0]), []string{"Tuned: " + strings.Join(moves, ", ") + "." + report.LeastMargins(r)}
	s.now.touched = next.Key
	return s.set(next, "", settings...)
}

func partName(key string) string { return strings.Replace(key, "port.part.", "", 1) }

func partNames(keys []string) string {
	return strings.ReplaceAll(strings.Join(keys, ", "), "port.part.", "")
}

func firstPart(c *circuit) string {
	keys, _ := c.scenario.Match("port.part.*")
	return append(keys, "")[0]
}
