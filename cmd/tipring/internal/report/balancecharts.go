package report

import (
	"slices"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios/design"
)

// Figures returns the charts of the search's outcome.
func (b Balance) Figures() Section {
	return Section{
		Heading: "Figures",
		Notes:   []string{"Dots on a network mark 300, 500, 1000, 2000 and 3400 Hz. Of many loops, an even sample is drawn."},
		Charts:  []Chart{b.echoChart(), b.returnLossChart(), b.diagram(newComplexPlane("Networks over the loops' input impedance (as Q.552 Figure I.8)")).Chart, b.specialChart()},
	}
}

func (b Balance) echoChart() Chart {
	before, after := Series{Name: "present", Style: Rings, Colour: 1}, Series{Name: "best", Style: Dots}
	for _, l := range spread(b.Loops, 1000) {
		before.Points, after.Points = append(before.Points, XY{l.LengthKm, l.BeforeDB}), append(after.Points, XY{l.LengthKm, l.AfterDB})
	}
	series := []Series{before, after}
	return Chart{Title: "Echo loss of each loop, with the pads", X: Axis{Label: "Length, km"}, Y: lossAxis("Echo loss, dB", series), Series: series}
}

func (b Balance) returnLossChart() Chart {
	var series []Series
	for i, t := range []hybrid.Transhybrid{b.BeforePath, b.AfterPath} {
		series = append(series, Series{Name: networkNames[i], Style: networkStyles[i], Colour: 1 - i, Points: curve(curveHz, func(hz float64) float64 {
			losses := make([]float64, len(b.Population))
			for k, l := range b.Population {
				losses[k] = design.ReturnLossDB(t, l.InputImpedance(hz), hz)
			}
			return slices.Min(losses)
		})})
	}
	return Chart{Title: "Least balance return loss of any loop", X: frequencyAxis, Y: lossAxis("Loss, dB", series), Series: series}
}

func (b Balance) diagram(d *diagram) *diagram {
	const paleBlue = 5
	name := "loops, 300 to 3400 Hz"
	for _, l := range spread(b.Population, 40) {
		d.add(Series{Name: name, Style: Solid, Colour: paleBlue}, curveHz, l.InputImpedance)
		name = ""
	}
	d.addNetwork("present", b.BeforePath.Hybrid.Balance, Dashed)
	d.addNetwork("best", b.Network, Solid)
	return d
}

func (b Balance) specialChart() Chart {
	d := b.diagram(newSpecialDiagram("Special impedance diagram (Q.552 I.6)"))
	centroids, circles := Series{Name: "centroid", Style: Dots, Colour: 1}, Series{Name: "centre of the smallest circle", Style: Rings, Colour: 6}
	for _, c := range b.Centres {
		centroids.Points = append(centroids.Points, d.point(complex(c.Centroid.Re, c.Centroid.Im)))
		circles.Points = append(circles.Points, d.point(complex(c.Circle.Re, c.Circle.Im)))
	}
	d.Series = append(d.Series, centroids, circles)
	d.addCircles("return loss against the best network at 1000 Hz", b.Network.At(1000))
	return d.Chart
}
