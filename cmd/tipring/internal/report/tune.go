package report

import (
	"fmt"
	"io"
	"slices"

	"github.com/tipring/tipring/scenarios/tune"
)

// Tuning is the outcome of the tune command, and its JSON document.
type Tuning struct {
	Version  int    `json:"version"`
	Scenario string `json:"scenario"`
	Seed     uint64 `json:"seed"`
	Raised   string `json:"raised,omitempty"`
	tune.Result
	Loops   []string `json:"loops"`
	Command string   `json:"command"` // that tests the answer
}

// Page returns the values and the margins, before and after.
func (t Tuning) Page() Page {
	values := Section{Heading: "Values", Table: [][]string{{"Key", "Before", "After"}}, Command: t.Command}
	for _, c := range t.Values {
		if values.Table = append(values.Table, []string{c.Key, c.Before, c.After}); c.AtEnd {
			values.Notes = append(values.Notes, c.Key+" is at an end of its range; a wider one may do better.")
		}
	}
	return Page{Title: "Tuning of " + t.Scenario, Verdict: t.verdict(), Failed: !t.Pass, Findings: t.findings(), Sections: []Section{values, t.margins()}}
}

// WriteText prints the page, and the command that tests the answer.
func (t Tuning) WriteText(w io.Writer) error {
	err := t.Page().WriteText(w)
	if err == nil {
		_, err = fmt.Fprintf(w, "\nTo test it:\n  %s\n", OneLine(t.Command))
	}
	return err
}

func (t Tuning) margins() Section {
	s := Section{Heading: "Margins, measured on samples", Table: [][]string{{"Test", "Before", "After", "Verdict"}}, Failed: map[int]bool{}}
	if len(t.Loops) > 1 {
		s.Table[0] = append(s.Table[0], "Worst loop")
	}
	for i, test := range t.Tests {
		cell := func(margin *float64) string {
			if margin == nil {
				return "-"
			}
			return number(*margin) + " " + marginUnit(test.Unit)
		}
		row := []string{test.ID, cell(test.Before), cell(test.After), "pass"}
		if s.Failed[i] = misses(test); s.Failed[i] {
			row[3] = "FAIL"
		}
		if len(t.Loops) > 1 && test.Loop != nil {
			row = append(row, t.Loops[*test.Loop])
		} else if len(t.Loops) > 1 {
			row = append(row, "-")
		}
		s.Table = append(s.Table, row)
	}
	return s
}

func misses(test tune.Test) bool { return test.After == nil || *test.After < 0 }

func (t Tuning) verdict() string {
	if t.Margin == nil {
		return "FAIL: no values were found that stop the oscillation: " + t.Oscillation
	}
	test := t.Tests[slices.IndexFunc(t.Tests, func(test tune.Test) bool { return test.After != nil && *test.After == *t.Margin })]
	margin := fmt.Sprintf("the least margin is %s %s, in %s", number(*t.Margin), marginUnit(test.Unit), test.ID)
	if t.Raised != "" {
		margin = fmt.Sprintf("%s has a margin of %s %s", test.ID, number(*t.Margin), marginUnit(test.Unit))
	}
	if !t.Pass {
		return "FAIL: no values were found that pass; at the best, " + margin
	}
	return "PASS: with the new values, " + margin
}
