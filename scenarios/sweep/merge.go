package sweep

import (
	"errors"
	"fmt"
	"os"
	"strings"
)

// Merge adds up the results files of a sweep's shards. Its error names every
// file that is foreign, repeated or unfinished, and every shard that is missing.
func Merge(paths []string) (*Tally, error) {
	reference, err := commonest(paths)
	if err != nil {
		return nil, err
	}
	tally, holders := NewTally(reference), map[int]string{}
	var problems []string
	for _, path := range paths {
		err := read(path, func(l *lines, h Header) error {
			holder, repeated := holders[h.Shard.Index]
			switch {
			case h.ID != reference.ID || len(h.Tests) != len(reference.Tests) || len(h.Inputs) != len(reference.Inputs) || h.Trials != reference.Trials:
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

func read(path string, use func(*lines, Header) error) error {
	file, err := os.Open(path)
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

// commonest returns a header of the sweep that most of the files belong to.
func commonest(paths []string) (best Header, err error) {
	votes, most := map[string]int{}, 0
	for _, path := range paths {
		err = read(path, func(_ *lines, h Header) error {
			key := fmt.Sprint(h.ID, h.Shard.Count)
			if votes[key]++; votes[key] > most {
				best, most = h, votes[key]
			}
			return nil
		})
	}
	if most > 0 {
		return best, nil
	}
	if err == nil {
		err = errors.New("name the files that tipring sweep --out wrote")
	}
	return best, err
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
