package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/sweep"
)

const emptyShard = "This shard holds no trials."

// WriteSweepText prints a sweep's summary, with the yield last.
func WriteSweepText(w io.Writer, s sweep.Summary) error {
	if s.Trials == 0 {
		_, err := fmt.Fprintln(w, emptyShard)
		return err
	}
	yields := yieldSection(s)
	yields.Table[0] = append(yields.Table[0], "Margins, with | at 0")
	for i, t := range s.Tests {
		margins := "-"
		if hasMargin(t) {
			margins = sparkline(t.Histogram)
		}
		yields.Table[i+1] = append(yields.Table[i+1], margins)
	}
	var b strings.Builder
	for _, section := range slices.Concat([]Section{yields}, notShownSection(s), effectSection(s), populationSection(s)) {
		section.writeText(&b)
	}
	fmt.Fprintf(&b, "%s  %s\n\n%s", Paragraph(worstTrial(s)), s.WorstCommand, Paragraph(sweepVerdict(s)))
	_, err := io.WriteString(w, b.String())
	return err
}

// SweepPage returns the summary with a histogram for each test, those that fail first.
func SweepPage(s sweep.Summary, h sweep.Header) Page {
	page := Page{Title: "tipring sweep of " + s.Scenario, Verdict: emptyShard, Scenario: h.TOML, Limits: h.LimitsTOML, Seed: s.Seed}
	if s.Trials == 0 {
		return page
	}
	drawn := Section{Heading: "What was drawn", Notes: slices.Clone(h.Vary)}
	if h.Loops != "" {
		drawn.Notes = append(drawn.Notes, "The loop, from "+h.Loops)
	}
	if len(drawn.Notes) == 0 {
		drawn.Notes = []string{"Only the noise"}
	}
	var failing, passing []Chart
	for _, t := range s.Tests {
		if t.Share < 1 {
			text := fmt.Sprintf("%s pass; at the worst, %s", yieldPercent(t.Share), missText(t.ID, t.WorstMargin, t.Unit))
			page.Findings = append(page.Findings, Finding{t.ID, text, missDB(t.ID, t.WorstMargin, t.Unit)})
			failing = append(failing, histogramChart(t))
		} else if hasMargin(t) {
			passing = append(passing, histogramChart(t))
		}
	}
	page.Verdict, page.Findings = sweepVerdict(s), worstFirst(page.Findings)
	missed := Section{Heading: "Margins that miss a limit", Charts: inOrderOf(page.Findings, failing)}
	page.Sections = slices.DeleteFunc(slices.Concat([]Section{missed, drawn, yieldSection(s)}, notShownSection(s), effectSection(s), populationSection(s), []Section{
		{Heading: "The worst trial", Notes: []string{worstTrial(s)}, Command: s.WorstCommand},
		{Heading: "Margins that pass", Charts: passing},
	}), Section.isEmpty)
	return page
}

func sweepVerdict(s sweep.Summary) string {
	return fmt.Sprintf("Yield of %q: %s of %d trials (95 %% interval %s)", s.Scenario, yieldPercent(s.Share), s.Trials, yieldInterval(s.Yield))
}

func worstTrial(s sweep.Summary) string {
	return fmt.Sprintf("Trial %d is the worst at %s. To repeat it:", s.WorstTrial, s.Critical)
}

// yieldPercent never rounds a failure away.
func yieldPercent(share float64) string {
	if share > 0.999 && share < 1 {
		return fmt.Sprintf("%.5f %%", 100*share)
	}
	return fmt.Sprintf("%.1f %%", 100*share)
}

// yieldInterval rounds outwards, so that it never claims more than was shown.
func yieldInterval(y sweep.Yield) string {
	return fmt.Sprintf("%.1f to %.1f %%", math.Floor(1000*y.Low)/10, math.Ceil(1000*y.High)/10)
}

// hasMargin is false of a port that never oscillates: how near it came is not measured.
func hasMargin(t sweep.TestSummary) bool { return t.ID != scenarios.OscillationID || t.Share < 1 }

func yieldSection(s sweep.Summary) Section {
	section := Section{Heading: "Yield of each test", Table: [][]string{{"Test", "Yield", "95 % interval", "Worst margin", "Trial"}}, Failed: map[int]bool{}}
	for i, t := range s.Tests {
		section.Failed[i] = t.Share < 1
		worst, trial := "-", "-"
		if hasMargin(t) {
			worst, trial = number(t.WorstMargin)+" "+marginUnit(t.Unit), strconv.Itoa(t.WorstTrial)
		}
		section.Table = append(section.Table, []string{t.ID, yieldPercent(t.Share), yieldInterval(t.Yield), worst, trial})
	}
	var names []string
	for _, c := range s.Corners {
		names = append(names, c.Name)
	}
	for n, label := range cornerLabels(names) {
		c := s.Corners[n]
		if section.Notes = append(section.Notes, cornerNote(label, c.Name, "yields "+yieldPercent(c.Share))); len(names) > mostColumns {
			continue
		}
		section.Table[0] = append(section.Table[0], label)
		for i, t := range s.Tests {
			section.Table[i+1] = append(section.Table[i+1], yieldPercent(c.Tests[t.ID]))
		}
	}
	return section
}

// notShownSection returns none if every test could be made in every trial.
func notShownSection(s sweep.Summary) []Section {
	section := Section{Heading: "Tests that could not be made", Table: [][]string{{"Could not be made", "Trials failed", "First", "Why"}}, Failed: map[int]bool{}}
	for i, n := range s.NotShown {
		section.Table, section.Failed[i] = append(section.Table, []string{n.ID, strconv.Itoa(n.Trials), strconv.Itoa(n.FirstTrial), n.Why}), true
	}
	return []Section{section}[:min(len(s.NotShown), 1)]
}

// effectSection returns none if nothing was varied.
func effectSection(s sweep.Summary) []Section {
	if len(s.Effects) == 0 {
		return nil
	}
	section := Section{Heading: "Which part to tighten", Table: [][]string{{"Key", "Share of the spread", "Mostly in"}}}
	const mostRows = 12
	doubts, computed := false, false
	for i, e := range s.Effects {
		if i == mostRows {
			section.Notes = []string{fmt.Sprintf("The other %d have no more than %.0f %% each; --json lists them.", len(s.Effects)-i, max(math.Ceil(100*e.Share), 1))}
			break
		}
		share := fmt.Sprintf("%.0f %%", 100*e.Share)
		if e.Doubtful && share != "0 %" {
			share, doubts = share+" ?", true
		}
		if e.Computed {
			share, computed = share+" ^", true
		}
		section.Table = append(section.Table, []string{OneLine(e.Input), share, e.Test})
	}
	if computed {
		section.Notes = append(section.Notes, "^ computed from the circuit's derivatives, where the trials show too little of any one part, as about a null.")
	}
	if doubts {
		section.Notes = append(section.Notes, fmt.Sprintf("? may be chance, in %d trials, and blames nothing. Run more, or vary fewer keys.", s.Trials))
	}
	return []Section{section}
}

// populationSection returns none if G.122's tests were left out.
func populationSection(s sweep.Summary) []Section {
	if len(s.Populations) == 0 {
		return nil
	}
	section := Section{Heading: "G.122's objectives", Table: [][]string{{"Population", "Clause", "Mean", "Deviation", "Objective", "Verdict"}}, Failed: map[int]bool{}}
	for i, p := range s.Populations {
		verdict := "met"
		if section.Failed[i] = !p.Pass; !p.Pass {
			verdict = "MISSED"
		}
		section.Table = append(section.Table, []string{
			p.ID, p.Clause, number(p.MeanDB) + " dB", number(p.DeviationDB) + " dB",
			fmt.Sprintf("%s and %s dB, or as good", short(p.Objective.MeanDB), short(p.Objective.DeviationDB)), verdict,
		})
	}
	return []Section{section}
}
