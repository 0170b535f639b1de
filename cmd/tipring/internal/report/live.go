package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios/tune"
)

// Card is one result as a live page shows it.
type Card struct {
	ID      string   `json:"id"`
	Name    string   `json:"name"`
	Verdict string   `json:"verdict"`
	Cells   []string `json:"cells"` // the clause, worst reading, where, limit and margin
	Remarks string   `json:"remarks"`
	Place   Place    `json:"place"`
	// Miss words a result that is no pass, and MissDB ranks it.
	Miss   string  `json:"miss,omitempty"`
	MissDB float64 `json:"miss_db"`
	Moves  []Move  `json:"moves"`
	// MovedDB is how far the last change moved the margin, either way.
	MovedDB float64 `json:"moved_db"`
	// Chart is the report's own figure as HTML, or empty if there is none. Lines then stand for it.
	Chart string    `json:"chart"`
	Lines []string  `json:"lines"`
	Marks []Readout `json:"marks"`
}

// Place is where a page keeps a card.
type Place string

// The places.
const (
	Limited   Place = "limited"
	Circuit   Place = "circuit" // beside the [Vitals]
	Unlimited Place = "unlimited"
)

func placeOf(id string, limited bool) Place {
	switch {
	case limited:
		return Limited
	case ofTheCircuit(id):
		return Circuit
	}
	return Unlimited
}

// Readout is a point of a chart, in the pixels of its plotting area.
type Readout struct {
	X    float64 `json:"x"`
	Y    float64 `json:"y"`
	Text string  `json:"text"`
}

var chartTemplate = sync.OnceValues(Page{}.template)

// UnmeasuredCard stands for a test that could not be made.
func UnmeasuredCard(t measure.Test, why string) Card {
	return Card{
		ID: t.ID, Name: TestName(t.ID), Verdict: "not measured", Cells: []string{t.Clause, "-", "-", "-", "-"}, Remarks: why,
		Place: placeOf(t.ID, t.Mask.Limited()), Lines: []string{"Not measured: " + why + "."},
	}
}

// NewCard draws a test in its worst corner over a pinned one, and compares it with that before
// the last change. Either of those may be empty.
func NewCard(results, pinnedResults, before Results) (Card, error) {
	r, pinned := *results.worst(), pinnedResults.worst()
	c := Card{ID: r.ID, Name: TestName(r.ID), Verdict: verdictWord(r), Cells: new(Suite).cells(r)[1:], Remarks: remarks(r), Place: placeOf(r.ID, r.Margin != nil || !r.Pass)}
	if !r.Pass {
		f := findingOf(r)
		c.Miss, c.MissDB, c.Moves = f.Text, f.MissDB, movesOf(r)
	}
	if oscillates(r) {
		c.Lines = (&Suite{Tests: []measure.Result{r}}).oscillationNotes()
		return c, nil
	}
	if r.NotShown != "" {
		c.Lines = []string{"Not measured" + inCorner(r) + ": " + r.NotShown + "."}
		return c, nil
	}
	if c.Place != Limited && (!isCurve(r) || allAtFloor(r)) {
		return c, nil
	}
	chart := maskChart(results, pinned, "Pinned")
	if gained := marginGained(r, before.worst()); gained != 0 {
		c.MovedDB = math.Abs(missDB(r.ID, gained, r.Unit))
		chart.Note += fmt.Sprintf("; last change %+.2f", gained)
	}
	d := draw(chart)
	c.Marks = readouts(d, r, pinned)
	t, err := chartTemplate()
	if err != nil {
		return c, err
	}
	var html strings.Builder
	err = t.ExecuteTemplate(&html, "chart", d)
	c.Chart = html.String()
	return c, err
}

// marginGained is 0 unless it stands out from the scatter of the readings.
func marginGained(r measure.Result, before *measure.Result) float64 {
	leastDB := 0.05
	if strings.HasPrefix(r.ID, "q552.total-distortion") || strings.HasPrefix(r.ID, "q552.crosstalk") {
		leastDB = 1.5 // any change of level moves these, as the tone falls on other codes
	}
	if before == nil || before.Margin == nil || r.Margin == nil || before.Worst().AtFloor && r.Worst().AtFloor {
		return 0
	}
	if gained := *r.Margin - *before.Margin; math.Abs(missDB(r.ID, gained, r.Unit)) >= leastDB {
		return gained
	}
	return 0
}

// readouts has the points of both curves, from left to right. Those at one place share a readout.
func readouts(d drawing, r measure.Result, pinned *measure.Result) (all []Readout) {
	add := func(p measure.Point, text string) {
		if x, y := d.x.pixel(p.X), d.y.pixel(p.Value); finite(x+y) && x >= 0 && x <= plotWidth {
			all = append(all, Readout{math.Round(x), math.Round(min(max(y, 0), plotHeight)), text})
		}
	}
	var unmatched []measure.Point
	if pinned != nil {
		unmatched = slices.Clone(pinned.Points)
	}
	for _, p := range r.Points {
		text := strings.Replace(pointText(r, p), " ("+string(r.Grade)+")", "", 1)
		if i := slices.IndexFunc(unmatched, func(old measure.Point) bool { return old.X == p.X || !isCurve(r) }); i >= 0 {
			text, unmatched = text+"; pinned "+readingText(r, unmatched[i]), slices.Delete(unmatched, i, i+1)
		}
		add(p, text)
	}
	for _, p := range unmatched {
		add(p, "pinned "+readingText(r, p)+" at "+where(r, p))
	}
	slices.SortStableFunc(all, func(a, b Readout) int { return int(a.X - b.X) })
	return all
}

// Searching says how far tuning has come.
func Searching(p tune.Progress) string {
	if p.Test == "" {
		return "Tuning: " + p.Doing + "…"
	}
	p.Test = TestName(p.Test)
	return "Tuning: " + BestSoFar(p)
}

// LeastMargins says what tuning did for the test that was worst, as a sentence to add. It is empty if the port oscillated.
func LeastMargins(r tune.Result) string {
	tests := slices.DeleteFunc(slices.Clone(r.Tests), func(t tune.Test) bool { return t.Before == nil || t.After == nil || *t.Before == *t.After })
	if len(tests) == 0 {
		return ""
	}
	t := slices.MaxFunc(tests, func(a, b tune.Test) int {
		return cmp.Compare(missDB(a.ID, *a.Before, a.Unit), missDB(b.ID, *b.Before, b.Unit))
	})
	return fmt.Sprintf(" %s: the margin goes from %s to %s %s.", TestName(t.ID), number(*t.Before), number(*t.After), marginUnit(t.Unit))
}
