// Package report writes results for people and for other programs.
package report

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/tipring/tipring/measure"
)

// Suite is the outcome of the test command, and its JSON document.
type Suite struct {
	Version  int              `json:"version"`
	Scenario string           `json:"scenario"`
	Seed     uint64           `json:"seed"`
	Pass     bool             `json:"pass"`
	Tests    []measure.Result `json:"tests"`
}

// WriteText prints a line for each test, and the verdict.
func (s Suite) WriteText(w io.Writer) error {
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "TEST\tCLAUSE\tWORST\tWHERE\tLIMIT\tMARGIN\tVERDICT")
	limited, failed, anyFloor, anyUnconfirmed := 0, 0, false, false
	for _, r := range s.Tests {
		worst := r.Worst()
		reading, limit, margin, verdict := number(worst.Value)+" "+r.Unit, limitText(worst), "-", "info"
		if worst.AtFloor {
			reading, anyFloor = reading+" ~", true
		}
		if r.Grade == measure.Unconfirmed {
			limit, anyUnconfirmed = limit+" *", true
		}
		if r.Margin != nil {
			margin, verdict = number(*r.Margin), "pass"
			limited++
		}
		if !r.Pass {
			verdict = "FAIL"
			failed++
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s%s\n", r.ID, r.Clause, reading, where(r, worst), limit, margin, verdict, figures(r))
	}
	table.Flush()
	b.WriteString("\n")
	if anyFloor {
		b.WriteString("~ at the noise floor: the reading is a bound\n")
	}
	if anyUnconfirmed {
		b.WriteString("* unconfirmed limit: not checked against the Recommendation's figure\n")
	}
	if failed > 0 {
		fmt.Fprintf(&b, "FAIL: %q misses %d of %d limits\n", s.Scenario, failed, limited)
	} else {
		fmt.Fprintf(&b, "PASS: %q meets %d of %[2]d limits\n", s.Scenario, limited)
	}
	_, err := io.WriteString(w, b.String())
	return err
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

func figures(r measure.Result) string {
	if len(r.Figures) == 0 {
		return ""
	}
	parts := make([]string, len(r.Figures))
	for i, f := range r.Figures {
		parts[i] = strings.TrimSpace(f.Name + " " + short(f.Value) + " " + f.Unit)
	}
	return "  (" + strings.Join(parts, ", ") + ")"
}
