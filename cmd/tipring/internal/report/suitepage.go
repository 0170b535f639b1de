package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tipring/tipring/measure"
)

// Page returns the verdict, the curves that fail, the table of all tests, and
// then the other curves by Recommendation.
func (s *Suite) Page() Page {
	page := Page{Title: "tipring test of " + s.Scenario, Verdict: s.pageVerdict(), Failed: !s.Pass}
	page.Sections = slices.DeleteFunc([]Section{
		{Heading: "Warnings", Notes: s.Warnings}, {Heading: "Oscillation", Notes: s.oscillationNotes()}, {Heading: "What was measured", Notes: s.subjectNotes()},
	}, func(s Section) bool { return len(s.Notes) == 0 })
	failures, table := Section{Heading: "Curves that miss a limit"}, s.table()
	var curves []Section
	var undrawn []string
	for _, r := range s.Tests {
		old := s.Earlier.find(r.ID)
		switch {
		case !isCurve(r):
		case r.Margin == nil && allAtFloor(r) && (old == nil || allAtFloor(*old)):
			undrawn = append(undrawn, r.ID)
		case !r.Pass:
			failures.Charts = append(failures.Charts, maskChart(r, old))
		default:
			i := slices.IndexFunc(curves, func(s Section) bool { return s.Heading == family(r) })
			if i < 0 {
				i, curves = len(curves), append(curves, Section{Heading: family(r)})
			}
			curves[i].Charts = append(curves[i].Charts, maskChart(r, old))
		}
	}
	if len(undrawn) > 0 {
		table.Notes = append(table.Notes, "Not drawn, having no limit and no reading above the noise floor: "+strings.Join(undrawn, ", "))
	}
	if len(failures.Charts) > 0 {
		page.Sections = append(page.Sections, failures)
	}
	page.Sections = slices.Concat(page.Sections, []Section{table}, s.swingSection(), curves)
	return page
}

// pageVerdict adds how many of the limits that decide the verdict are not the Recommendations'.
func (s *Suite) pageVerdict() string {
	var counts []string
	for _, kind := range []struct {
		grade measure.Grade
		name  string
	}{{measure.Unconfirmed, "unconfirmed"}, {measure.Choice, "by choice"}, {measure.User, "your own"}} {
		if n := s.count(func(r measure.Result) bool { return r.Grade == kind.grade && r.Pass == s.Pass }); n > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", n, kind.name))
		}
	}
	if len(counts) == 0 {
		return s.Verdict()
	}
	return s.Verdict() + " (" + strings.Join(counts, ", ") + ")"
}

func (s *Suite) table() Section {
	t := Section{Heading: "Tests", Table: [][]string{append(s.headings(), "Grade", "Verdict")}, Failed: map[int]bool{}, Notes: s.footnotes()}
	var grades []measure.Grade
	var beside []string
	for i, r := range s.Tests {
		t.Table, t.Failed[i] = append(t.Table, append(s.cells(r), string(r.Grade), verdictWord(r))), !r.Pass
		if grades = append(grades, r.Grade); remarks(r) != "" {
			beside = append(beside, r.ID+": "+remarks(r))
		}
	}
	t.Notes = slices.Concat(t.Notes, gradeKey(grades), beside)
	return t
}

// gradeKey explains those of the grades that have no footnote of their own.
func gradeKey(grades []measure.Grade) []string {
	var parts []string
	for _, key := range [][2]string{
		{string(measure.Text), "is stated in the Recommendation's text"},
		{string(measure.Derived), "is computed from the text and a secondary number"},
		{string(measure.Secondary), "is from a data sheet or a related standard"},
	} {
		if slices.Contains(grades, measure.Grade(key[0])) {
			parts = append(parts, "“"+key[0]+"” "+key[1])
		}
	}
	if len(parts) == 0 {
		return nil
	}
	return []string{"A limit graded " + strings.Join(parts, "; ")}
}

// family is the heading of a test's curve, such as Q.552 for q552.tbrl.
func family(r measure.Result) string {
	name, _, _ := strings.Cut(r.ID, ".")
	if name == "call" {
		return "The call"
	}
	return strings.ToUpper(name[:1]) + "." + name[1:]
}

func allAtFloor(r measure.Result) bool {
	return !slices.ContainsFunc(r.Points, func(p measure.Point) bool { return !p.AtFloor })
}
