package netlist

import (
	"maps"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
	"github.com/tipring/tipring/hybrid/netlist/internal/linear"
	"github.com/tipring/tipring/internal/identity"
	"github.com/tipring/tipring/internal/largesignal"
)

// Circuit is a netlist with its terminals named and its values settled. It is a
// [hybrid.LineCircuit] for small signals about its bias, and safe to share. It reduces
// itself to its terminals once for each frequency, and every load shares that.
type Circuit struct {
	serial   identity.Serial // its identity, to those who keep what they make of it
	netlist  *Netlist
	options  Options
	port     *flat.Port
	biased   func() biased
	solver   *linear.Solver
	route    Route
	warnings []string

	impedance hybrid.Impedance
	// These go by the bits of a frequency, which hash faster.
	terminals memo[uint64, *hybrid.Terminals]
	insides   memo[uint64, *linear.Inside]
	noises    memo[uint64, *[3]hybrid.Terminals]
	stability memo[identity.Key, error]
	models    memo[identity.Key, func() (*largesignal.Model, error)]
	tones     memo[identity.Key, func() (largesignal.Harmonics, error)]
	supplies  memo[int, *view]
}

// Part is a value of a netlist that can be set.
type Part struct {
	Name  string // as the netlist spells it
	Value float64
	Param bool // it is a .param, and not a part
}

func newCircuit(n *Netlist, o Options, p *flat.Port) *Circuit {
	o.Values, o.LeaveOut = maps.Clone(o.Values), slices.Clone(o.LeaveOut)
	c := &Circuit{serial: identity.NewSerial(), netlist: n, options: o, port: p, route: routeOf(p), biased: sync.OnceValue(func() biased { return n.bias(p, o) })}
	c.impedance = hybrid.Computed("the schematic's own", func(hz float64) complex128 { return c.at(hz).Ohms() })
	c.insides.most, c.models.most = 64+(1<<17)/len(p.Elements), 64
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

// Cores returns the names of the inductors that are coupled, a list for each core.
func (c *Circuit) Cores() (cores [][]string) {
	for _, couplings := range c.port.Cores() {
		var names []string
		for _, k := range couplings {
			for _, w := range k.Windings {
				if !slices.Contains(names, w.Name) {
					names = append(names, w.Name)
				}
			}
		}
		cores = append(cores, names)
	}
	return cores
}

// Warnings returns what looks like a mistake, each with its file and line.
func (c *Circuit) Warnings() []string { return slices.Clone(c.warnings) }

func (c *Circuit) at(hz float64) *hybrid.Terminals {
	return c.terminals.get(math.Float64bits(hz), func() *hybrid.Terminals { return new(c.solver.Terminals(hz)) })
}

func (c *Circuit) inside(hz float64) *linear.Inside {
	return c.insides.get(math.Float64bits(hz), func() *linear.Inside { return c.solver.Inside(hz) })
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
	check := func() error { return c.solver.CheckStability(l) }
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
	r := c.solver.Reduce(hz)
	_, amperes := r.Solve(l, d, hz)
	swings := make([]Swing, len(c.port.Amplifiers))
	for i, a := range c.port.Amplifiers {
		swings[i] = Swing{a.Name, cmplx.Abs(r.Amplifiers[i].At(d.Decoder, amperes))}
	}
	return swings
}
