package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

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
	Command string   `json:"command"`           // that tests the answer
	Written string   `json:"written,omitempty"` // the file that holds it

	// WrittenCommand tests the written file, if that can stand for the scenario.
	WrittenCommand string `json:"-"`
	// CircuitOnly says that the file is a netlist, and the scenario was more.
	CircuitOnly bool `json:"-"`
}

// Page returns the values and the margins, before and after.
func (t Tuning) Page() Page {
	values := Section{Heading: "Values", Table: [][]string{{"Key", "Before", "After"}}, Command: t.Command}
	for _, c := range t.Values {
		if values.Table = append(values.Table, []string{c.Key, c.Before, c.After}); c.AtEnd {
			values.Notes = append(values.Notes, c.Key+" is at an end of its range; a wider one may do better.")
		}
	}
	return Page{Title: "Tuning of " + t.Scenario, Verdict: t.verdict(), Failed: !t.Pass, Findings: t.findings(), Sections: append([]Section{values, t.margins()}, t.yields()...)}
}

// WriteText prints the page, and the command that tests the answer.
func (t Tuning) WriteText(w io.Writer) error {
	if err := t.Page().WriteText(w); err != nil {
		return err
	}
	written, command := "", t.Command
	if t.Written != "" {
		written, command = "The values are written to "+t.Written+".", cmp.Or(t.WrittenCommand, command)
		if t.CircuitOnly {
			written += " It holds only the circuit: to keep the other keys of " + t.Scenario + ", name it there as port.schematic.file."
		}
		written = "\n" + Paragraph(written)
	}
	_, err := fmt.Fprintf(w, "%s\nTo test it:\n  %s\n", written, OneLine(command))
	return err
}

func (t Tuning) margins() Section {
	s := Section{Heading: "Margins, measured on samples", Table: [][]string{{"Test", "Before", "After"}}, Failed: map[int]bool{}}
	if t.Interrupted {
		s.Heading = "Margins: before, measured on samples; after, only computed"
	}
	var names []string
	for _, c := range t.Corners {
		names = append(names, c.Name)
	}
	labels := cornerLabels(names)
	if len(labels) > mostColumns {
		labels, s.Table[0] = nil, append(s.Table[0], "Worst corner")
	}
	for i, label := range labels {
		if s.Table[0] = append(s.Table[0], label); label[0] == '#' {
			s.Notes = append(s.Notes, label+" is "+names[i])
		}
	}
	if s.Table[0] = append(s.Table[0], "Verdict"); len(t.Loops) > 1 {
		s.Table[0] = append(s.Table[0], "Worst loop")
	}
	for i, test := range t.Tests {
		cell := func(margin *float64) string {
			if margin == nil {
				return "-"
			}
			return number(*margin) + " " + marginUnit(test.Unit)
		}
		row, verdict := []string{test.ID, cell(test.Before), cell(test.After)}, "pass"
		for _, c := range t.Corners[:len(labels)] {
			if margin, measured := c.Margins[test.ID]; measured {
				row = append(row, cell(&margin))
			} else {
				row = append(row, "-")
			}
		}
		if len(t.Corners) > mostColumns {
			row = append(row, test.Corner)
		}
		if s.Failed[i] = misses(test); t.Interrupted {
			verdict = "-"
		} else if s.Failed[i] {
			verdict = "FAIL"
		}
		if row = append(row, verdict); len(t.Loops) > 1 && test.Loop != nil {
			row = append(row, t.Loops[*test.Loop])
		} else if len(t.Loops) > 1 {
			row = append(row, "-")
		}
		if s.Table = append(s.Table, row); test.NotShown != "" {
			s.Notes = append(s.Notes, test.ID+" could not be made: "+test.NotShown)
		}
	}
	return s
}

// yields returns none if nothing was varied.
func (t Tuning) yields() []Section {
	if t.Yield == nil {
		return nil
	}
	cell := func(share *float64) string {
		if share == nil {
			return "-"
		}
		return yieldPercent(*share)
	}
	s := Section{Heading: fmt.Sprintf("Yield, in %d trials on samples", t.Trials), Table: [][]string{{"Test", "Before", "After"}}}
	for _, test := range t.Tests {
		s.Table = append(s.Table, []string{test.ID, cell(test.YieldBefore), cell(test.Yield)})
	}
	s.Table = append(s.Table, []string{"all together", cell(t.YieldBefore), cell(&t.Share)})
	return []Section{s}
}

func misses(test tune.Test) bool { return test.After == nil || *test.After < 0 }

func (t Tuning) verdict() string {
	unmade := slices.IndexFunc(t.Tests, func(test tune.Test) bool { return test.After == nil })
	switch {
	case t.Interrupted:
		return "INTERRUPTED: these are the best values so far. They have not been measured, and may not be of the series"
	case t.Oscillation != "":
		return "FAIL: no values were found that stop the oscillation: " + t.Oscillation
	case unmade >= 0:
		return "FAIL: with the best values that were found, " + t.Tests[unmade].ID + " could not be made"
	}
	test := t.Tests[slices.IndexFunc(t.Tests, func(test tune.Test) bool { return test.After != nil && *test.After == *t.Margin })]
	margin := fmt.Sprintf("the least margin is %s %s, in %s", number(*t.Margin), marginUnit(test.Unit), test.ID)
	if t.Raised != "" {
		margin = fmt.Sprintf("%s has a margin of %s %s", test.ID, number(*t.Margin), marginUnit(test.Unit))
	}
	if test.Corner != "" {
		margin += ", in the corner " + test.Corner
	}
	if t.Yield != nil {
		margin += fmt.Sprintf(". The yield is %s (95 %% interval %s), from %s", yieldPercent(t.Share), yieldInterval(*t.Yield), yieldPercent(*t.YieldBefore))
	}
	if !t.Pass {
		return "FAIL: no values were found that pass; at the best, " + margin
	}
	return "PASS: with the new values, " + margin
}

// BestSoFar is a line of progress.
func BestSoFar(p tune.Progress) string {
	values := strings.ReplaceAll(strings.Join(p.Set, ", "), "port.part.", "")
	return OneLine(fmt.Sprintf("%s; the best so far has %s %s in %s, computed: %s", p.Doing, number(p.Margin), marginUnit(p.Unit), p.Test, values))
}
