// Package realtime reduces a port and its line to the small causal model that its non-linear parts see.
package realtime

import (
	"fmt"
	"math"
	"slices"

	"github.com/tipring/tipring/hybrid/netlist/internal/bias"
	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
	"github.com/tipring/tipring/hybrid/netlist/internal/linear"
	"github.com/tipring/tipring/hybrid/netlist/internal/sparse"
	"github.com/tipring/tipring/internal/formula"
	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/internal/largesignal"
)

// The most parts that are not linear, and the most that store energy.
const mostSources, mostStores = 64, 200

// Takes reports whether a port can run sample by sample.
func Takes(p *flat.Port) bool {
	sources, stores := 0, 0
	for _, e := range p.Elements {
		switch {
		case e.Foreign(), e.Switch, e.Kind == 'T':
			return false
		case !e.Linear():
			sources++
		case e.Kind == 'C', e.Kind == 'L':
			stores++
		}
	}
	return sources <= mostSources && stores <= mostStores
}

// equations are the linearised port's, with its line.
type equations struct {
	*linear.System
	// Each drive, source and state is a flow into some rows. Each control and output is a sum of unknowns.
	drives, sources, states [][]term
	controls, outputs       [][]term
	lu                      sparse.LU
}

// New returns the model of a port that it [Takes].
func New(p *flat.Port, at *bias.Point, n *linear.Network, l *Line) (*largesignal.Model, error) {
	e, m := newEquations(n, l), &largesignal.Model{}
	for _, element := range p.Elements {
		if !element.Linear() {
			m.Sources = append(m.Sources, e.addSource(m, p, element, at))
		}
	}
	if err := e.findQuietRanges(m); err != nil {
		return nil, err
	}
	return m, e.discretise(m, e.charges(p))
}

func newEquations(n *linear.Network, l *Line) *equations {
	m := linear.NewSystem(n, linear.Bridge, 0)
	across, leavingAcross := attach(m, []term{{linear.Pair{n.Tip, n.Ring}.Span(), 1}}, real(linear.Bridge.Transverse), l.transverse)
	along, leavingAlong := attach(m, []term{{linear.Pair{n.Tip}.Span(), 0.5}, {linear.Pair{n.Ring}.Span(), 0.5}}, real(linear.Bridge.Longitudinal), l.longitudinal)
	return &equations{
		System:  m,
		drives:  [][]term{{{m.DecoderRows, n.DecoderSwing()}}, {{across, 1}}, {{along, 1}}},
		outputs: [][]term{{{n.Encoder.Span(), 1}}, leavingAcross, leavingAlong},
	}
}

func (e *equations) addSource(m *largesignal.Model, p *flat.Port, element *flat.Element, at *bias.Point) largesignal.Source {
	if !slices.Contains(m.Parts, p.PartOf(element)) {
		m.Parts = append(m.Parts, p.PartOf(element))
	}
	inputs, slopes := at.Inputs(element), make([]float64, len(element.Probes))
	s := largesignal.Source{Part: slices.Index(m.Parts, p.PartOf(element))}
	linearised, moved := formula.Number(element.Formula.Compile(len(inputs)).At(slopes, inputs)), make([]*formula.Expr, len(inputs))
	for k, probe := range element.Probes {
		move := formula.Number(0)
		if control, sign, moves := e.control(p, probe); moves {
			in := largesignal.Input{Control: control}
			if !slices.Contains(s.Inputs, in) {
				s.Inputs = append(s.Inputs, in)
			}
			move = formula.Input(slices.Index(s.Inputs, in)).Scaled(sign)
		}
		moved[k], linearised = move.Plus(formula.Number(inputs[k])), linearised.Plus(move.Scaled(slopes[k]))
	}
	s.Correction = element.Formula.Substituted(moved).Minus(linearised)
	e.sources = append(e.sources, []term{{e.Output(element.Index), 1}})
	return s
}

// control returns the one that a probe follows, and adds it if it is new. To a signal, a supply is earth.
func (e *equations) control(p *flat.Port, probe flat.Probe) (index int, sign float64, moves bool) {
	for i, node := range probe.Nodes {
		if p.Steady(node) {
			probe.Nodes[i] = 0
		}
	}
	if sign = 1; probe.Nodes[0] < probe.Nodes[1] {
		sign, probe.Nodes = -1, [2]int{probe.Nodes[1], probe.Nodes[0]}
	}
	span := e.Input(bias.Input(probe))
	if span[0] == span[1] {
		return 0, 0, false
	}
	if index = slices.IndexFunc(e.controls, func(c []term) bool { return c[0].span == span }); index < 0 {
		index, e.controls = len(e.controls), append(e.controls, []term{{span, 1}})
	}
	return index, sign, true
}

// respond solves at s for each flow in turn.
func (e *equations) respond(s complex128, flows [][]term, answer func(flow int, x func(sum []term) complex128)) error {
	if err := e.lu.Factor(e.Size, e.Cells, func(values []complex128) { e.Fill(values, s, false) }); err != nil {
		return fmt.Errorf("on this line %w; put some resistance in series with the port", err)
	}
	x, b := make([]sparse.Triple, e.Size), make([]sparse.Triple, e.Size)
	for i, flow := range flows {
		clear(b)
		each(flow, func(row int, weight complex128) { b[row][0] += weight })
		e.lu.Plan.Solve(x, e.lu.Factors, b)
		answer(i, func(sum []term) (total complex128) {
			each(sum, func(unknown int, weight complex128) { total += weight * x[unknown][0] })
			return total
		})
	}
	return nil
}

func each(terms []term, visit func(index int, weight complex128)) {
	for _, t := range terms {
		for side, index := range t.span {
			if index >= 0 {
				visit(index, complex(math.Copysign(1, 0.5-float64(side))*t.weight, 0))
			}
		}
	}
}

// charges returns the charge or the flux of each row that stores one, times the rate, and notes where each flows.
// The two plates of a capacitor share one, and a supply has none that matters.
func (e *equations) charges(p *flat.Port) (charges [][]term) {
	byRow := make([][]term, e.Size)
	for i, c := range e.Cells {
		if e.PerS[i] != 0 && (c.Row+1 >= len(p.Nodes) || !p.Steady(c.Row+1)) {
			byRow[c.Row] = append(byRow[c.Row], term{linear.Alone(c.Column), e.PerS[i] * largesignal.RateHz})
		}
	}
	for row, charge := range byRow {
		opposite := slices.IndexFunc(charges, func(other []term) bool {
			return slices.EqualFunc(charge, other, func(a, b term) bool { return a == term{b.span, -b.weight} })
		})
		if opposite >= 0 {
			e.states[opposite] = append(e.states[opposite], term{linear.Alone(row), -1})
		} else if len(charge) > 0 {
			charges, e.states = append(charges, charge), append(e.states, []term{{linear.Alone(row), 1}})
		}
	}
	if len(charges) == 0 { // the model wants a column
		charges, e.states = [][]term{nil}, [][]term{nil}
	}
	return charges
}

// discretise takes s for (1.5 − 2z⁻¹ + 0.5z⁻²)·rate.
func (e *equations) discretise(m *largesignal.Model, charges [][]term) error {
	rows, flows := slices.Concat(charges, e.controls, e.outputs), slices.Concat(e.states, e.drives, e.sources)
	m.States, m.Controls, m.Rows = len(charges), len(e.controls), (len(rows)+kernel.ColumnRows-1)/kernel.ColumnRows*kernel.ColumnRows
	columns := make([]float64, m.Rows*len(flows))
	m.Linear, m.Corrections = columns[:m.Rows*(len(flows)-len(e.sources))], columns[m.Rows*(len(flows)-len(e.sources)):]
	return e.respond(1.5*largesignal.RateHz, flows, func(flow int, x func([]term) complex128) {
		for i, row := range rows {
			if value := real(x(row)); math.Abs(value) > 1e-100 { // less would make denormals
				columns[flow*m.Rows+i] = value
			}
		}
	})
}
