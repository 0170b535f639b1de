package linear

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/tipring/tipring/hybrid"
)

// lowestHz stands for all below it. Nearer to 0 Hz, rounding hides a small
// capacitor beside a resistor.
const lowestHz = 1e-6

// Solver reduces a network to its terminals. It is safe to share, and its
// answers do not depend on the order of the questions.
type Solver struct {
	equations *equations
	// leaky is for stability: its poles at 0 Hz lie just to the left.
	leaky func() *equations
}

// NewSolver fails if the network has no one solution.
func NewSolver(n *Network) (*Solver, error) {
	s := &Solver{
		equations: newEquations(newSystem(n, bridge, 0), false),
		leaky:     sync.OnceValue(func() *equations { return newEquations(newSystem(n, bridge, leakSiemens), true) }),
	}
	_, err := s.equations.plans[decade(2i*math.Pi*1000)]()
	if unknown, ok := errors.AsType[singular](err); ok {
		return nil, fmt.Errorf("nothing settles %s; look for a source that drives nothing, or two that drive the same nodes", s.equations.describe(int(unknown)))
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

func (m *system) describe(unknown int) string {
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

// Reduce solves the network in the bridge. At an exact resonance with no loss,
// the answer is not a number.
func (s *Solver) Reduce(hz float64) Reduction {
	w := s.equations.factor(complex(0, 2*math.Pi*max(hz, lowestHz)))
	defer w.release()
	r := Reduction{Terminals: w.terminals(), Amplifiers: make([]hybrid.Gains, len(w.Amplifiers))}
	for i, a := range w.Amplifiers {
		r.Amplifiers[i] = w.read(a.Output.span()).gains()
	}
	return r
}

// equations is a system with a plan for each decade of frequency.
type equations struct {
	*system
	fades bool
	plans [decades]func() (*plan, error)
	spare sync.Pool // of *workspace
}

// The decades of angular frequency that have a plan.
const firstDecade, decades = -5, 15

func decade(s complex128) int {
	return max(0, min(int(math.Log10(magnitude(s))-firstDecade), decades-1))
}

func newEquations(m *system, fades bool) *equations {
	e := &equations{system: m, fades: fades}
	for i := range e.plans {
		e.plans[i] = sync.OnceValues(func() (*plan, error) { return e.planAt(complex(0, math.Pow(10, float64(i+firstDecade)+0.5))) })
	}
	e.spare.New = func() any { return &workspace{equations: e, x: make([]triple, m.size), b: make([]triple, m.size)} }
	return e
}

func (e *equations) planAt(s complex128) (*plan, error) {
	values := make([]complex128, len(e.cells))
	e.fill(values, s, e.fades)
	return newPlan(e.size, e.cells, values)
}

// workspace is the equations, factored at one frequency.
type workspace struct {
	*equations
	plan    *plan // nil if they are singular there
	factors []complex128
	x, b    []triple
}

func (e *equations) factor(s complex128) *workspace {
	w := e.spare.Get().(*workspace)
	follow := func(p *plan, err error) bool {
		if w.plan = p; err != nil {
			return false
		}
		w.factors = slices.Grow(w.factors[:0], p.values)[:p.values]
		e.fill(w.factors, s, e.fades)
		return p.factor(w.factors)
	}
	if !follow(e.plans[decade(s)]()) && !follow(e.planAt(s)) {
		w.plan = nil
	}
	clear(w.b)
	return w
}

func (w *workspace) release() { w.spare.Put(w) }

// drive adds a flow to one of the three problems.
func (w *workspace) drive(problem int, rows span, amount complex128) {
	for _, row := range rows {
		if row >= 0 {
			w.b[row][problem] += amount
		}
		amount = -amount
	}
}

func (w *workspace) solve() {
	if w.plan != nil {
		w.plan.solve(w.x, w.factors, w.b)
	} else {
		for i := range w.x {
			w.x[i] = triple{cmplx.NaN(), cmplx.NaN(), cmplx.NaN()}
		}
	}
	clear(w.b)
}

func (w *workspace) read(across span) (t triple) {
	if across[0] >= 0 {
		t = w.x[across[0]]
	}
	if across[1] >= 0 {
		t.subtract(1, &w.x[across[1]])
	}
	return t
}

func (t triple) gains() hybrid.Gains {
	return hybrid.Gains{PerVolt: t[0], PerAmpere: hybrid.Modes{Transverse: t[1], Longitudinal: t[2]}}
}

// terminals solves for the three inputs of [hybrid.Gains].
func (w *workspace) terminals() hybrid.Terminals {
	pair, tip, ring := Pair{w.Tip, w.Ring}.span(), Pair{w.Tip}.span(), Pair{w.Ring}.span()
	if w.Decoder[0] != 0 && w.Decoder[1] != 0 {
		w.drive(0, w.decoder, 0.5) // a pair of pins swings evenly about earth
	} else {
		w.drive(0, w.decoder, 1)
	}
	w.drive(1, pair, 1)
	w.drive(2, tip, 0.5)
	w.drive(2, ring, 0.5)
	w.solve()
	transverse, mean := w.read(pair), w.read(tip)
	mean.subtract(0.5, &transverse)
	return hybrid.Terminals{Transverse: transverse.gains(), Longitudinal: mean.gains(), Encoder: w.read(w.Encoder.span()).gains()}
}
