package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Chart is curves on a pair of axes.
type Chart struct {
	ID     string // a table's cell with this text links to the chart
	Title  string
	Source string   // beside the title, such as a test's id and clause
	Note   string   // under the title
	Foot   []string // lines under the legend
	Failed bool
	X, Y   Axis
	Series []Series
	// YPerX, if set, is the span of y that is drawn as long as one unit of x, or
	// on a log axis as a factor of e. It keeps circles round.
	YPerX float64
}

// XY is a point of a [Series].
type XY struct{ X, Y float64 }

// Style is how a [Series] is drawn. Its value is a class of the style sheet.
type Style string

// The styles.
const (
	Solid    Style = "solid"
	Dashed   Style = "dashed"
	Guide    Style = "guide"          // thin and grey
	Limit    Style = "limit"          // a mask's line
	Doubtful Style = "limit doubtful" // that of an unconfirmed mask
	Outside  Style = "outside"        // a shaded polygon that a mask forbids
	Bars     Style = "bars"           // a filled polygon
	OffScale Style = "off-scale"      // marks at the edge, for points beyond it
	Dots     Style = "dots"
	Rings    Style = "rings"
	Failures Style = "failures"
)

// Series is a curve or a set of marks. Points that an axis cannot show, such as
// infinite ones, leave a gap.
type Series struct {
	Name   string // in the legend, unless empty
	Label  string // beside the last point, if there is room
	Style  Style
	Colour int // in the palette
	Points []XY
}

// Class returns the series' classes in the style sheet.
func (s Series) Class() string { return fmt.Sprintf("%s c%d", s.Style, s.Colour%9) }

// Swatch returns the path of the series' sample in the legend.
func (s Series) Swatch() string {
	if s.Style.marks() {
		return s.Style.path([]XY{{12, 6}})
	}
	if s.Style == Bars {
		return s.Style.path([]XY{{4, 1}, {20, 1}, {20, 11}, {4, 11}})
	}
	return s.Style.path([]XY{{0, 6}, {24, 6}})
}

func (s Style) marks() bool { return s == Dots || s == Rings || s == Failures || s == OffScale }

// path returns SVG path data for points in pixels.
func (s Style) path(points []XY) string {
	var b strings.Builder
	penDown := false
	for _, p := range points {
		switch {
		case !finite(p.X + p.Y):
			penDown = false
		case s == Failures:
			fmt.Fprintf(&b, "M%.1f %.1fm-4 -4l8 8m0 -8l-8 8", p.X, p.Y)
		case s == OffScale:
			tip := math.Copysign(7, p.Y-plotHeight/2)
			fmt.Fprintf(&b, "M%.1f %.1fl-4 %gh8z", p.X, p.Y, -tip)
		case s.marks():
			fmt.Fprintf(&b, "M%.1f %.1fm-3 0a3 3 0 1 0 6 0a3 3 0 1 0 -6 0", p.X, p.Y)
		case penDown:
			fmt.Fprintf(&b, "L%.1f %.1f", p.X, p.Y)
		default:
			fmt.Fprintf(&b, "M%.1f %.1fh0", p.X, p.Y)
			penDown = true
		}
	}
	return b.String()
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// The plotting area in pixels. The template places it within the figure.
const plotWidth, plotHeight = 440.0, 280.0

// drawing is a chart in pixels from the top left of its plotting area.
type drawing struct {
	Chart
	XTicks, YTicks []tick
	Paths          []struct{ Class, Data string }
	Labels         []label
	x, y           scale
}

type label struct {
	XY   // of its left end
	Text string
}

func (l label) right() float64 { return l.X + 6.4*float64(len([]rune(l.Text))) }

// draw lays the chart out.
func draw(c Chart) drawing {
	var xs, ys []float64
	for _, s := range c.Series {
		for _, p := range s.Points {
			if finite(c.X.warp(p.X) + c.Y.warp(p.Y)) {
				xs, ys = append(xs, p.X), append(ys, p.Y)
			}
		}
	}
	x, y := c.X.fit(xs), c.Y.fit(ys)
	if c.YPerX > 0 {
		xPerPixel := max(x.span()/plotWidth, y.span()/c.YPerX/plotHeight)
		x, y = x.widened(xPerPixel*plotWidth), y.widened(xPerPixel*c.YPerX*plotHeight)
	}
	x.toPixel, y.fromPixel = plotWidth, plotHeight
	d := drawing{Chart: c, x: x, y: y, XTicks: x.ticks(44), YTicks: y.ticks(28)}
	pixels := make([][]XY, len(c.Series))
	for i, s := range c.Series {
		for _, p := range s.Points {
			pixels[i] = append(pixels[i], XY{x.pixel(p.X), y.pixel(p.Y)})
		}
		d.Paths = append(d.Paths, struct{ Class, Data string }{s.Class(), s.Style.path(pixels[i])})
	}
	ink := slices.Concat(pixels...)
	for i, s := range c.Series {
		if s.Label != "" && len(s.Points) > 0 {
			d.place(s.Label, pixels[i][len(s.Points)-1], ink)
		}
	}
	return d
}

// place puts a label beside a point, inside the plot and clear of other labels,
// on the side where it covers the least ink.
func (d *drawing) place(text string, at XY, ink []XY) {
	const height = 12
	width := label{Text: text}.right()
	var best label
	least := math.MaxInt
	for _, offset := range []XY{
		{5, -5}, {5, height + 1}, {-5 - width, -5}, {-5 - width, height + 1},
		{7, 4}, {-7 - width, 4}, {-width / 2, -6}, {-width / 2, height + 3},
	} {
		l := label{XY{math.Round(at.X + offset.X), math.Round(at.Y + offset.Y)}, text}
		overlaps := func(m label) bool { return l.X < m.right() && m.X < l.right() && math.Abs(l.Y-m.Y) < height }
		if inside := l.X >= 0 && l.right() <= plotWidth && l.Y >= height && l.Y <= plotHeight-2; !inside || slices.ContainsFunc(d.Labels, overlaps) {
			continue
		}
		covered := 0
		for _, p := range ink {
			if p.X > l.X-2 && p.X < l.right()+2 && p.Y > l.Y-height && p.Y < l.Y+2 {
				covered++
			}
		}
		if covered < least {
			best, least = l, covered
		}
	}
	if best.Text != "" {
		d.Labels = append(d.Labels, best)
	}
}
