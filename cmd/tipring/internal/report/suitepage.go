package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tipring/tipring/measure"
)

// Page returns the verdict, the tests that fail with their curves, the table of those that have
// a limit, and their curves by Recommendation. The rest are folded away.
func (s *Suite) Page() Page {
	page := Page{Title: "tipring test of " + s.Scenario, Verdict: s.pageVerdict(), Failed: !s.Pass, Findings: s.findings()}
	page.Warn(s.Warnings...)
	page.Vitals = s.Vitals().Summary
	judged := func(r measure.Result) bool { return r.Margin != nil || !r.Pass }
	failures, table := Section{Heading: "Where it misses a limit"}, s.table("Tests", judged)
	rest := s.table("", func(r measure.Result) bool { return !judged(r) })
	rest.Heading, rest.Folded = fmt.Sprintf("Tests with no limit (%d)", max(len(rest.Table)-1, 0)), table.Table != nil
	var curves []Section
	var undrawn []string
	for _, r := range s.Tests {
		old := s.Earlier.find(r.ID)
		if oscillates(r) || r.NotShown != "" {
			continue
		}
		switch chart := maskChart(s.inEachCorner(r), old, s.Earlier.legend()); {
		case !r.Pass:
			if moves := Moves(r); moves != nil {
				chart.Foot = append(chart.Foot, "To gain margin, for 1 % of each: "+strings.Join(moves, ", "))
			}
			failures.Charts = append(failures.Charts, chart)
		case !isCurve(r):
		case !judged(r) && allAtFloor(r) && (old == nil || allAtFloor(*old)):
			undrawn = append(undrawn, r.ID)
		case !judged(r):
			rest.Charts = append(rest.Charts, chart)
		default:
			i := slices.IndexFunc(curves, func(s Section) bool { return s.Heading == family(r) })
			if i < 0 {
				i, curves = len(curves), append(curves, Section{Heading: family(r)})
			}
			curves[i].Charts = append(curves[i].Charts, chart)
		}
	}
	if len(undrawn) > 0 {
		rest.Notes = append(rest.Notes, "Not drawn, having no reading above the noise floor: "+strings.Join(undrawn, ", "))
	}
	failures.Charts = inOrderOf(page.Findings, failures.Charts)
	call := takeSection(&curves, callFamily) // a call is about its echo
	page.Sections = slices.DeleteFunc(slices.Concat(
		[]Section{{Heading: "Oscillation", Notes: s.oscillationNotes()}, failures, call, {Heading: "What was measured", Notes: s.subjectNotes()}, table},
		s.movesSection(), s.swingSection(), curves, []Section{rest},
	), Section.isEmpty)
	return page
}

// inEachCorner returns a row of the suite, with its other corners.
func (s *Suite) inEachCorner(worst measure.Result) Results {
	all := Results{worst}
	for _, c := range s.Corners {
		if r := c.Find(worst.ID); r != nil && c.Name != worst.Corner {
			all = append(all, *r)
		}
	}
	return all
}

// takeSection removes the section with a heading, and returns it or an empty one.
func takeSection(sections *[]Section, heading string) (taken Section) {
	if i := slices.IndexFunc(*sections, func(s Section) bool { return s.Heading == heading }); i >= 0 {
		taken, *sections = (*sections)[i], slices.Delete(*sections, i, i+1)
	}
	return taken
}

func (s Section) isEmpty() bool {
	return len(s.Table)+len(s.Notes)+len(s.Command)+len(s.Charts) == 0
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

// table is empty if no test is chosen.
func (s *Suite) table(heading string, chosen func(measure.Result) bool) Section {
	part := *s
	if part.Tests = slices.DeleteFunc(slices.Clone(s.Tests), func(r measure.Result) bool { return !chosen(r) }); len(part.Tests) == 0 {
		return Section{}
	}
	t := Section{Heading: heading, Table: [][]string{append(s.headings(), "Grade", "Verdict")}, Failed: map[int]bool{}, Notes: part.footnotes()}
	var grades []measure.Grade
	var beside []string
	for i, r := range part.Tests {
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

const callFamily = "The call"

// family is the heading of a test's curve, such as Q.552 for q552.tbrl.
func family(r measure.Result) string {
	name, _, _ := strings.Cut(r.ID, ".")
	if name == "call" {
		return callFamily
	}
	if name == "port" {
		return "The circuit"
	}
	return strings.ToUpper(name[:1]) + "." + name[1:]
}

func allAtFloor(r measure.Result) bool {
	return !slices.ContainsFunc(r.Points, func(p measure.Point) bool { return !p.AtFloor })
}
