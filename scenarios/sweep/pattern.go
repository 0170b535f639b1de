package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/internal/computed"
)

// expand parses each KEY=SPREAD into a variation for every key that it names. A
// key that several name goes to the one that names the fewest, so that R*=1% and
// Rb1=0.1% can stand together. A tie leaves it twice. No key leaves a group that is drawn
// together, so that an array can have a tolerance, and a mismatch on top of that.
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
		all = append(all, slices.DeleteFunc(group, func(v variation) bool { return fewest[v.key] < n && v.group == "" })...)
	}
	return all, nil
}

// matches returns v for each of its keys. A pattern's percentage passes over
// values of 0, such as the links and unfitted parts of a schematic.
func (v variation) matches(s *scenarios.Scenario) (all []variation, err error) {
	if strings.Contains(v.key, ",") {
		for _, v.key = range split(v.key) {
			v.part = partKey.MatchString(v.key)
			some, err := v.matches(s)
			if all = append(all, some...); err != nil {
				return nil, err
			}
		}
		return all, nil
	}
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

// warnOfCores notices windings that do not share a draw. Their turns ratio then changes, which no core's tolerance does.
func (s *Sweep) warnOfCores() {
	circuit, ok := s.base.Near().Port.Schematic.Circuit.(*netlist.Circuit)
	if !ok {
		return
	}
	for _, core := range circuit.Cores() {
		draws := map[string]int{}
		for _, v := range s.variations {
			if name, _ := computed.Part(v.key); slices.Contains(core, name) {
				draws[cmp.Or(v.group, v.key)]++
			}
		}
		if slices.ContainsFunc(slices.Collect(maps.Values(draws)), func(windings int) bool { return windings < len(core) }) {
			s.warnings = append(s.warnings, fmt.Sprintf(`%s are windings of one core, and drawing them apart changes its turns ratio; write --vary "port.part.%s=together:20%%"`,
				strings.Join(core, ", "), strings.Join(core, ",port.part.")))
		}
	}
}
