package report

import (
	"slices"
	"strings"

	"github.com/tipring/tipring/scenarios/sweep"
)

// edge returns the margin at which a bin starts.
func edge(h sweep.Histogram, bin int) float64 { return h.From + h.Width*float64(bin) }

// fails reports whether a bin lies below the limit. None straddles it.
func fails(h sweep.Histogram, bin int) bool { return edge(h, bin)+h.Width/2 < 0 }

func sparkline(h sweep.Histogram) string {
	bars, most := []rune(" ▁▂▃▄▅▆▇█"), slices.Max(h.Counts)
	var b strings.Builder
	for i, count := range h.Counts {
		if i > 0 && fails(h, i-1) && !fails(h, i) {
			b.WriteByte('|')
		}
		b.WriteRune(bars[(count*(len(bars)-1)+most-1)/most])
	}
	return number(h.From) + " " + b.String() + " " + number(edge(h, len(h.Counts)))
}

// histogramChart draws a test's margins, and the limit if any of them miss it.
func histogramChart(t sweep.TestSummary) Chart {
	h := t.Histogram
	top := 1.1 * float64(slices.Max(h.Counts))
	c := Chart{
		ID: t.ID, Title: TestName(t.ID), Source: t.ID, Note: yieldPercent(t.Share) + " pass", Failed: t.Share < 1,
		X: Axis{Label: "Margin, " + marginUnit(t.Unit)}, Y: Axis{Label: "Trials", Max: top},
	}
	for i, count := range h.Counts {
		left, right, height := edge(h, i), edge(h, i+1), float64(count)
		bar := Series{Name: "Pass", Style: Bars, Points: []XY{{left, 0}, {left, height}, {right, height}, {right, 0}}}
		if fails(h, i) {
			bar.Name, bar.Colour = "Fail", 1
		}
		c.add(bar)
	}
	if c.Failed {
		c.add(Series{Name: "Limit", Style: Limit, Points: []XY{{0, 0}, {0, top}}})
	}
	return c
}
