package netlist

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
	"github.com/tipring/tipring/hybrid/netlist/internal/linear"
	"github.com/tipring/tipring/internal/identity"
)

// Circuit is a netlist with its terminals named and its values settled. It is a
// [hybrid.LineCircuit], and safe to share. It reduces itself to its terminals
// once for each frequency, and every load shares that.
type Circuit struct {
	serial    identity.Serial // its identity, to those who keep what they make of it
	port      *flat.Port
	warnings  []string
	model     model
	impedance hybrid.Impedance
	terminals memo[uint64, *hybrid.Terminals] // by the bits of a frequency, which hash faster
	stability memo[identity.Key, error]
}

// Part is a value of a netlist that can be set.
type Part struct {
	Name  string // as the netlist spells it
	Value float64
	Param bool // it is a .param, and not a part
}

// model is the built-in solver, or what ngspice has found.
type model interface {
	Reduce(hz float64) linear.Reduction
	CheckStability(l *hybrid.Line) error
}

func newCircuit(m model, p *flat.Port) *Circuit {
	c := &Circuit{serial: identity.NewSerial(), model: m, port: p}
	c.impedance = hybrid.Computed("the schematic's own", func(hz float64) complex128 { return c.at(hz).Ohms() })
	return c
}

// Parts returns the values that [Options] can set, in the netlist's order.
func (c *Circuit) Parts() []Part {
	parts := make([]Part, len(c.port.Settable))
	for i, s := range c.port.Settable {
		parts[i] = Part(s)
	}
	return parts
}

// Warnings returns what looks like a mistake, each with its file and line.
func (c *Circuit) Warnings() []string { return slices.Clone(c.warnings) }

func (c *Circuit) at(hz float64) *hybrid.Terminals {
	return c.terminals.get(math.Float64bits(hz), func() *hybrid.Terminals { return new(c.model.Reduce(hz).Terminals) })
}

// Solve implements [hybrid.LineCircuit].
func (c *Circuit) Solve(l *hybrid.Line, d hybrid.Drive, hz float64) hybrid.Solution {
	s, _ := c.at(hz).Solve(l, d, hz)
	return s
}

// Impedance implements [hybrid.LineCircuit].
func (c *Circuit) Impedance() hybrid.Impedance { return c.impedance }

// CheckStability implements [hybrid.LineCircuit].
func (c *Circuit) CheckStability(l *hybrid.Line) error {
	if y := l.Admittance(1); cmplx.IsNaN(y.Transverse + y.Longitudinal) {
		return hybrid.ErrStabilityUnknown
	}
	check := func() error { return c.model.CheckStability(l) }
	if key := identity.Of(l); key != "" {
		return c.stability.get(key, check)
	}
	return check()
}

// Swing is the size of the signal at an amplifier's output.
type Swing struct {
	Part  string
	Volts float64 // peak or rms, as the drive is
}

// Swings returns what a drive makes at each amplifier's output.
func (c *Circuit) Swings(l *hybrid.Line, d hybrid.Drive, hz float64) []Swing {
	r := c.model.Reduce(hz)
	_, amperes := r.Solve(l, d, hz)
	swings := make([]Swing, len(c.port.Amplifiers))
	for i, a := range c.port.Amplifiers {
		swings[i] = Swing{a.Name, cmplx.Abs(r.Amplifiers[i].At(d.Decoder, amperes))}
	}
	return swings
}

// memo keeps the answers of a pure function. It forgets them all at mostAnswers.
type memo[K comparable, V any] struct {
	lock    sync.RWMutex
	answers map[K]V
}

// mostAnswers is about 12 MB of reductions.
const mostAnswers = 1 << 16

func (m *memo[K, V]) get(question K, answer func() V) V {
	m.lock.RLock()
	v, known := m.answers[question]
	m.lock.RUnlock()
	if known {
		return v
	}
	v = answer()
	m.lock.Lock()
	defer m.lock.Unlock()
	if m.answers == nil || len(m.answers) >= mostAnswers {
		m.answers = map[K]V{}
	}
	m.answers[question] = v
	return v
}
