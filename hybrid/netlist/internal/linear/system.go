package linear

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/hybrid"
)

const (
	// Below smallOhms a resistor has an equation of its own, as its conductance
	// would swamp its neighbours'.
	smallOhms = 1
	// wireOhms settles the current around a loop of wires or of perfect inductors.
	wireOhms = 1e-9
)

// system is a network's equations. Unknown k is the voltage of node k+1, or
// after the nodes a current; earth's is -1. Row k is the balance of that node's
// currents, or the law of that current's part.
type system struct {
	*Network
	size    int
	current []int // each part's unknown, if it has one
	decoder [2]int
	cells   []cell
	delayed []delayedTerm
	index   map[[2]int]int
}

// cell is an entry of the matrix: fixed + s·perS, and any delayed terms.
type cell struct {
	row, column int
	fixed, perS float64
}

type delayedTerm struct {
	cell         int
	gain, delayS float64
}

// span is the difference of two unknowns, or a flow out of one row into another.
type span [2]int

func (p Pair) span() span { return span{int(p[0]) - 1, int(p[1]) - 1} }

func alone(unknown int) span { return span{unknown, -1} }

// bridge is the load that a [Reduction] has.
var bridge = hybrid.Modes{Transverse: 1.0 / (2 * hybrid.BridgeOhms), Longitudinal: 2.0 / hybrid.BridgeOhms}

// newSystem puts a resistive load on the pair, and a leak from each node to earth.
func newSystem(n *Network, siemens hybrid.Modes, leakSiemens float64) *system {
	m := &system{Network: n, size: len(n.Nodes) - 1, current: make([]int, len(n.Parts)), index: map[[2]int]int{}}
	for i, p := range n.Parts {
		m.current[i] = m.size
		m.size += p.currents()
	}
	for i, p := range n.Parts {
		m.stamp(p, m.current[i])
	}
	for i, pin := range n.Decoder {
		if m.decoder[i] = -1; pin != 0 {
			m.decoder[i] = m.size
			m.size++
			m.branch(Pair{pin}.span(), m.decoder[i], 0)
		}
	}
	tip, ring, pair := Pair{n.Tip}.span(), Pair{n.Ring}.span(), Pair{n.Tip, n.Ring}.span()
	m.add(pair, pair, real(siemens.Transverse-siemens.Longitudinal/4), 0)
	m.add(tip, tip, real(siemens.Longitudinal/2), 0)
	m.add(ring, ring, real(siemens.Longitudinal/2), 0)
	for _, node := range n.isolated() {
		m.add(Pair{node}.span(), Pair{node}.span(), 1e-3, 0)
	}
	for node := range len(n.Nodes) - 1 {
		m.add(alone(node), alone(node), leakSiemens, 0)
	}
	return m
}

// currents is how many unknowns a part adds.
func (p Part) currents() int {
	switch p.Kind {
	case Inductor, VoltageSource, VoltageGain, Resistance:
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

func (m *system) stamp(p Part, current int) {
	across, own := p.Across.span(), alone(current)
	switch p.Kind {
	case Resistor:
		if p.currents() == 0 {
			m.add(across, across, 1/p.Value, 0)
		} else {
			m.branch(across, current, p.Value+wireOhms)
		}
	case Capacitor:
		m.add(across, across, 0, p.Value)
	case Inductor:
		m.branch(across, current, wireOhms)
		m.add(own, own, 0, -p.Value)
	case Coupling:
		a, b := alone(m.current[p.Of[0]]), alone(m.current[p.Of[1]])
		henries := p.Value * math.Sqrt(math.Abs(m.Parts[p.Of[0]].Value*m.Parts[p.Of[1]].Value))
		m.add(a, b, 0, -henries)
		m.add(b, a, 0, -henries)
	case VoltageSource, VoltageGain, Resistance:
		m.branch(across, current, 0)
	case DelayLine:
		// Each end's V − Z·I is the other's V + Z·I of a while ago.
		ends := [2]span{across, p.Control.span()}
		for i, end := range ends {
			m.branch(end, current+i, p.Value)
			m.delay(alone(current+i), ends[1-i], -1, p.DelayS)
			m.delay(alone(current+i), alone(current+1-i), -p.Value, p.DelayS)
		}
	}
	if p.controlled() {
		output, input := m.control(p, current)
		m.add(output, input, -p.Value, 0)
	}
}

func (p Part) controlled() bool {
	return p.Kind == VoltageGain || p.Kind == CurrentGain || p.Kind == Conductance || p.Kind == Resistance
}

// control returns the rows that a controlled source drives, and the unknowns that it follows.
func (m *system) control(p Part, current int) (output, input span) {
	output, input = alone(current), p.Control.span()
	if p.Kind == CurrentGain || p.Kind == Conductance {
		output = Pair{p.Across[1], p.Across[0]}.span()
	}
	if p.Kind == CurrentGain || p.Kind == Resistance {
		input = alone(m.current[p.Of[0]])
	}
	return output, input
}

// branch adds a current through a part, and the law V = ohms·I.
func (m *system) branch(across span, current int, ohms float64) {
	m.add(across, alone(current), 1, 0)
	m.add(alone(current), across, 1, 0)
	m.add(alone(current), alone(current), -ohms, 0)
}

func (m *system) add(rows, columns span, fixed, perS float64) {
	if fixed != 0 || perS != 0 {
		m.each(rows, columns, func(i int, sign float64) {
			m.cells[i].fixed += sign * fixed
			m.cells[i].perS += sign * perS
		})
	}
}

func (m *system) delay(rows, columns span, gain, delayS float64) {
	m.each(rows, columns, func(i int, sign float64) { m.delayed = append(m.delayed, delayedTerm{i, sign * gain, delayS}) })
}

func (m *system) each(rows, columns span, visit func(cell int, sign float64)) {
	if rows[0] == rows[1] || columns[0] == columns[1] {
		return
	}
	for r, row := range rows {
		for c, column := range columns {
			if row < 0 || column < 0 {
				continue
			}
			i, known := m.index[[2]int{row, column}]
			if !known {
				i, m.index[[2]int{row, column}] = len(m.cells), len(m.cells)
				m.cells = append(m.cells, cell{row: row, column: column})
			}
			visit(i, float64(1-2*(r^c)))
		}
	}
}

// fill sets the start of values to the cells at s, and clears the rest. A delay
// line is lossless unless it fades.
func (m *system) fill(values []complex128, s complex128, fades bool) {
	for i, c := range m.cells {
		values[i] = complex(c.fixed+c.perS*real(s), c.perS*imag(s))
	}
	clear(values[len(m.cells):])
	for _, t := range m.delayed {
		theta := s * complex(t.delayS, 0)
		if fades {
			theta /= 1 + theta/fadingRadians
		}
		values[t.cell] += complex(t.gain, 0) * cmplx.Exp(-theta)
	}
}

// isolated returns one node of each group that nothing joins to earth, such as
// a winding of its own. Earthing it there draws no current.
func (n *Network) isolated() (nodes []Node) {
	group := make([]Node, len(n.Nodes))
	for i := range group {
		group[i] = Node(i)
	}
	root := func(node Node) Node {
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
	for _, node := range []Node{n.Tip, n.Ring, n.Decoder[0], n.Decoder[1]} {
		join(Pair{node})
	}
	for _, p := range n.Parts {
		if p.Kind != Capacitor || p.Value != 0 {
			join(p.Across)
		}
		if p.Kind == DelayLine {
			join(p.Control)
		}
	}
	for node, parent := range group[1:] {
		if parent == Node(node+1) {
			nodes = append(nodes, parent)
		}
	}
	return nodes
}
