package report

import (
	"fmt"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios/design"
	"gonum.org/v1/gonum/floats"
)

// appendix draws Figures I.5 to I.12 of Q.552 for any end.
type appendix struct {
	end       channel.End
	port      hybrid.Transhybrid
	lengthsKm []float64 // that have a curve each
	fineKm    []float64 // along the x axis
	// terminations holds 600 Ω and the scenario's, or else ETSI's.
	terminations [2]hybrid.Impedance
	best         hybrid.Impedance
}

// Figures returns the figures of Q.552 Appendix I. They need a range of
// lengths, so for a single one they run from 0 to that or to 4 km.
func (l Loop) Figures() ([]Section, error) {
	a := appendix{end: l.End, port: l.End.Port.Transhybrid(), terminations: [2]hybrid.Impedance{hybrid.Resistor(600), l.End.Loop.Termination}}
	if a.terminations[1].String() == "600" {
		a.terminations[1] = hybrid.ThreeElement{RsOhms: 270, RpOhms: 750, CpFarads: 150e-9}.Impedance()
	}
	var lengths []float64
	for _, r := range l.Rows {
		lengths = append(lengths, r.LengthKm)
	}
	slices.Sort(lengths)
	if lengths = slices.Compact(lengths); len(lengths) == 1 {
		lengths = between(0, max(lengths[0], 4), 8)
		if _, err := l.End.Loop.Stretched(lengths[8]); err != nil {
			lengths = []float64{l.Rows[0].LengthKm}
		}
	}
	a.lengthsKm, a.fineKm = spread(lengths, 5), between(lengths[0], lengths[len(lengths)-1], 160)

	var loops hybrid.Population
	for _, km := range lengths {
		loops = append(loops, hybrid.WeightedLoop{Loop: a.at(km, l.End.Loop.Termination).WholeLoop(), Weight: 1})
	}
	balancer, err := a.port.Balancer(loops)
	if err != nil {
		return nil, err
	}
	a.best = balancer.Best(hybrid.WorstCase, hybrid.AnyValue).Impedance()
	return a.sections(), nil
}

func between(first, last float64, steps int) []float64 {
	return floats.Span(make([]float64, steps+1), first, last)
}

// at returns the end with another length and termination.
func (a appendix) at(km float64, termination hybrid.Impedance) channel.End {
	end := a.end
	end.Loop, _ = end.Loop.Stretched(km) // the longest was found valid
	end.Loop.Termination = termination
	return end
}

func (a appendix) sections() []Section {
	resistive, other := a.terminations[0], a.terminations[1]
	title := func(figure, what string, termination hybrid.Impedance) string {
		return fmt.Sprintf("Figure %s. %s, into %s", figure, what, describe(termination))
	}
	special := func(figure string, termination hybrid.Impedance) Chart {
		d := a.loci(newSpecialDiagram(title(figure, "Special impedance diagram", termination)), termination)
		d.addCircles("return loss against the best network at 1000 Hz", a.best.At(1000))
		return a.withNetworks(d)
	}
	return []Section{{
		Heading: "Echo and sidetone against length",
		Notes: []string{fmt.Sprintf("The figures are numbered as in Q.552 Appendix I. The best network, %v, has the highest worst echo loss at sample lengths from %s to %s, with the scenario's termination.",
			a.best, kilometres(a.fineKm[0]), kilometres(a.fineKm[len(a.fineKm)-1]))},
		Charts: []Chart{a.echo(), a.sidetone()},
	}, {
		Heading: "Impedance from 300 to 3400 Hz",
		Notes:   []string{"Dotted lines join points of one frequency. Dots on a network mark 300, 500, 1000, 2000 and 3400 Hz."},
		Charts: []Chart{
			a.loci(newComplexPlane(title("I.5", "Input impedance", resistive)), resistive).Chart,
			a.loci(newComplexPlane(title("I.6", "Input impedance", other)), other).Chart,
			a.reflection(title("I.7a", "Reflection against 600 Ω", resistive), resistive, resistive),
			a.reflection(title("I.7b", "Reflection against the port", other), a.port.Hybrid.Impedance, other),
			a.withNetworks(a.loci(newComplexPlane(title("I.8", "Balance networks over the input impedance", a.end.Loop.Termination)), a.end.Loop.Termination)),
			a.balanceReturnLoss(),
			special("I.9", resistive), special("I.10", other),
		},
	}}
}

func (a appendix) loci(d *diagram, termination hybrid.Impedance) *diagram {
	for _, hz := range design.MarksHz() {
		d.add(Series{Label: short(hz) + " Hz", Style: Guide}, a.fineKm, func(km float64) complex128 {
			return a.at(km, termination).WholeLoop().InputImpedance(hz)
		})
	}
	for i, km := range a.lengthsKm {
		loop := a.at(km, termination).WholeLoop()
		d.add(Series{Name: kilometres(km), Style: Solid, Colour: i}, curveHz, loop.InputImpedance)
		d.add(Series{Style: Dots, Colour: i}, design.MarksHz(), loop.InputImpedance)
	}
	return d
}

func (a appendix) withNetworks(d *diagram) Chart {
	d.addNetwork("present", a.port.Hybrid.Balance, Dashed)
	d.addNetwork("best", a.best, Solid)
	return d.Chart
}

// overFrequency returns a curve for each length.
func (a appendix) overFrequency(termination hybrid.Impedance, y func(lineOhms complex128, hz float64) float64) (series []Series) {
	for i, km := range a.lengthsKm {
		loop := a.at(km, termination).WholeLoop()
		points := curve(curveHz, func(hz float64) float64 { return y(loop.InputImpedance(hz), hz) })
		series = append(series, Series{Name: kilometres(km), Style: Solid, Colour: i, Points: points})
	}
	return series
}

func (a appendix) reflection(title string, reference, termination hybrid.Impedance) Chart {
	return Chart{Title: title, X: frequencyAxis, Y: Axis{Label: "|Reflection coefficient|"},
		Series: a.overFrequency(termination, func(z complex128, hz float64) float64 {
			return cmplx.Abs(hybrid.Reflection(z, reference.At(hz)))
		})}
}

func (a appendix) balanceReturnLoss() Chart {
	series := a.overFrequency(a.end.Loop.Termination, func(z complex128, hz float64) float64 { return design.ReturnLossDB(a.port, z, hz) })
	return Chart{Title: "Balance return loss of the scenario (equation I-2)", X: frequencyAxis, Y: lossAxis("Loss, dB", series), Series: series}
}

func (a appendix) overLength(title, label string, series []Series) Chart {
	x := Axis{Label: "Length, km", Min: a.fineKm[0], Max: a.fineKm[len(a.fineKm)-1]}
	return Chart{Title: title, X: x, Y: lossAxis(label, series), Series: series}
}

var (
	networkNames  = [2]string{"present", "best"}
	networkStyles = [2]Style{Dashed, Solid}
)

func (a appendix) echo() Chart {
	var series []Series
	for i, balance := range []hybrid.Impedance{a.port.Hybrid.Balance, a.best} {
		port := a.port
		port.Hybrid.Balance = balance
		for j, termination := range a.terminations {
			series = append(series, Series{
				Name:  fmt.Sprintf("%c) %s network, line into %s", 'a'+len(series), networkNames[i], describe(termination)),
				Style: networkStyles[i], Colour: j,
				Points: curve(a.fineKm, func(km float64) float64 {
					return hybrid.EchoLoss(port.EchoPath(a.at(km, termination).WholeLoop()))
				}),
			})
		}
	}
	return a.overLength("Figure I.11. Echo loss, with the pads", "Echo loss, dB", series)
}

func (a appendix) sidetone() Chart {
	var series []Series
	for i, balance := range []hybrid.Impedance{a.end.Telephone.Balance, a.best} {
		series = append(series, Series{
			Name: fmt.Sprintf("%c) telephone balanced by %s", 'a'+i, describe(balance)), Style: networkStyles[i], Colour: 1,
			Points: curve(a.fineKm, func(km float64) float64 {
				end := a.at(km, a.end.Loop.Termination)
				end.Telephone.Balance = balance
				return design.SidetoneLossDB(end)
			}),
		})
	}
	return a.overLength("Figure I.12. Sidetone loss", "Sidetone loss, dB", series)
}
