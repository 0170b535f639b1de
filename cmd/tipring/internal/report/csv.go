package report

import (
	"encoding/csv"
	"io"
	"regexp"
	"slices"
	"strconv"

	"github.com/tipring/tipring/measure"
)

// WriteCSV writes a row for every point, with its numbers in full.
func (s *Suite) WriteCSV(w io.Writer) error {
	rows := [][]string{{"scenario", "seed", "test", "clause", "x", "x_unit", "value", "unit", "min", "max", "margin", "pass", "at_floor", "limit_grade"}}
	results := s.Tests
	if len(s.Corners) > 0 {
		rows[0], results = append(rows[0], "corner"), slices.DeleteFunc(slices.Clone(results), func(r measure.Result) bool { return r.Corner != "" })
	}
	for _, c := range s.Corners {
		results = append(results, c.Tests...)
	}
	for _, r := range results {
		if r.NotShown != "" {
			rows = append(rows, []string{
				textCell(s.Scenario), strconv.FormatUint(s.Seed, 10), r.ID, r.Clause, "", r.XUnit, "", r.Unit, "", "", "", "not shown", "", string(r.Grade), textCell(r.Corner),
			}[:len(rows[0])])
		}
		for _, p := range r.Points {
			x, margin, pass, grade := "", "", "", measure.NoLimit
			if r.XUnit != "" {
				x = numberCell(&p.X)
			}
			if m := p.Margin(); finite(m) {
				margin, pass, grade = numberCell(&m), strconv.FormatBool(m >= 0), r.Grade
			}
			if p.Spoiled != "" {
				margin, pass = "", p.Spoiled
			}
			rows = append(rows, []string{
				textCell(s.Scenario), strconv.FormatUint(s.Seed, 10), r.ID, r.Clause, x, r.XUnit, numberCell(&p.Value), r.Unit,
				numberCell(p.Min), numberCell(p.Max), margin, pass, strconv.FormatBool(p.AtFloor), string(grade), textCell(r.Corner),
			}[:len(rows[0])])
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func numberCell(x *float64) string {
	if x == nil {
		return ""
	}
	return strconv.FormatFloat(*x, 'g', -1, 64)
}

// formulaStart is where a spreadsheet would start a formula. One that is set to
// split at semicolons starts a cell after each.
var formulaStart = regexp.MustCompile(`(^|;)([\s"]*[=+\-@＝＋－＠])`)

// textCell keeps a user's text from being run.
func textCell(text string) string { return formulaStart.ReplaceAllString(OneLine(text), "$1'$2") }
