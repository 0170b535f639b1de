package report

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios/design"
)

// curveHz is fine enough for a loaded loop.
var curveHz = between(300, 3400, 248)

var frequencyAxis = Axis{Label: "Frequency, Hz", Log: true, Min: 300, Max: 3400}

func curve(xs []float64, y func(x float64) float64) []XY {
	points := make([]XY, len(xs))
	for i, x := range xs {
		points[i] = XY{x, y(x)}
	}
	return points
}

// describe names an impedance in the room that a caption has.
func describe(z hybrid.Impedance) string {
	if all := z.Components(); len(all) == 1 && all[0].Unit == hybrid.Ohms {
		return z.String() + " Ω"
	}
	return brief(z.String())
}

// brief stands in for a long expression, such as a fitted network's.
func brief(expression string) string {
	if len(expression) > 48 {
		return "the scenario's network"
	}
	return expression
}

// diagram is a chart of impedances.
type diagram struct {
	Chart
	point func(ohms complex128) XY
}

func newComplexPlane(title string) *diagram {
	return &diagram{
		Chart{Title: title, X: Axis{Label: "Resistance, Ω"}, Y: Axis{Label: "Reactance, Ω"}, YPerX: 1},
		func(z complex128) XY { return XY{real(z), imag(z)} },
	}
}

// newSpecialDiagram is that of Q.552 I.6, in which a distance is a return loss.
func newSpecialDiagram(title string) *diagram {
	const degrees = 180 / math.Pi
	return &diagram{
		Chart{Title: title, X: Axis{Label: "|Z|, Ω", Log: true}, Y: Axis{Label: "Angle of Z, degrees"}, YPerX: degrees},
		func(z complex128) XY { return XY{cmplx.Abs(z), cmplx.Phase(z) * degrees} },
	}
}

// add draws s through an impedance's values at each of the parameters.
func (d *diagram) add(s Series, parameters []float64, z dsp.Response) {
	for _, x := range parameters {
		s.Points = append(s.Points, d.point(z(x)))
	}
	d.Series = append(d.Series, s)
}

// addNetwork draws a balance network, with dots at the marked frequencies.
func (d *diagram) addNetwork(name string, z hybrid.Impedance, style Style) {
	const black = 8
	d.add(Series{Name: name + ": " + describe(z), Style: style, Colour: black}, curveHz, z.At)
	d.add(Series{Style: Dots, Colour: black}, design.MarksHz(), z.At)
}

// addCircles draws the contours of return loss about an impedance. In the
// special diagram their half axes are I.6's Rx and Ry, with 10^(−A/20) for the
// text's misprinted 10^(A/20).
func (d *diagram) addCircles(name string, centre complex128) {
	turn := between(math.Pi/2, 5*math.Pi/2, 72)
	for _, dB := range []float64{30, 20, 15} {
		d.add(Series{Name: name, Label: short(dB) + " dB", Style: Guide}, turn, func(angle float64) complex128 {
			reflection := cmplx.Rect(dsp.Amplitude(-dB), angle)
			return centre * (1 + reflection) / (1 - reflection)
		})
		name = ""
	}
}

// lossAxis keeps the peak at a perfect match from flattening the rest.
func lossAxis(label string, series []Series) Axis {
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range series {
		for _, p := range s.Points {
			low, high = min(low, p.Y), max(high, p.Y)
		}
	}
	low = 5 * math.Floor(low/5-0.1)
	return Axis{Label: label, Min: low, Max: min(5*math.Ceil(high/5+0.1), low+40)}
}

// spread returns at most n of the items, evenly from the first to the last.
func spread[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	some := make([]T, n)
	for i := range some {
		some[i] = items[(i*(len(items)-1)+(n-1)/2)/(n-1)]
	}
	return some
}
