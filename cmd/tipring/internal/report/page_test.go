package report

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestAUsersTextStaysText(t *testing.T) {
	const text = "</pre>\"><script>\x1b[2J"
	chart := Chart{Title: text, X: Axis{Label: text}, Y: Axis{Label: text}, Series: []Series{{Name: text, Label: text, Points: []XY{{1, 1}}}}}
	page := Page{Title: text, Verdict: text, Scenario: text, Sections: []Section{
		{Heading: text, Table: [][]string{{text}, {text}}, Notes: []string{text}, Charts: []Chart{chart}},
	}}
	var html, plain strings.Builder
	if err := page.WriteHTML(&html); err != nil || strings.Contains(html.String(), "<script") || !strings.Contains(html.String(), "&lt;script") {
		t.Errorf("the page has markup from its text (%v)", err)
	}
	if err := page.WriteText(&plain); err != nil || strings.Contains(plain.String(), "\x1b") {
		t.Errorf("the text has a control code (%v)", err)
	}
}

func TestPointsLandOnTheirAxes(t *testing.T) {
	d := draw(Chart{X: Axis{Log: true, Min: 100, Max: 10000}, Y: Axis{Min: -10, Max: 30}, Series: []Series{
		{Style: Limit, Points: []XY{{100, -10}, {1000, 20}, {0, 0}, {10000, 30}}},
		{Style: Failures, Points: []XY{{1000, 10}}},
	}})
	if got, want := d.Paths[0].Data, "M0.0 280.0h0L220.0 70.0M440.0 0.0h0"; got != want {
		t.Errorf("the line is %s, want %s", got, want)
	}
	if got := d.Paths[1].Data; !strings.HasPrefix(got, "M220.0 140.0m") {
		t.Errorf("the mark is %s", got)
	}
	if got, want := fmt.Sprint(d.XTicks[:3], d.YTicks[:3]), "[{0 100} {220 1000} {440 10k}] [{280 -10} {245 -5} {210 0}]"; got != want {
		t.Errorf("the ticks are %s, want %s", got, want)
	}
}

func TestAnyRangeHasNumbersThatStayApart(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.Map(rapid.Float64Range(-6, 12), func(decades float64) float64 { return math.Pow(10, decades) })
		points := []XY{{value.Draw(t, "a"), 0}, {value.Draw(t, "b"), 0}}
		var numbered []float64
		for _, tick := range draw(Chart{X: Axis{Log: rapid.Bool().Draw(t, "log")}, Series: []Series{{Points: points}}}).XTicks {
			if tick.Text == "" {
				continue
			}
			for _, pixel := range numbered {
				if math.Abs(pixel-tick.Pixel) < 40 {
					t.Fatalf("numbers at %g and %g", pixel, tick.Pixel)
				}
			}
			numbered = append(numbered, tick.Pixel)
		}
		if len(numbered) < 2 {
			t.Fatalf("%d numbers", len(numbered))
		}
	})
}

func TestCirclesHaveTheHalfAxesOfI6(t *testing.T) {
	d := newSpecialDiagram("")
	d.addCircles("", 600)
	twentyDB := d.Series[1].Points
	rx, ry := math.Log(600/twentyDB[18].X), twentyDB[0].Y/d.YPerX
	if math.Abs(rx-math.Log(1.1/0.9)) > 1e-9 || math.Abs(ry-2*math.Atan(0.1)) > 1e-9 {
		t.Errorf("Rx is %g and Ry is %g", rx, ry)
	}
}
