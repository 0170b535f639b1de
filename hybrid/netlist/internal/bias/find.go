package bias

import (
	"errors"
	"math"
	"slices"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
	"github.com/tipring/tipring/hybrid/netlist/internal/linear"
	"github.com/tipring/tipring/hybrid/netlist/internal/sparse"
	"github.com/tipring/tipring/internal/formula"
	"github.com/tipring/tipring/internal/newton"
)

// RiseSeconds is how long the supplies take to come up.
const RiseSeconds = 0.1

// ErrUnsettled says that Newton's method found no steady state.
var ErrUnsettled = errors.New("the circuit settles at no bias as its supplies rise")

// Find brings the supplies up from nothing, as the hardware does, and lets the port settle.
// Every element must be linear, or have a formula. Backward Euler's long steps damp an
// oscillation, and so find the point about which it would swing.
func Find(p *flat.Port, load Load) (*Point, error) {
	const shortest, settled, mostSteps = 1e-13, 1e4, 3000
	s := newStepper(p, &Point{Load: load})
	x := make([]float64, s.Size)
	if len(s.sources) == 0 {
		return s.settle(x)
	}
	s.Residual(s.start, x)
	now, seconds := 0.0, RiseSeconds/20
	for range mostSteps {
		if now < RiseSeconds {
			seconds = min(seconds, RiseSeconds/10)
		}
		s.unrisen, s.perSecond = max(1-(now+seconds)/RiseSeconds, 0), 1/seconds
		switch copy(s.before, x); {
		case !s.newton.Solve(s, x, 20):
			if copy(x, s.before); seconds < shortest {
				return nil, ErrUnsettled
			}
			seconds /= 4
		case seconds > settled:
			return s.settle(x)
		default:
			now, seconds = now+seconds, 4*seconds
		}
	}
	return nil, ErrUnsettled
}

// Settle finds the steady state that is near a point, on a load. Its devices keep their measurements.
func Settle(p *flat.Port, near *Point, load Load) (*Point, error) {
	s := newStepper(p, &Point{Load: load, Devices: near.Devices})
	x := make([]float64, s.Size)
	copy(x, near.Volts[1:])
	for i, e := range p.Elements {
		if carries(e) {
			x[s.Current(i)[0]] = near.Amperes[i]
		}
	}
	return s.settle(x)
}

func carries(e *flat.Element) bool { return e.Drives() || e.Kind == 'L' }

// stepper is the equations of one step in time.
type stepper struct {
	*linear.System
	port    *flat.Port
	point   *Point
	sources []source
	steady  []float64 // the right-hand sides
	// start is the residual with everything at 0, of which a share is still to rise.
	start, before      []float64
	unrisen, perSecond float64

	newton *newton.Solver
	lu     sparse.LU
	x, b   []sparse.Triple
}

// source is a formula that is not linear.
type source struct {
	program        *formula.Program
	output         linear.Span
	inputs         []linear.Span
	values, slopes []float64
	cells          []slopeCell
}

type slopeCell struct {
	cell, input int
	sign        float64
}

func newStepper(p *flat.Port, at *Point) *stepper {
	l := lower(p, at, true)
	m := linear.NewSystem(l.Network, hybrid.Modes{Transverse: complex(1/at.Ohms, 0)}, leakSiemens)
	room := func() []float64 { return make([]float64, m.Size) }
	s := &stepper{
		System: m, port: p, point: at, steady: room(), start: room(), before: room(),
		newton: newton.NewSolver(m.Size, 0), x: make([]sparse.Triple, m.Size), b: make([]sparse.Triple, m.Size),
	}
	s.tolerate(1e-4)
	m.HoldSteady()
	for part := range m.Parts {
		if value := l.steady[part]; value != 0 {
			m.Output(part).Add(s.steady, value)
		}
	}
	linear.Pair{p.Tip, p.Ring}.Span().Add(s.steady, at.Load.Volts/at.Ohms)
	for i, row := range m.DecoderRows {
		linear.Alone(row).Add(s.steady, p.BiasVolts[i])
	}
	for i, e := range p.Elements {
		if e.Formula == nil || e.Linear() {
			continue
		}
		n := len(e.Probes)
		src := source{program: e.Formula.Compile(n), output: m.Output(i), values: make([]float64, n), slopes: make([]float64, n)}
		for k, probe := range e.Probes {
			src.inputs = append(src.inputs, m.Input(Input(probe)))
			m.Each(src.output, src.inputs[k], func(cell int, sign float64) { src.cells = append(src.cells, slopeCell{cell, k, sign}) })
		}
		s.sources = append(s.sources, src)
	}
	return s
}

// tolerate sets the error as a share of each unknown, and of a volt or a milliampere.
func (s *stepper) tolerate(share float64) {
	s.newton.Relative = share
	for i := range s.newton.Absolute {
		if s.newton.Absolute[i] = share; i >= len(s.Nodes)-1 {
			s.newton.Absolute[i] *= 1e-3
		}
	}
}

// settle takes the last step, which is endless.
func (s *stepper) settle(x []float64) (*Point, error) {
	s.unrisen, s.perSecond = 0, 0
	if !s.newton.Solve(s, x, 50) {
		return nil, ErrUnsettled
	}
	// A large model's rounding errors may not allow the finer answer.
	s.tolerate(1e-9)
	if finer := slices.Clone(x); s.newton.Solve(s, finer, 5) {
		x = finer
	}
	at := s.point
	at.Volts, at.Amperes = append([]float64{0}, x[:len(s.Nodes)-1]...), make([]float64, len(s.port.Elements))
	for i, e := range s.port.Elements {
		if carries(e) {
			at.Amperes[i] = s.Current(i).Of(x)
		}
	}
	return at, nil
}

// Residual implements [newton.Problem].
func (s *stepper) Residual(r, x []float64) {
	for row, steady := range s.steady {
		r[row] = -steady - s.unrisen*s.start[row]
	}
	for i, c := range s.Cells {
		r[c.Row] += s.Fixed[i]*x[c.Column] + s.PerS[i]*s.perSecond*(x[c.Column]-s.before[c.Column])
	}
	for _, src := range s.sources {
		for k, input := range src.inputs {
			src.values[k] = input.Of(x)
		}
		src.output.Add(r, -src.program.At(src.slopes, src.values))
	}
}

// Factor implements [newton.Problem].
func (s *stepper) Factor() bool {
	return s.lu.Factor(s.Size, s.Cells, func(values []complex128) {
		s.Fill(values, complex(s.perSecond, 0), false)
		for _, src := range s.sources {
			for _, c := range src.cells {
				values[c.cell] -= complex(c.sign*src.slopes[c.input], 0)
			}
		}
	}) == nil
}

// Solve implements [newton.Problem].
func (s *stepper) Solve(r []float64) {
	for row, value := range r {
		s.b[row] = sparse.Triple{complex(value, 0)}
	}
	s.lu.Plan.Solve(s.x, s.lu.Factors, s.b)
	for i := range r {
		if r[i] = real(s.x[i][0]); math.IsNaN(r[i]) {
			r[i] = math.Inf(1)
		}
	}
}
