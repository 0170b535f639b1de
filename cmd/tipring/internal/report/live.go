package report

import (
	"math"
	"strings"
	"sync"

	"github.com/tipring/tipring/measure"
)

// Card is one result as a live page shows it.
type Card struct {
	ID      string   `json:"id"`
	Verdict string   `json:"verdict"`
	Cells   []string `json:"cells"` // the clause, worst reading, where, limit and margin
	Remarks string   `json:"remarks"`
	// Chart is the report's own figure as HTML, or empty if there is no curve.
	Chart string    `json:"chart"`
	Marks []Readout `json:"marks"`
}

// Readout is a point of a chart, in the pixels of its plotting area.
type Readout struct {
	X    float64 `json:"x"`
	Y    float64 `json:"y"`
	Text string  `json:"text"`
}

var chartTemplate = sync.OnceValues(Page{}.template)

// NewCard draws a result, over a pinned one if that is not nil.
func NewCard(r measure.Result, pinned *measure.Result) (Card, error) {
	c := Card{ID: r.ID, Verdict: verdictWord(r), Cells: new(Suite).cells(r)[1:], Remarks: remarks(r)}
	if !isCurve(r) || r.Margin == nil && allAtFloor(r) {
		return c, nil
	}
	chart := maskChart(r, pinned, "Pinned")
	d := draw(chart)
	for _, p := range r.Points {
		if x, y := d.x.pixel(p.X), d.y.pixel(p.Value); finite(x + y) {
			text := pointText(r, p)
			c.Marks = append(c.Marks, Readout{math.Round(x), math.Round(min(max(y, 0), plotHeight)), strings.Replace(text, " ("+string(r.Grade)+")", "", 1)})
		}
	}
	t, err := chartTemplate()
	if err != nil {
		return c, err
	}
	var html strings.Builder
	err = t.ExecuteTemplate(&html, "chart", d)
	c.Chart = html.String()
	return c, err
}
