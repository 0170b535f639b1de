package linear

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist/internal/sparse"
)

const (
	// Below smallOhms a resistor has an equation of its own, as its conductance
	// would swamp its neighbours'.
	smallOhms = 1
	// wireOhms settles the current around a loop of wires or of perfect inductors.
	wireOhms = 1e-9
)

// System is a network's equations. Unknown k is the voltage of node k+1, or
// after the nodes a current; earth's is -1. Row k is the balance of that node's
// currents, or the law of that current's part.
type System struct {
	*Network
	Size  int
	Cells []sparse.Cell
	// Each cell is Fixed + s·PerS, and any slow terms.
	Fixed, PerS []float64
	// DecoderRows hold the laws of the decoder's pins; that of the second is negated.
	DecoderRows Span

	current []int // each part's unknown, if it has one
	slow    []slowTerm
	index   map[sparse.Cell]int
}

// slowTerm is gain·e^(−s·delayS), or else s·gain/(1 + s·lagS).
type slowTerm struct {
	cell               int
	gain, delayS, lagS float64
}

// Span is the difference of two unknowns, or a flow out of one row into another.
type Span [2]int

// Span returns the unknowns of a pair of nodes.
func (p Pair) Span() Span { return Span{p[0] - 1, p[1] - 1} }

// Alone is a span of one unknown or row.
func Alone(unknown int) Span { return Span{unknown, -1} }

// Of returns the span's difference in x.
func (s Span) Of(x []float64) (difference float64) {
	if s[0] >= 0 {
		difference = x[s[0]]
	}
	if s[1] >= 0 {
		difference -= x[s[1]]
	}
	return difference
}

// Add adds a flow to the rows of b.
func (s Span) Add(b []float64, amount float64) {
	if s[0] >= 0 {
		b[s[0]] += amount
	}
	if s[1] >= 0 {
		b[s[1]] -= amount
	}
}

// Bridge is the load that a [Reduction] has.
var Bridge = hybrid.Modes{Transverse: 1.0 / (2 * hybrid.BridgeOhms), Longitudinal: 2.0 / hybrid.BridgeOhms}

// NewSystem puts a resistive load on the pair, and a leak from each node to earth.
func NewSystem(n *Network, siemens hybrid.Modes, leakSiemens float64) *System {
	m := &System{Network: n, Size: len(n.Nodes) - 1, current: make([]int, len(n.Parts)), index: make(map[sparse.Cell]int, 4*len(n.Parts))}
	for i, p := range n.Parts {
		m.current[i] = m.Size
		m.Size += p.currents()
	}
	for i := range n.Parts {
		m.stamp(i)
	}
	for i, pin := range n.Decoder {
		if m.DecoderRows[i] = -1; pin != 0 {
			m.DecoderRows[i] = m.Size
			m.Size++
			m.branch(Pair{pin}.Span(), m.DecoderRows[i], 0)
		}
	}
	tip, ring, pair := Pair{n.Tip}.Span(), Pair{n.Ring}.Span(), Pair{n.Tip, n.Ring}.Span()
	m.Add(pair, pair, real(siemens.Transverse-siemens.Longitudinal/4), 0)
	m.Add(tip, tip, real(siemens.Longitudinal/2), 0)
	m.Add(ring, ring, real(siemens.Longitudinal/2), 0)
	for _, node := range n.isolated() {
		m.Add(Pair{node}.Span(), Pair{node}.Span(), 1e-3, 0)
	}
	for node := range len(n.Nodes) - 1 {
		m.Add(Alone(node), Alone(node), max(leakSiemens, n.LeakSiemens), 0)
	}
	return m
}

// currents is how many unknowns a part adds.
func (p *Part) currents() int {
	switch p.Kind {
	case Inductor, VoltageSource:
		return 1
	case DelayLine:
		return 2
	case Resistor:
		if math.Abs(p.Value) < smallOhms {
			return 1
		}
	}
	return 0
}

func (m *System) stamp(part int) {
	p, current := &m.Parts[part], m.current[part]
	across, own := p.Across.Span(), Alone(current)
	switch p.Kind {
	case Resistor:
		if p.currents() == 0 {
			m.Add(across, across, 1/p.Value, 0)
		} else {
			m.branch(across, current, p.Value+wireOhms)
		}
	case Capacitor:
		m.Add(across, across, 0, p.Value)
	case Inductor:
		m.branch(across, current, wireOhms)
		m.Add(own, own, 0, -p.Value)
	case Coupling:
		a, b := m.Current(p.Windings[0]), m.Current(p.Windings[1])
		henries := p.Value * math.Sqrt(math.Abs(m.Parts[p.Windings[0]].Value*m.Parts[p.Windings[1]].Value))
		m.Add(a, b, 0, -henries)
		m.Add(b, a, 0, -henries)
	case VoltageSource:
		m.branch(across, current, 0)
	case DelayLine:
		// Each end's V − Z·I is the other's V + Z·I of a while ago.
		ends := [2]Span{across, p.Far.Span()}
		for i, end := range ends {
			m.branch(end, current+i, p.Value)
			m.addSlow(Alone(current+i), ends[1-i], slowTerm{gain: -1, delayS: p.DelayS})
			m.addSlow(Alone(current+i), Alone(current+1-i), slowTerm{gain: -p.Value, delayS: p.DelayS})
		}
	}
	for _, in := range p.Inputs {
		if in.LagS == 0 {
			m.Add(m.Output(part), m.Input(in), -in.Gain, -in.PerS)
		} else {
			m.Add(m.Output(part), m.Input(in), -in.Gain, 0)
			m.addSlow(m.Output(part), m.Input(in), slowTerm{gain: -in.PerS, lagS: in.LagS})
		}
	}
}

// Current returns the unknown of an inductor or a voltage source.
func (m *System) Current(part int) Span { return Alone(m.current[part]) }

// Output returns the rows whose right-hand sides take what a source gives.
func (m *System) Output(part int) Span {
	if p := &m.Parts[part]; p.currents() == 0 {
		return Pair{p.Across[1], p.Across[0]}.Span()
	}
	return m.Current(part)
}

// Input returns the unknowns that a source follows.
func (m *System) Input(in Input) Span {
	if in.Through > 0 {
		return m.Current(in.Through - 1)
	}
	return in.Across.Span()
}

// branch adds a current through a part, and the law V = ohms·I.
func (m *System) branch(across Span, current int, ohms float64) {
	m.Add(across, Alone(current), 1, 0)
	m.Add(Alone(current), across, 1, 0)
	m.Add(Alone(current), Alone(current), -ohms, 0)
}

// Add makes a flow between rows follow a difference of unknowns.
func (m *System) Add(rows, columns Span, fixed, perS float64) {
	if fixed != 0 || perS != 0 {
		m.Each(rows, columns, func(i int, sign float64) {
			m.Fixed[i] += sign * fixed
			m.PerS[i] += sign * perS
		})
	}
}

func (m *System) addSlow(rows, columns Span, t slowTerm) {
	m.Each(rows, columns, func(i int, sign float64) { m.slow = append(m.slow, slowTerm{i, sign * t.gain, t.delayS, t.lagS}) })
}

// Each visits the cells where rows and columns cross, and makes those that are new.
func (m *System) Each(rows, columns Span, visit func(cell int, sign float64)) {
	if rows[0] == rows[1] || columns[0] == columns[1] {
		return
	}
	for r, row := range rows {
		for c, column := range columns {
			if row < 0 || column < 0 {
				continue
			}
			cell := sparse.Cell{Row: row, Column: column}
			i, known := m.index[cell]
			if !known {
				i, m.index[cell] = len(m.Cells), len(m.Cells)
				m.Cells, m.Fixed, m.PerS = append(m.Cells, cell), append(m.Fixed, 0), append(m.PerS, 0)
			}
			visit(i, float64(1-2*(r^c)))
		}
	}
}

// HoldSteady takes out what only passing time shows: a delay line becomes a wire.
func (m *System) HoldSteady() {
	for _, t := range m.slow {
		if t.lagS == 0 {
			m.Fixed[t.cell] += t.gain
		}
	}
	m.slow = nil
}

// Delays reports whether the equations hold more than Fixed and PerS tell.
func (m *System) Delays() bool { return len(m.slow) > 0 }

// Fill sets the start of values to the cells at s, and clears the rest. A delay
// line is lossless unless it fades.
func (m *System) Fill(values []complex128, s complex128, fades bool) {
	for i, fixed := range m.Fixed {
		values[i] = complex(fixed+m.PerS[i]*real(s), m.PerS[i]*imag(s))
	}
	clear(values[len(m.Cells):])
	for _, t := range m.slow {
		if t.lagS > 0 {
			values[t.cell] += complex(t.gain, 0) * s / (1 + s*complex(t.lagS, 0))
			continue
		}
		theta := s * complex(t.delayS, 0)
		if fades {
			theta /= 1 + theta/fadingRadians
		}
		values[t.cell] += complex(t.gain, 0) * cmplx.Exp(-theta)
	}
}

// Describe names an unknown.
func (m *System) Describe(unknown int) string {
	if unknown < len(m.Nodes)-1 {
		return "the voltage of node " + m.Nodes[unknown+1]
	}
	for i, p := range m.Parts {
		if unknown < m.current[i]+p.currents() {
			return "the current in " + p.Name
		}
	}
	return "the decoder's current"
}

// isolated returns one node of each group that nothing joins to earth, such as
// a winding of its own. Earthing it there draws no current.
func (n *Network) isolated() (nodes []int) {
	group := make([]int, len(n.Nodes))
	for i := range group {
		group[i] = i
	}
	root := func(node int) int {
		for group[node] != node {
			group[node] = group[group[node]]
			node = group[node]
		}
		return node
	}
	join := func(p Pair) {
		a, b := root(p[0]), root(p[1])
		group[max(a, b)] = min(a, b)
	}
	for _, node := range []int{n.Tip, n.Ring, n.Decoder[0], n.Decoder[1]} {
		join(Pair{node})
	}
	for _, p := range n.Parts {
		if p.Kind != Capacitor || p.Value != 0 {
			join(p.Across)
		}
		join(p.Far)
	}
	for node, parent := range group[1:] {
		if parent == node+1 {
			nodes = append(nodes, parent)
		}
	}
	return nodes
}
