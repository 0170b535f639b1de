package sweep

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/tipring/tipring/internal/infile"
)

// Merge adds up the results files of a sweep's shards. Its error names every
// file that is foreign, repeated or unfinished, and every shard that is missing.
//
// Shards from different builds are checked as [Sweep.Resume] checks them. Where
// the files that the sweep read are not at hand, [Tally.Warnings] says so.
func Merge(paths []string) (*Tally, error) {
	reference, mixed, err := commonest(paths)
	if err != nil {
		return nil, err
	}
	var judge *Sweep
	var warnings []string
	if mixed {
		if judge, err = rebuild(reference); err != nil {
			warnings = []string{fmt.Sprintf("the shards are from different builds, whose results may differ, and cannot be checked here (%v); merge where the sweep ran", err)}
		} else {
			reference.Tests, reference.Inputs, reference.Corners = judge.header.Tests, judge.header.Inputs, judge.header.Corners
		}
	}
	tally, holders := NewTally(reference), map[int]string{}
	tally.warnings = warnings
	var problems []string
	for _, path := range paths {
		err := read(path, func(l *lines, h Header) error {
			holder, repeated := holders[h.Shard.Index]
			if judge != nil {
				if err := judge.vouchFor(path, h); err != nil {
					return err
				}
			}
			switch {
			case judge == nil && h.ID != reference.ID && h.Build != reference.Build:
				return fmt.Errorf("%s is from %s, and may be foreign (%s): merge where the sweep ran, to have it checked", path, h.builtBy(), h.differsFrom(reference))
			case judge == nil && h.ID != reference.ID || len(h.Tests) != len(reference.Tests) || len(h.Inputs) != len(reference.Inputs) || len(h.Corners) != len(reference.Corners) || h.Trials != reference.Trials:
				return fmt.Errorf("%s is foreign, from another sweep (%s): leave it out", path, h.differsFrom(reference))
			case h.Shard.Count != reference.Shard.Count:
				return fmt.Errorf("%s is foreign, shard %v among shards of %d: leave it out", path, h.Shard, reference.Shard.Count)
			case repeated:
				return fmt.Errorf("shard %v is repeated, in %s and %s: leave one out", h.Shard, holder, path)
			}
			holders[h.Shard.Index] = path
			added, err := l.addTo(tally, h)
			if wanted := h.Shard.Of(h.Trials); err == nil && added < wanted {
				return fmt.Errorf("%s is missing %d of the %d trials of shard %v: run it again to finish", path, wanted-added, wanted, h.Shard)
			}
			return err
		})
		if err != nil {
			problems = append(problems, err.Error())
		}
	}
	if missing := missingShards(holders, reference.Shard.Count); missing != "" {
		problems = append(problems, missing)
	}
	if len(problems) > 0 {
		return nil, errors.New(strings.Join(problems, "; "))
	}
	return tally, nil
}

// rebuild makes the sweep that a header describes, from the files that it names.
func rebuild(h Header) (*Sweep, error) {
	for _, path := range []string{h.Scenario, h.Loops, h.Limits} {
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
			return nil, fmt.Errorf("%s cannot be read again", path)
		}
	}
	s, err := New(Spec{
		Scenario: h.Scenario, Settings: h.Settings, Vary: h.Vary, Loops: h.Loops, Only: h.Only, Limits: h.Limits, Seed: h.Seed, Trials: h.Trials,
		Corners: h.cornerSpec(),
	})
	if err != nil {
		return nil, err
	}
	if difference := s.difference(h); difference != "" {
		return nil, errors.New(difference)
	}
	return s, nil
}

// vouchFor returns an error unless a file holds what this build would write.
func (s *Sweep) vouchFor(path string, h Header) error {
	if difference := s.difference(h); difference != "" {
		return fmt.Errorf("%s is foreign, from another sweep (%s): leave it out", path, difference)
	}
	return read(path, func(l *lines, _ Header) error {
		evidence, err := s.staleness(l, h)
		if evidence != "" {
			return fmt.Errorf("%s, from %s, is stale (%s): run shard %v again with this build", path, h.builtBy(), evidence, h.Shard)
		}
		return err
	})
}

func read(path string, use func(*lines, Header) error) error {
	file, err := infile.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	l := newLines(file, path)
	l.keepsUnended = true
	h, err := l.header()
	if err != nil {
		return err
	}
	return use(l, h)
}

// commonest returns a header of the sweep that most of the files belong to,
// and whether they come from more than one build.
func commonest(paths []string) (best Header, mixed bool, err error) {
	votes, most, builds := map[string]int{}, 0, map[string]bool{}
	for _, path := range paths {
		err = read(path, func(_ *lines, h Header) error {
			builds[h.Build] = true
			key := fmt.Sprint(h.ID, h.Shard.Count)
			if votes[key]++; votes[key] > most {
				best, most = h, votes[key]
			}
			return nil
		})
	}
	if most > 0 {
		return best, len(builds) > 1, nil
	}
	if err == nil {
		err = errors.New("name the files that tipring sweep --out wrote")
	}
	return best, false, err
}

func missingShards(holders map[int]string, count int) string {
	const mostNamed = 20
	var names []string
	for i := 0; i < count && len(names) < mostNamed; i++ {
		if _, ok := holders[i]; !ok {
			names = append(names, Shard{i, count}.String())
		}
	}
	if len(names) == 0 {
		return ""
	}
	if more := count - len(holders) - len(names); more > 0 {
		names = append(names, fmt.Sprintf("%d more", more))
	}
	return "missing shards " + strings.Join(names, ", ") + ": run them, and name their files too"
}
