package linear

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"sync"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist/internal/sparse"
)

// lowestHz stands for all below it. Nearer to 0 Hz, rounding hides a small
// capacitor beside a resistor.
const lowestHz = 1e-6

// Solver reduces a network to its terminals. It is safe to share, and its
// answers do not depend on the order of the questions.
type Solver struct {
	*equations
	// leaky is for stability: its poles at 0 Hz lie just to the left.
	leaky, instant func() *equations
	octaves        *octaves // nil if it is as quick to solve
}

// NewSolver fails if the network has no one solution.
func NewSolver(n *Network) (*Solver, error) {
	s := &Solver{
		equations: newEquations(NewSystem(n, Bridge, 0), false),
		leaky:     sync.OnceValue(func() *equations { return newEquations(NewSystem(n, Bridge, leakSiemens), true) }),
		instant:   sync.OnceValue(n.instantEquations),
	}
	plan, err := s.plans[decade(2i*math.Pi*1000)]()
	if unknown, ok := errors.AsType[sparse.Singular](err); ok {
		return nil, fmt.Errorf("nothing settles %s; look for a source that drives nothing, or two that drive the same nodes", s.Describe(int(unknown)))
	}
	if err != nil {
		return nil, err
	}
	const quickWork = 1000
	if plan.Values+plan.Updates > quickWork {
		s.octaves = newOctaves(s.solveTerminals)
	}
	return s, nil
}

func radians(hz float64) complex128 { return complex(0, 2*math.Pi*max(hz, lowestHz)) }

// Terminals solves the network in the bridge. At an exact resonance with no loss,
// the answer is not a number.
func (s *Solver) Terminals(hz float64) hybrid.Terminals {
	if s.octaves != nil {
		return s.octaves.at(hz)
	}
	return s.solveTerminals(hz)
}

func (s *Solver) solveTerminals(hz float64) hybrid.Terminals {
	w := s.factor(radians(hz))
	defer w.release()
	return w.terminals()
}

// Reduce is [Solver.Terminals] with the amplifiers.
func (s *Solver) Reduce(hz float64) Reduction {
	w := s.factor(radians(hz))
	defer w.release()
	r := Reduction{Terminals: w.terminals(), Amplifiers: make([]hybrid.Gains, len(w.Amplifiers))}
	for i, a := range w.Amplifiers {
		r.Amplifiers[i] = gains(read(w.x, a.Output.Span()))
	}
	return r
}

// equations is a system with a plan for each decade of frequency.
type equations struct {
	*System
	fades bool
	plans [decades]func() (*sparse.Plan, error)
	spare sync.Pool // of *workspace
}

// The decades of angular frequency that have a plan.
const firstDecade, decades = -5, 15

func decade(s complex128) int {
	return max(0, min(int(math.Log10(sparse.Magnitude(s))-firstDecade), decades-1))
}

func newEquations(m *System, fades bool) *equations {
	e := &equations{System: m, fades: fades}
	for i := range e.plans {
		e.plans[i] = sync.OnceValues(func() (*sparse.Plan, error) {
			values := make([]complex128, len(e.Cells))
			e.Fill(values, complex(0, math.Pow(10, float64(i+firstDecade)+0.5)), fades)
			return sparse.NewPlan(e.Size, e.Cells, values)
		})
	}
	e.spare.New = func() any {
		return &workspace{equations: e, x: make([]sparse.Triple, m.Size), b: make([]sparse.Triple, m.Size)}
	}
	return e
}

// workspace is the equations, factored at one frequency. It has no plan if they are singular there.
type workspace struct {
	*equations
	sparse.LU
	x, b []sparse.Triple
}

func (e *equations) factor(s complex128) *workspace {
	w := e.spare.Get().(*workspace)
	w.Plan, _ = e.plans[decade(s)]()
	_ = w.Factor(e.Size, e.Cells, func(values []complex128) { e.Fill(values, s, e.fades) }) // solve tells of a failure
	return w
}

func (w *workspace) release() { w.spare.Put(w) }

// drive adds a flow to one of the three problems.
func (w *workspace) drive(problem int, rows Span, amount complex128) {
	for _, row := range rows {
		if row >= 0 {
			w.b[row][problem] += amount
		}
		amount = -amount
	}
}

// solve has a method of [sparse.Plan] find x.
func (w *workspace) solve(x []sparse.Triple, method func(*sparse.Plan, []sparse.Triple, []complex128, []sparse.Triple)) {
	if w.Plan != nil {
		method(w.Plan, x, w.Factors, w.b)
	} else {
		for i := range x {
			x[i] = sparse.Triple{cmplx.NaN(), cmplx.NaN(), cmplx.NaN()}
		}
	}
	clear(w.b)
}

func read(x []sparse.Triple, across Span) (t sparse.Triple) {
	if across[0] >= 0 {
		t = x[across[0]]
	}
	if across[1] >= 0 {
		t.Subtract(1, &x[across[1]])
	}
	return t
}

func gains(t sparse.Triple) hybrid.Gains {
	return hybrid.Gains{PerVolt: t[0], PerAmpere: hybrid.Modes{Transverse: t[1], Longitudinal: t[2]}}
}

// DecoderSwing is the share of the decoder's voltage at each of its nodes: a pair swings evenly about earth.
func (n *Network) DecoderSwing() float64 {
	if n.Decoder[0] != 0 && n.Decoder[1] != 0 {
		return 0.5
	}
	return 1
}

// driveWires puts the transverse mode in one problem, and the longitudinal in the next.
func (w *workspace) driveWires(problem int) {
	w.drive(problem, Pair{w.Tip, w.Ring}.Span(), 1)
	w.drive(problem+1, Pair{w.Tip}.Span(), 0.5)
	w.drive(problem+1, Pair{w.Ring}.Span(), 0.5)
}

// terminals solves for the three inputs of [hybrid.Gains].
func (w *workspace) terminals() hybrid.Terminals {
	w.drive(0, w.DecoderRows, complex(w.DecoderSwing(), 0))
	w.driveWires(1)
	w.solve(w.x, (*sparse.Plan).Solve)
	transverse, mean := read(w.x, Pair{w.Tip, w.Ring}.Span()), read(w.x, Pair{w.Tip}.Span())
	mean.Subtract(0.5, &transverse)
	return hybrid.Terminals{Transverse: gains(transverse), Longitudinal: gains(mean), Encoder: gains(read(w.x, w.Encoder.Span()))}
}
