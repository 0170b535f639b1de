package report

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/internal/textfile"
	"github.com/tipring/tipring/measure"
)

// Earlier is a run of the test command to compare with.
type Earlier struct {
	path  string // empty for a state that was pinned
	suite Suite
}

// Pinned returns a state of the workbench to compare with.
func Pinned(suite Suite) *Earlier { return &Earlier{suite: suite} }

// legend names its curves.
func (e *Earlier) legend() string {
	if e != nil && e.path == "" {
		return "Pinned"
	}
	return "Earlier"
}

// ReadEarlier reads what test --json printed. It must hold one of the tests.
func ReadEarlier(path string, tests []measure.Test) (*Earlier, error) {
	const maxBytes, version = 16 << 20, 1
	text, err := textfile.Read(path, maxBytes)
	if err != nil {
		return nil, err
	}
	e := &Earlier{path: path}
	err = json.Unmarshal([]byte(text), &e.suite)
	switch {
	case e.suite.Version > version:
		return nil, fmt.Errorf("%s: it has format version %d; upgrade tipring to read it", path, e.suite.Version)
	case err != nil || e.suite.Version != version || len(e.suite.Tests) == 0 || slices.ContainsFunc(e.suite.Tests, unsound):
		return nil, fmt.Errorf("%s: not the whole result of a test run; make one with tipring test --json > FILE", path)
	case !slices.ContainsFunc(tests, func(t measure.Test) bool { return e.find(t.ID) != nil }):
		return nil, fmt.Errorf("%s: that run has none of these tests; name another, or change --only", path)
	}
	return e, nil
}

// unsound is true of what no test could have given, such as a sweep's row.
func unsound(r measure.Result) bool {
	const largest = 1e15
	return r.ID == "" || len(r.Points) == 0 && r.NotShown == "" || slices.ContainsFunc(r.Points, func(p measure.Point) bool {
		return math.Abs(p.X) > largest || math.Abs(p.Value) > largest
	})
}

// find returns a test's earlier result, or nil. There may be no earlier run.
func (e *Earlier) find(id string) *measure.Result {
	if e == nil {
		return nil
	}
	if i := slices.IndexFunc(e.suite.Tests, func(r measure.Result) bool { return r.ID == id }); i >= 0 {
		return &e.suite.Tests[i]
	}
	return nil
}

// change says how much margin a test has gained.
func (e *Earlier) change(r measure.Result) string {
	old := e.find(r.ID)
	switch {
	case old == nil:
		return "new"
	case old.Margin == nil || r.Margin == nil:
		return "-"
	}
	text := fmt.Sprintf("%+.2f", *r.Margin-*old.Margin)
	if text[1:] == "0.00" {
		text = text[1:]
	}
	if old.Worst().AtFloor || r.Worst().AtFloor {
		text += " ~"
	}
	if old.Pass != r.Pass {
		text += " (was " + verdictWord(*old) + ")"
	}
	return text
}

func (e *Earlier) footnotes(results []measure.Result) []string {
	notes := []string{fmt.Sprintf("Change is the margin gained since %q (%q, seed %d)", e.path, e.suite.Scenario, e.suite.Seed)}
	if e.path == "" {
		notes[0] = "Change is the margin gained since the pinned state"
	}
	var moved []string
	for _, r := range results {
		if old := e.find(r.ID); old != nil && slices.ContainsFunc(old.Points, func(p measure.Point) bool {
			low, high := r.Mask.At(p.X)
			return limitText(p) != limitText(measure.Point{Min: low, Max: high})
		}) {
			moved = append(moved, r.ID)
		}
	}
	if len(moved) > 0 {
		notes = append(notes, "That run had other limits for "+strings.Join(moved, ", "))
	}
	return notes
}
