// Package limits reads, checks and prints a file of an operator's own masks.
package limits

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/tipring/tipring/internal/suggest"
	"github.com/tipring/tipring/internal/textfile"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// Set is an operator's own masks, by test ID, to lay over the built-in ones.
// It is immutable and safe to share. The zero value changes nothing.
type Set struct {
	masks    []ownMask
	warnings []string
}

type ownMask struct {
	test    measure.Test // with its built-in mask
	written maskKeys
}

// table is a table as it was written. Its ID may stand for both directions of a test.
type table struct {
	id      string
	at      keys.Place
	written maskKeys
}

const startLimits = "tipring test --print-limits prints a file to start from"

// Load reads a file of masks for some of a scenario's tests, which are
// all that it has. others returns those of other scenarios.
func Load(path string, tests []measure.Test, others func() []measure.Test) (*Set, error) {
	tables, err := read(path)
	if err != nil {
		return nil, err
	}
	l := &Set{}
	for _, t := range tables {
		if slices.ContainsFunc(tests, t.names) {
			continue
		}
		// One file may serve ports, calls and terminals, but a misspelt ID limits nothing.
		if known := slices.Concat(tests, others()); !slices.ContainsFunc(known, t.names) {
			var ids []string
			for _, test := range known {
				ids = append(ids, test.ID)
			}
			return nil, t.at.Errorf(t.id, "unknown test; %s%s", suggest.Ask(suggest.Holding(t.id, ids)), startLimits)
		}
		l.warnings = append(l.warnings, t.at.Errorf(t.id, "this scenario has no such test, so the mask is not used").Error())
	}
	for _, test := range tests {
		if err := l.add(test, tables); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// isScenarioKey tells a scenario, given in place of limits, from the tests of a schematic.
func isScenarioKey(key []string) bool {
	if key[0] == "port" {
		return !slices.Contains([]string{"overload", "supply-rejection", "loop-current"}, testID(key[1:2]))
	}
	return slices.Contains([]string{"loop", "network", "test"}, key[0])
}

func read(path string) ([]table, error) {
	text, err := textfile.Read(path, keys.MaxBytes)
	if err != nil {
		return nil, err
	}
	entries, err := keys.ParseTOML(text, keys.Place{File: path, Line: 1})
	if err != nil {
		return nil, err
	}
	if err := keys.TakeVersion(&entries, "a format of limits"); err != nil {
		return nil, err
	}
	var tables []table
	index := map[string]int{}
	for n, e := range entries {
		if e.IsTable {
			if n+1 == len(entries) || !strings.HasPrefix(entries[n+1].Name(), e.Name()+".") {
				return nil, e.At.Errorf(testID(e.Key), `the table is empty; give it a min or a max, which may be "none"`)
			}
			continue
		}
		last := len(e.Key) - 1
		if last == 0 || isScenarioKey(e.Key) {
			return nil, e.At.Errorf(e.Name(), "not under a test's heading, such as [q552.tbrl]; %s", startLimits)
		}
		id := testID(e.Key[:last])
		if _, begun := index[id]; !begun {
			index[id], tables = len(tables), append(tables, table{id: id, at: e.At})
			if n > 0 && entries[n-1].IsTable {
				tables[index[id]].at = entries[n-1].At
			}
		}
		f, err := keys.Find(reflect.ValueOf(&tables[index[id]].written).Elem(), e.Key[last:])
		if err == nil {
			err = f.Assign(e)
		}
		if err != nil {
			return nil, e.At.Errorf(id+"."+e.Key[last], "%w", err)
		}
	}
	if len(tables) == 0 {
		return nil, fmt.Errorf("%s: the file holds no mask; %s", path, startLimits)
	}
	return tables, nil
}

// testID undoes what normalKey does to a hyphen.
func testID(key []string) string { return strings.ReplaceAll(strings.Join(key, "."), "_", "-") }

func (t table) names(test measure.Test) bool {
	return test.ID == t.id || test.ID == t.id+".in" || test.ID == t.id+".out"
}

// add takes a test's keys from the tables that name it: first from that for
// both directions, then from its own.
func (l *Set) add(test measure.Test, tables []table) error {
	named := slices.DeleteFunc(slices.Clone(tables), func(t table) bool { return !t.names(test) })
	if len(named) == 0 {
		return nil
	}
	slices.SortFunc(named, func(a, b table) int { return len(a.id) - len(b.id) })
	m := ownMask{test: test}
	for _, t := range named {
		m.written.XScale = cmp.Or(t.written.XScale, m.written.XScale)
		if t.written.Min.set {
			m.written.Min = t.written.Min
		}
		if t.written.Max.set {
			m.written.Max = t.written.Max
		}
	}
	if err := m.validate(); err != nil {
		return named[len(named)-1].at.Errorf(test.ID, "%w", err)
	}
	l.masks = append(l.masks, m)
	return nil
}

// Warnings returns a line for each mask that the scenario has no test for.
func (l *Set) Warnings() []string { return slices.Clone(l.warnings) }

// Apply returns the tests with the masks laid over their own. A mask that this
// changes has the grade [measure.User].
func (l *Set) Apply(tests []measure.Test) []measure.Test {
	tests = slices.Clone(tests)
	for i, test := range tests {
		if m, ok := l.mask(test.ID); ok {
			tests[i].Mask = m.written.over(test.Mask)
		}
	}
	return tests
}

func (l *Set) mask(id string) (*ownMask, bool) {
	i := slices.IndexFunc(l.masks, func(m ownMask) bool { return m.test.ID == id })
	if i < 0 {
		return nil, false
	}
	return &l.masks[i], true
}
