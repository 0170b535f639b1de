package scenarios

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/tipring/tipring/internal/suggest"
	"github.com/tipring/tipring/internal/textfile"
	"github.com/tipring/tipring/measure"
)

// Limits is an operator's own masks, by test ID, to lay over the built-in ones.
// It is immutable and safe to share. The zero value changes nothing.
type Limits struct {
	masks    []ownMask
	warnings []string
}

type ownMask struct {
	test measure.Test // with its built-in mask
	keys maskKeys
}

// limitsTable is a table as it was written. Its ID may stand for both directions of a test.
type limitsTable struct {
	id   string
	at   place
	keys maskKeys
}

const startLimits = "tipring test --print-limits prints a file to start from"

// LoadLimits reads a file of masks for some of a scenario's tests, which are
// all that [Scenario.Tests] returns. Its errors name the file, the line and the key.
func LoadLimits(path string, tests []measure.Test) (*Limits, error) {
	tables, err := readLimits(path)
	if err != nil {
		return nil, err
	}
	l := &Limits{}
	for _, table := range tables {
		if slices.ContainsFunc(tests, table.names) {
			continue
		}
		// One file may serve ports, calls and terminals, but a misspelt ID limits nothing.
		if known := slices.Concat(tests, builtinTests()); !slices.ContainsFunc(known, table.names) {
			return nil, table.at.errorf(table.id, "unknown test; did you mean %s? %s", nearestTest(table.id, known), startLimits)
		}
		l.warnings = append(l.warnings, table.at.errorf(table.id, "this scenario has no such test, so the mask is not used").Error())
	}
	for _, test := range tests {
		if err := l.add(test, tables); err != nil {
			return nil, err
		}
	}
	return l, nil
}

func readLimits(path string) ([]limitsTable, error) {
	text, err := textfile.Read(path, maxBytes)
	if err != nil {
		return nil, err
	}
	entries, err := parseTOML(text, place{file: path, line: 1})
	if err != nil {
		return nil, err
	}
	if err := takeVersion(&entries, "a format of limits"); err != nil {
		return nil, err
	}
	var tables []limitsTable
	index := map[string]int{}
	for n, e := range entries {
		if e.isTable {
			if n+1 == len(entries) || !strings.HasPrefix(entries[n+1].name(), e.name()+".") {
				return nil, e.at.errorf(testID(e.key), `the table is empty; give it a min or a max, which may be "none"`)
			}
			continue
		}
		last := len(e.key) - 1
		if last == 0 || slices.Contains([]string{"port", "loop", "network", "test"}, e.key[0]) {
			return nil, e.at.errorf(e.name(), "not under a test's heading, such as [q552.tbrl]; %s", startLimits)
		}
		id := testID(e.key[:last])
		if _, begun := index[id]; !begun {
			index[id], tables = len(tables), append(tables, limitsTable{id: id, at: e.at})
			if n > 0 && entries[n-1].isTable {
				tables[index[id]].at = entries[n-1].at
			}
		}
		f, err := find(reflect.ValueOf(&tables[index[id]].keys).Elem(), e.key[last:])
		if err == nil {
			err = f.assign(e)
		}
		if err != nil {
			return nil, e.at.errorf(id+"."+e.key[last], "%w", err)
		}
	}
	if len(tables) == 0 {
		return nil, fmt.Errorf("%s: the file holds no mask; %s", path, startLimits)
	}
	return tables, nil
}

// testID undoes what normalKey does to a hyphen.
func testID(key []string) string { return strings.ReplaceAll(strings.Join(key, "."), "_", "-") }

func (t limitsTable) names(test measure.Test) bool {
	return test.ID == t.id || test.ID == t.id+".in" || test.ID == t.id+".out"
}

func builtinTests() (tests []measure.Test) {
	for _, name := range Builtins() {
		if s, err := Load(name); err == nil {
			tests = append(tests, s.Tests()...)
		}
	}
	return tests
}

func nearestTest(id string, tests []measure.Test) string {
	var ids []string
	for _, test := range tests {
		if strings.Contains(test.ID, id) {
			return test.ID
		}
		ids = append(ids, test.ID)
	}
	return suggest.Nearest(id, ids)
}

// add takes a test's keys from the tables that name it: first from that for
// both directions, then from its own.
func (l *Limits) add(test measure.Test, tables []limitsTable) error {
	named := slices.DeleteFunc(slices.Clone(tables), func(t limitsTable) bool { return !t.names(test) })
	if len(named) == 0 {
		return nil
	}
	slices.SortFunc(named, func(a, b limitsTable) int { return len(a.id) - len(b.id) })
	m := ownMask{test: test}
	for _, table := range named {
		m.keys.XScale = cmp.Or(table.keys.XScale, m.keys.XScale)
		if table.keys.Min.set {
			m.keys.Min = table.keys.Min
		}
		if table.keys.Max.set {
			m.keys.Max = table.keys.Max
		}
	}
	if err := m.validate(); err != nil {
		return named[len(named)-1].at.errorf(test.ID, "%w", err)
	}
	l.masks = append(l.masks, m)
	return nil
}

// Warnings returns a line for each mask that the scenario has no test for.
func (l *Limits) Warnings() []string { return slices.Clone(l.warnings) }

// Apply returns the tests with the masks laid over their own. A mask that this
// changes has the grade [measure.User].
func (l *Limits) Apply(tests []measure.Test) []measure.Test {
	tests = slices.Clone(tests)
	for i, test := range tests {
		if m, ok := l.mask(test.ID); ok {
			tests[i].Mask = m.keys.over(test.Mask)
		}
	}
	return tests
}

func (l *Limits) mask(id string) (*ownMask, bool) {
	i := slices.IndexFunc(l.masks, func(m ownMask) bool { return m.test.ID == id })
	if i < 0 {
		return nil, false
	}
	return &l.masks[i], true
}
