package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/design"
)

// Finding is a limit that was missed. A page lists them under its verdict.
type Finding struct {
	ID   string // of the test, and of its chart if the page has one
	Text string // by how much, and where
	// MissDB ranks the findings. See [missDB].
	MissDB float64
}

// usualLimits are the sizes of the limits that are not in decibels. Any other is 1.
var usualLimits = map[string]float64{"µs": 150, "mA": 18, "Hz": 2, "ms": 10, "counts": 5}

// missDB makes margins in any units comparable: one that is not in decibels counts as
// its ratio to the usual limit. Oscillation is worse than any miss.
func missDB(id string, margin float64, unit string) float64 {
	switch {
	case id == scenarios.OscillationID && margin < 0:
		return math.MaxFloat32
	case marginUnit(unit) == "dB":
		return -margin
	}
	return math.Copysign(20*math.Log10(1+math.Abs(margin)/cmp.Or(usualLimits[unit], 1)), -margin)
}

func worstFirst(findings []Finding) []Finding {
	return slices.SortedStableFunc(slices.Values(findings), func(a, b Finding) int { return cmp.Compare(b.MissDB, a.MissDB) })
}

// missText words a margin below 0.
func missText(id string, margin float64, unit string) string {
	if id == scenarios.OscillationID {
		return "the circuit oscillates"
	}
	return "misses by " + number(-margin) + " " + marginUnit(unit)
}

// findingOf words a result that is no pass.
func findingOf(r measure.Result) Finding {
	if r.NotShown != "" {
		return Finding{ID: r.ID, Text: "could not be measured" + inCorner(r)}
	}
	if r.Margin == nil || *r.Margin >= 0 {
		return Finding{ID: r.ID, Text: "is inconclusive: " + cmp.Or(spoiledRemark(r), "it could not be judged")}
	}
	f := Finding{r.ID, missText(r.ID, *r.Margin, r.Unit), missDB(r.ID, *r.Margin, r.Unit)}
	switch {
	case oscillates(r) && len(r.Figures) > 0:
		f.Text = OneLine(r.Figures[0].Name)
	default:
		f.Text += atWorst(r)
	}
	if f.Text += inCorner(r); r.LimitedBy != "" {
		f.Text += ", and " + OneLine(r.LimitedBy) + " limits first"
	}
	if r.Inconclusive {
		f.Text, f.MissDB = "is inconclusive: a bound "+f.Text, 0
	}
	return f
}

// atWorst says where a result is worst, to end a sentence.
func atWorst(r measure.Result) string {
	switch r.XUnit {
	case "":
		return ""
	case "channel":
		return " in channel " + short(r.Worst().X)
	}
	return " at " + where(r, r.Worst())
}

func (s *Suite) findings() (all []Finding) {
	for _, r := range s.Tests {
		if !r.Pass {
			all = append(all, findingOf(r))
		}
	}
	return worstFirst(all)
}

func (t Tuning) findings() (all []Finding) {
	for _, test := range t.Tests {
		if test.After != nil && *test.After < 0 {
			all = append(all, Finding{test.ID, missText(test.ID, *test.After, test.Unit), missDB(test.ID, *test.After, test.Unit)})
		}
	}
	return worstFirst(all)
}

func (l Loop) findings() []Finding {
	worst := slices.MinFunc(l.Rows, func(a, b design.LoopRow) int { return cmp.Compare(a.LSTRdB, b.LSTRdB) })
	if !l.Talks || worst.LSTRPass {
		return nil
	}
	return []Finding{{ID: "call.lstr", Text: "computed, it falls to " + decibels(worst.LSTRdB) + " dB at " + kilometres(worst.LengthKm) + ", where Q.552 I.5 wants 13"}}
}

// inOrderOf sorts the charts of the findings first, as those are.
func inOrderOf(findings []Finding, charts []Chart) []Chart {
	place := func(c Chart) uint { // one with no finding wraps round to the end
		return uint(slices.IndexFunc(findings, func(f Finding) bool { return f.ID == c.ID }))
	}
	return slices.SortedStableFunc(slices.Values(charts), func(a, b Chart) int { return cmp.Compare(place(a), place(b)) })
}
