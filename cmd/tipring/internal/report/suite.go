// Package report writes results for people and for other programs.
package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
)

// Suite is the outcome of the test command, and its JSON document.
type Suite struct {
	Version  int              `json:"version"`
	Scenario string           `json:"scenario"`
	Seed     uint64           `json:"seed"`
	Pass     bool             `json:"pass"`
	Tests    []measure.Result `json:"tests"`
	// Corners holds every result, if there are corners. Tests then holds each test in its worst.
	Corners  []Corner `json:"corners,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Unmeasured names the tests on whose load the port oscillates.
	Unmeasured []string          `json:"unmeasured,omitempty"`
	Swings     []scenarios.Swing `json:"swings,omitempty"`
	// CannotClip says that the port is a schematic, and all of it linear.
	CannotClip bool `json:"cannot_clip,omitempty"`
	// Recordings are what was measured, if it was hardware.
	Recordings Recordings `json:"recordings,omitempty"`
	// Canceller is set for the tests of G.168.
	Canceller *Canceller `json:"canceller,omitempty"`
	// Unshown lists the tests that could not be made. Those of the simulated port are rows of Tests too.
	Unshown []scenarios.Unshown `json:"not_shown,omitempty"`

	Fold    bool     `json:"-"` // the text has one line for all the tests with no limit, and no details of a plain pass
	Assumed []string `json:"-"` // the targets of a netlist that came with no scenario, as KEY=VALUE
	Earlier *Earlier `json:"-"` // the run to compare with, if any
}

func (s *Suite) headings() []string {
	headings := []string{"Test", "Clause", "Worst", "Where", "Limit", "Margin"}
	if headings = append(headings, s.cornerHeadings()...); s.Earlier != nil {
		return append(headings, "Change")
	}
	return headings
}

// cells describes a test by its worst point.
func (s *Suite) cells(r measure.Result) []string {
	worst := r.Worst()
	cells := []string{r.ID, r.Clause, readingText(r, worst), where(r, worst), limitText(worst) + gradeMarks[r.Grade], "-"}
	if r.Margin != nil {
		cells[marginColumn] = number(*r.Margin)
	}
	if r.NotShown != "" {
		cells[worstColumn], cells[whereColumn], cells[limitColumn] = "-", "-", "-"
	}
	if cells = append(cells, s.cornerCells(r)...); s.Earlier != nil {
		return append(cells, s.Earlier.change(r))
	}
	return cells
}

// gradeMarks flag the limits that must not be taken for the Recommendation's.
var gradeMarks = map[measure.Grade]string{measure.Unconfirmed: " *", measure.User: " †", measure.Choice: " ‡"}

var gradeNotes = map[measure.Grade]string{
	measure.Unconfirmed: "unconfirmed limit: not checked against the Recommendation's figure",
	measure.Choice:      "a choice that the Recommendation leaves open; any key that sets it is named with it",
	measure.User:        "your own limit, not the Recommendation's",
}

func (s *Suite) footnotes() (notes []string) {
	if s.count(func(r measure.Result) bool { return r.Worst().AtFloor }) > 0 {
		notes = append(notes, "~ at the noise floor: the reading is a bound")
	}
	if s.count(func(r measure.Result) bool { return r.Worst().Spoiled != "" }) > 0 {
		notes = append(notes, "! spoiled by a dropout or by clipping: the reading is not to be trusted")
	}
	for _, grade := range []measure.Grade{measure.Unconfirmed, measure.Choice, measure.User} {
		if s.count(graded(grade)) > 0 {
			notes = append(notes, gradeMarks[grade][1:]+" "+gradeNotes[grade])
		}
	}
	if notes = append(notes, s.cornerNotes()...); s.Earlier != nil {
		notes = append(notes, s.Earlier.footnotes(s.Tests)...)
	}
	return notes
}

// Add takes a result, which may fail the suite.
func (s *Suite) Add(r measure.Result) {
	s.Pass = s.Pass && r.Pass
	if u := (scenarios.Unshown{ID: r.ID, Why: r.NotShown}); u.Why != "" && !slices.Contains(s.Unshown, u) {
		s.Unshown = append(s.Unshown, u)
	}
	if r.Corner == "" {
		s.Tests = append(s.Tests, r)
	} else {
		s.addInCorner(r)
	}
}

// Verdict sums the tests up in a line.
func (s *Suite) Verdict() string {
	limited := len(s.Tests) - s.count(graded(measure.NoLimit))
	subject, hider := strconv.Quote(s.Scenario), "noise hides"
	if len(s.Recordings) > 0 {
		subject, hider = "the recorded port", "noise, dropouts or clipping hide"
	}
	if s.Canceller != nil && s.count(func(r measure.Result) bool { return family(r) != "G.168" }) == 0 {
		subject = s.Canceller.name()
	}
	if s.count(oscillates) > 0 {
		return fmt.Sprintf("FAIL: %q oscillates%s", s.Scenario, inCorner(s.Tests[slices.IndexFunc(s.Tests, oscillates)]))
	}
	if n := s.count(func(r measure.Result) bool { return r.Inconclusive }); n > 0 && n == s.count(failed) {
		return fmt.Sprintf("INCONCLUSIVE: %s whether %s meets %d of %d limits", hider, subject, n, limited)
	}
	unshown := s.count(func(r measure.Result) bool { return r.NotShown != "" && !r.Pass })
	switch missed := s.count(failed) - unshown; {
	case s.Pass && limited == 0:
		return fmt.Sprintf("INFO: these tests have no limits, so %s neither passes nor fails", subject)
	case s.Pass:
		return fmt.Sprintf("PASS: %s meets %d of %[2]d limits%s", subject, limited, s.inCorners())
	case missed == 0:
		return fmt.Sprintf("FAIL: %s could not be held to %d of %d limits%s", subject, unshown, limited, s.inCorners())
	case unshown > 0:
		return fmt.Sprintf("FAIL: %s misses %d of %d limits, and could not be held to %d more%s", subject, missed, limited, unshown, s.inCorners())
	}
	return fmt.Sprintf("FAIL: %s misses %d of %d limits%s", subject, s.count(failed), limited, s.inCorners())
}

func (s *Suite) count(is func(measure.Result) bool) (n int) {
	for _, r := range s.Tests {
		if is(r) {
			n++
		}
	}
	return n
}

func failed(r measure.Result) bool { return !r.Pass }

func graded(grade measure.Grade) func(measure.Result) bool {
	return func(r measure.Result) bool { return r.Grade == grade }
}

func verdictWord(r measure.Result) string {
	switch {
	case r.NotShown != "" && r.Pass:
		return "not shown"
	case r.Inconclusive:
		return "inconclusive"
	case !r.Pass:
		return "FAIL"
	case r.Margin == nil:
		return "info"
	}
	return "pass"
}

func readingText(r measure.Result, p measure.Point) string {
	switch text := valueText(p, " "+r.Unit); {
	case p.Spoiled != "":
		return text + " !"
	case p.AtFloor:
		return text + " ~"
	default:
		return text
	}
}

// valueText does not print the number that stands for silence.
func valueText(p measure.Point, unit string) string {
	if p.AtFloor && math.Abs(p.Value) == -dsp.SilenceDB {
		return "silent"
	}
	return number(p.Value) + unit
}

// number prints two decimals, or two digits of a smaller value that matters.
func number(x float64) string {
	if x != 0 && math.Abs(x) < 0.005 {
		return strconv.FormatFloat(x, 'f', 3, 64)
	}
	return strconv.FormatFloat(x, 'f', 2, 64)
}

// short prints no more than two decimals.
func short(x float64) string { return strconv.FormatFloat(math.Round(x*100)/100, 'f', -1, 64) }

func where(r measure.Result, p measure.Point) string {
	switch {
	case r.XUnit == "channel":
		return "channel " + short(p.X)
	case r.XUnit == "":
		return "-"
	case math.Abs(p.X) >= 100:
		return short(math.Round(p.X)) + " " + r.XUnit
	}
	return short(p.X) + " " + r.XUnit
}

func limitText(p measure.Point) string {
	switch {
	case p.Min != nil && p.Max != nil:
		return short(*p.Min) + " to " + short(*p.Max)
	case p.Min != nil:
		return "≥ " + short(*p.Min)
	case p.Max != nil:
		return "≤ " + short(*p.Max)
	}
	return "-"
}

// remarks returns a result's figures, the choices that it rests on, and its note.
func remarks(r measure.Result) string {
	if oscillates(r) {
		return ""
	}
	if r.NotShown != "" {
		return "could not be made: " + r.NotShown
	}
	var parts []string
	if r.LimitedBy != "" && (!r.Pass || r.Margin == nil) {
		parts = append(parts, OneLine(r.LimitedBy)+" limits first")
	}
	for _, f := range r.Figures {
		parts = append(parts, strings.TrimSpace(f.Name+" "+short(f.Value)+" "+f.Unit))
	}
	for _, key := range slices.Sorted(maps.Keys(r.Choices)) {
		parts = append(parts, key+"="+OneLine(brief(r.Choices[key])))
	}
	if spoiled := spoiledRemark(r); spoiled != "" {
		parts = append(parts, spoiled)
	}
	if r.Note != "" && r.Margin == nil {
		parts = append(parts, r.Note)
	}
	return strings.Join(parts, ", ")
}
