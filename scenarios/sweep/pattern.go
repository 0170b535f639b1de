package sweep

import (
	"errors"
	"slices"
	"strings"

	"github.com/tipring/tipring/scenarios"
)

// expand parses each KEY=SPREAD into a variation for every key that it names. A
// key that several name goes to the one that names the fewest, so that R*=1% and
// Rb1=0.1% can stand together. A tie leaves it twice.
func expand(texts []string, s *scenarios.Scenario) ([]variation, error) {
	groups, fewest := make([][]variation, len(texts)), map[string]int{}
	for i, text := range texts {
		v, err := parseVariation(text)
		if err == nil {
			groups[i], err = v.matches(s)
		}
		if err != nil {
			return nil, varyError(text, err)
		}
		for _, match := range groups[i] {
			if n, seen := fewest[match.key]; !seen || len(groups[i]) < n {
				fewest[match.key] = len(groups[i])
			}
		}
	}
	var all []variation
	for _, group := range groups {
		n := len(group)
		all = append(all, slices.DeleteFunc(group, func(v variation) bool { return fewest[v.key] < n })...)
	}
	return all, nil
}

// matches returns v for each of its keys. A pattern's percentage passes over
// values of 0, such as the links and unfitted parts of a schematic.
func (v variation) matches(s *scenarios.Scenario) (all []variation, err error) {
	isPattern := strings.ContainsAny(v.key, "*?")
	if !isPattern && !v.part {
		return []variation{v}, nil
	}
	names, err := s.Match(v.key)
	if err != nil {
		return nil, err
	}
	for _, v.key = range names {
		q, err := s.Quantity(v.key)
		if err != nil {
			return nil, err
		}
		if v.param = q.Param; !isPattern || !v.relative || v.isAbsolute() || q.Number == nil || *q.Number != 0 {
			all = append(all, v)
		}
	}
	if len(all) == 0 {
		return nil, errors.New("all that it matches are 0, and a percentage of 0 varies nothing; give a range")
	}
	return all, nil
}
