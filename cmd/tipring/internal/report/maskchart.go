package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/measure"
)

// isCurve reports whether a chart would show more than the table's row does.
func isCurve(r measure.Result) bool {
	return r.XUnit != "" && r.NotShown == "" && (len(r.Points) > 1 || len(r.Mask.Min) > 2 || len(r.Mask.Max) > 2)
}

// Results is one test in each of its corners.
type Results []measure.Result

// worst is nil if there are none.
func (all Results) worst() (worst *measure.Result) {
	for i, r := range all {
		if i == 0 || r.WorseThan(*worst) {
			worst = &all[i]
		}
	}
	return worst
}

// margins lists them by corner, the worst first.
func (all Results) margins() string {
	var parts []string
	limited := slices.DeleteFunc(slices.Clone(all), func(r measure.Result) bool { return r.Margin == nil || r.Corner == "" })
	slices.SortStableFunc(limited, func(a, b measure.Result) int { return cmp.Compare(*a.Margin, *b.Margin) })
	for _, r := range limited[:min(len(limited), mostColumns)] {
		parts = append(parts, OneLine(r.Corner)+": "+number(*r.Margin))
	}
	if len(parts) == 0 {
		return ""
	}
	if more := len(limited) - len(parts); more > 0 {
		parts = append(parts, fmt.Sprint("and ", more, " more"))
	}
	return "Margin by corner: " + strings.Join(parts, " · ")
}

// besideWorst returns the other corners that can be drawn against the worst one's mask.
func (all Results) besideWorst() Results {
	worst := all.worst()
	return slices.DeleteFunc(slices.Clone(all), func(r measure.Result) bool {
		return r.Corner == worst.Corner || !isCurve(r) || !slices.Equal(r.Mask.Min, worst.Mask.Min) || !slices.Equal(r.Mask.Max, worst.Mask.Max)
	})
}

// maskChart draws a test's worst corner against its mask, over an earlier result if there is any.
// A lone reading is drawn as a gauge.
func maskChart(results Results, old *measure.Result, oldName string) Chart {
	r, others := *results.worst(), results.besideWorst()
	c := Chart{ID: r.ID, Title: TestName(r.ID), Source: r.ID + ", " + r.Clause, Note: "No limit", Failed: !r.Pass, X: xAxis(r)}
	if r.Margin != nil {
		c.Note = fmt.Sprintf("Passes with %s %s in hand", number(*r.Margin), marginUnit(r.Unit))
		if *r.Margin < 0 {
			c.Note = fmt.Sprintf("FAILS by %s %s", number(-*r.Margin), marginUnit(r.Unit))
		}
		if r.Inconclusive {
			c.Note = "Inconclusive, with a margin of " + number(*r.Margin) + " " + marginUnit(r.Unit)
		}
		c.Note += atWorst(r)
	}
	if c.Note += inCorner(r); results.margins() != "" {
		c.Foot = append(c.Foot, results.margins())
	}
	if ofTheCircuit(r.ID) && remarks(r) != "" {
		c.Foot = append(c.Foot, remarks(r))
	}
	if spoiled := spoiledRemark(r); spoiled != "" {
		c.Note += "; " + spoiled + " are not drawn"
	}
	low, high := c.X.trace(r.Mask.Min, r.Mask.LogX), c.X.trace(r.Mask.Max, r.Mask.LogX)
	if !isCurve(r) {
		c.X, low, high = gauge(r)
		if old != nil && len(old.Points) == 1 {
			old = &measure.Result{Points: slices.Clone(old.Points)}
			old.Points[0].X = r.Worst().X // a tone that was found may have moved
		}
	}
	var beside []measure.Point
	for _, other := range others {
		beside = append(beside, other.Points...)
	}
	if old != nil {
		beside = append(beside, old.Points...)
	}
	c.Y = yAxis(r, beside, low, high)
	c.addLimit(low, c.Y.Min, r.Grade)
	c.addLimit(high, c.Y.Max, r.Grade)
	for _, other := range others {
		c.add(Series{Name: "Other corners", Style: Guide, Points: pointsOf(other, func(measure.Point) bool { return true })})
	}
	if old != nil {
		c.addReadings(*old, oldName, Dashed, 4)
	}
	c.addReadings(r, "Measured", Solid, 0)
	c.add(Series{Name: "Outside the limit", Style: Failures, Points: pointsOf(r, func(p measure.Point) bool { return p.Margin() < 0 })})
	return c
}

// gauge returns an axis with a lone reading in its middle, and that reading's limits across it.
func gauge(r measure.Result) (a Axis, low, high [][]XY) {
	p := r.Worst()
	a = Axis{Label: "One reading: " + readingText(r, p), Bare: true, Min: p.X - 1, Max: p.X + 1}
	across := func(limit *float64) [][]XY {
		if limit == nil {
			return nil
		}
		return [][]XY{{{a.Min, *limit}, {a.Max, *limit}}}
	}
	return a, across(p.Min), across(p.Max)
}

// marginUnit is that of a difference between two readings.
func marginUnit(unit string) string {
	if len(unit) > 2 && unit[:2] == "dB" {
		return "dB"
	}
	return unit
}

// add appends a series that has points, and names each kind in the legend once.
func (c *Chart) add(s Series) {
	if slices.ContainsFunc(c.Series, func(other Series) bool { return other.Name == s.Name }) {
		s.Name = ""
	}
	if len(s.Points) > 0 {
		c.Series = append(c.Series, s)
	}
}

// addLimit draws one side of a mask, and shades from it to the edge.
func (c *Chart) addLimit(runs [][]XY, edge float64, grade measure.Grade) {
	line := Series{Name: "Limit (" + string(grade) + ")", Style: Limit}
	switch grade {
	case measure.Unconfirmed:
		line.Name, line.Style = "Unconfirmed limit", Doubtful
	case measure.User:
		line.Name = "Your limit"
	}
	for _, run := range runs {
		c.add(Series{Style: Outside, Points: slices.Concat(run, []XY{{run[len(run)-1].X, edge}, {run[0].X, edge}})})
		line.Points = run
		c.add(line)
	}
}

// leastJoined is the fewest readings that make a line.
const leastJoined = 5

func (c *Chart) addReadings(r measure.Result, name string, line Style, colour int) {
	var joined, beyond []XY
	points := pointsOf(r, func(measure.Point) bool { return true })
	for i, p := range points {
		// Readings in two far clusters say nothing of what lies between.
		if i > 0 && c.X.warp(p.X)-c.X.warp(points[i-1].X) > (c.X.warp(c.X.Max)-c.X.warp(c.X.Min))/2 {
			joined = append(joined, XY{math.NaN(), math.NaN()})
		}
		if joined = append(joined, p); p.Y < c.Y.Min || p.Y > c.Y.Max {
			beyond = append(beyond, XY{p.X, min(max(p.Y, c.Y.Min), c.Y.Max)})
		}
	}
	if len(points) >= leastJoined && r.XUnit != "channel" {
		c.add(Series{Name: name, Style: line, Colour: colour, Points: joined})
	}
	c.add(Series{Name: name, Style: Dots, Colour: colour, Points: pointsOf(r, func(p measure.Point) bool { return !p.AtFloor })})
	c.add(Series{Name: name + ", at the noise floor", Style: Rings, Colour: colour, Points: pointsOf(r, func(p measure.Point) bool { return p.AtFloor })})
	c.add(Series{Name: "Off the scale", Style: OffScale, Colour: colour, Points: beyond})
}

// pointsOf returns the chosen readings in rising order of x.
func pointsOf(r measure.Result, chosen func(measure.Point) bool) (points []XY) {
	for _, p := range r.Points {
		if chosen(p) && p.Spoiled == "" {
			points = append(points, XY{p.X, p.Value})
		}
	}
	slices.SortStableFunc(points, func(a, b XY) int { return cmp.Compare(a.X, b.X) })
	return points
}

var xLabels = map[string]string{"Hz": "Frequency, Hz", "dBm0": "Level, dBm0", "s": "Time, s", "ms": "One-way delay, ms", "channel": "Channel", "Ω": "Resistance across the pair, Ω"}

// xAxis spans the readings and the mask's corners. Frequency and delay are
// logarithmic, unless the band is narrow.
func xAxis(r measure.Result) Axis {
	a := Axis{Label: cmp.Or(xLabels[r.XUnit], r.XUnit), Min: math.Inf(1), Max: math.Inf(-1)}
	for _, p := range r.Points {
		a.Min, a.Max = min(a.Min, p.X), max(a.Max, p.X)
	}
	canBeLog := (r.XUnit == "Hz" || r.XUnit == "ms") && a.Min > 0
	for _, corner := range slices.Concat(r.Mask.Min, r.Mask.Max) {
		if finite(corner.X) && (corner.X >= 1 || !canBeLog) {
			a.Min, a.Max = min(a.Min, corner.X), max(a.Max, corner.X)
		}
	}
	if a.Log = canBeLog && a.Max > 3*a.Min; a.Log {
		room := math.Pow(a.Max/a.Min, 0.04)
		a.Min, a.Max = a.Min/room, a.Max*room
	} else {
		room := cmp.Or(0.04*(a.Max-a.Min), 1)
		a.Min, a.Max = a.Min-room, a.Max+room
	}
	return a
}

// yAxis spans the mask and the readings. Beside a tolerance band, a reading that
// is limited on one side at most may leave the scale, as a filter's skirt does.
func yAxis(r measure.Result, beside []measure.Point, low, high [][]XY) Axis {
	least, most := math.Inf(1), math.Inf(-1)
	for _, p := range slices.Concat(slices.Concat(low...), slices.Concat(high...)) {
		least, most = min(least, p.Y), max(most, p.Y)
	}
	points := slices.Concat(r.Points, beside)
	isBand := slices.ContainsFunc(r.Points, func(p measure.Point) bool { return p.Min != nil && p.Max != nil })
	near := Axis{Min: least - (most-least)/2, Max: most + (most-least)/2}
	for _, p := range points {
		if p.Spoiled != "" && r.Worst().Spoiled == "" {
			continue
		}
		if !isBand || p.Margin() < 0 || p.Value >= near.Min && p.Value <= near.Max {
			least, most = min(least, p.Value), max(most, p.Value)
		}
	}
	room := max(0.12*(most-least), (1-(most-least))/2)
	return Axis{Label: r.Unit, Min: least - room, Max: most + room}
}

// trace returns the unbroken runs of a limit within the axis. A slope is drawn
// in short pieces, since its own scale may not be the axis's.
func (a Axis) trace(limit measure.Limit, logX bool) (runs [][]XY) {
	const pieces = 16
	broken := true
	for i, to := range limit {
		from := limit[max(i-1, 0)]
		first, last := max(from.X, a.Min), min(to.X, a.Max)
		if first > last || !finite(from.Y+to.Y) {
			broken = true
			continue
		}
		if broken {
			runs, broken = append(runs, nil), false
		}
		run := &runs[len(runs)-1]
		if from.X == to.X || from.Y == to.Y {
			*run = append(*run, XY{first, from.Y}, XY{last, to.Y})
			continue
		}
		segment := measure.Mask{Min: measure.Limit{from, to}, LogX: logX}
		for piece := range pieces + 1 {
			x := min(first+(last-first)*float64(piece)/pieces, last)
			y, _ := segment.At(x)
			*run = append(*run, XY{x, *y})
		}
	}
	return runs
}
