package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tipring/tipring/measure"
)

// Corner is the tests in one corner.
type Corner struct {
	Name  string           `json:"name"`
	Pass  bool             `json:"pass"`
	Tests []measure.Result `json:"tests"`
}

// Find returns a test's result in the corner, or nil.
func (c Corner) Find(id string) *measure.Result {
	if i := indexOf(c.Tests, id); i >= 0 {
		return &c.Tests[i]
	}
	return nil
}

func indexOf(results []measure.Result, id string) int {
	return slices.IndexFunc(results, func(r measure.Result) bool { return r.ID == id })
}

func (s *Suite) addInCorner(r measure.Result) {
	n := slices.IndexFunc(s.Corners, func(c Corner) bool { return c.Name == r.Corner })
	if n < 0 {
		n, s.Corners = len(s.Corners), append(s.Corners, Corner{Name: r.Corner, Pass: true})
	}
	c := &s.Corners[n]
	c.Tests, c.Pass = append(c.Tests, r), c.Pass && r.Pass
	if i := indexOf(s.Tests, r.ID); i < 0 {
		s.Tests = append(s.Tests, r)
	} else if r.WorseThan(s.Tests[i]) {
		s.Tests[i] = r
	}
}

// mostColumns of corners fit a table. Past that, it names only the worst.
const mostColumns = 8

// cornerLabels returns a heading for each corner: its name, the end of its key, or else its number.
func cornerLabels(names []string) (labels []string) {
	const widest = 18
	for i, name := range names {
		if key, value, isSetting := strings.Cut(name, "="); isSetting && !strings.Contains(name, ", ") {
			name = key[strings.LastIndexByte(key, '.')+1:] + "=" + value
		}
		if len(name) > widest {
			name = fmt.Sprint("#", i+1)
		}
		labels = append(labels, name)
	}
	return labels
}

// cornerNote gives a corner's whole name, and what is to be said of it.
func cornerNote(label, name, verdict string) string {
	if label[0] != '#' {
		label = "Corner"
	}
	return OneLine(label + " " + name + " " + verdict)
}

func (s *Suite) cornerNames() (names []string) {
	for _, c := range s.Corners {
		names = append(names, c.Name)
	}
	return names
}

func (s *Suite) cornerHeadings() []string {
	if len(s.Corners) > mostColumns {
		return []string{"Corner"}
	}
	return cornerLabels(s.cornerNames())
}

// cornerCells gives a test's margin in each corner, or its reading if it has no limit.
func (s *Suite) cornerCells(worst measure.Result) (cells []string) {
	if len(s.Corners) > mostColumns {
		return []string{worst.Corner}
	}
	for _, c := range s.Corners {
		switch r := c.Find(worst.ID); {
		case r == nil || r.NotShown != "":
			cells = append(cells, "-")
		case r.Margin == nil:
			cells = append(cells, "("+valueText(r.Worst(), "")+")")
		default:
			cells = append(cells, number(*r.Margin))
		}
	}
	return cells
}

func (s *Suite) cornerNotes() (notes []string) {
	if len(s.Corners) == 0 {
		return nil
	}
	if len(s.Corners) > mostColumns {
		return []string{"Each row is its worst corner; --json and --csv have them all"}
	}
	notes = []string{"Each row is its worst corner. Each corner shows its margin, or in brackets a reading with no limit"}
	for i, label := range s.cornerHeadings() {
		c, verdict := s.Corners[i], "passes"
		if !c.Pass {
			verdict = "FAILS"
		}
		notes = append(notes, cornerNote(label, c.Name, verdict))
	}
	return notes
}

// inCorners ends a verdict.
func (s *Suite) inCorners() string {
	failing := len(slices.DeleteFunc(slices.Clone(s.Corners), func(c Corner) bool { return c.Pass }))
	switch {
	case len(s.Corners) == 0:
		return ""
	case failing == 0:
		failing = len(s.Corners)
	}
	return fmt.Sprintf(", in %d of %d corners", failing, len(s.Corners))
}

func inCorner(r measure.Result) string {
	if r.Corner == "" {
		return ""
	}
	return " in the corner " + OneLine(r.Corner)
}
