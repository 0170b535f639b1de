package linear

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/hybrid"
	"gonum.org/v1/gonum/mat"
)

const (
	leakSiemens = 1e-12
	// fadingRadians gives a delay line some loss beyond its first hundred
	// resonances, as any real one has, so that there is an end to them.
	fadingRadians = 1e5
)

// CheckStability returns a [*hybrid.Oscillation] if the network has a natural
// frequency that grows on the line: a zero of its determinant.
func (s *Solver) CheckStability(l *hybrid.Line) error {
	n := s.equations.Network
	if n.passive() {
		return nil
	}
	if zero, found := growing(s.leaky().logDeterminant(l)); found {
		return &hybrid.Oscillation{Hz: math.Abs(imag(zero)) / (2 * math.Pi), Part: n.culprit(l, zero)}
	}
	return n.checkLatch(l)
}

func (n *Network) passive() bool {
	couplings := 0
	for _, p := range n.Parts {
		if p.Kind == Coupling {
			couplings++
		} else if p.controlled() || p.Value < 0 {
			return false
		}
	}
	return couplings < 2 // several can be more than any windings could have
}

func (e *equations) logDeterminant(l *hybrid.Line) func(s complex128) complex128 {
	return func(s complex128) complex128 {
		w := e.factor(s)
		if w.plan == nil { // on a zero itself
			w.release()
			w = e.factor(s * (1 + 1e-9))
		}
		defer w.release()
		if w.plan == nil {
			return cmplx.NaN()
		}
		terminals := w.terminals()
		return w.plan.logDeterminant(w.factors) + cmplx.Log(terminals.Mismatch(l.Admittance(s)))
	}
}

// scaled returns the network with the gains of some sources multiplied.
func (n *Network) scaled(sources []int, by float64) *Network {
	changed := *n
	changed.Parts = slices.Clone(n.Parts)
	for _, i := range sources {
		changed.Parts[i].Value *= by
	}
	return &changed
}

// culprit returns the amplifier whose gain moves a zero most. The one that
// swings most may merely follow.
func (n *Network) culprit(l *hybrid.Line, zero complex128) (name string) {
	// Less than this is the error in the zero itself.
	most := real(newEquations(newSystem(n, bridge, leakSiemens), true).logDeterminant(l)(zero)) + 1
	for _, a := range n.Amplifiers {
		e := newEquations(newSystem(n.scaled(a.Parts, 0.5), bridge, leakSiemens), true)
		if moved := real(e.logDeterminant(l)(zero)); moved > most {
			name, most = a.Name, moved
		}
	}
	return name
}

// checkLatch finds the positive feedback of amplifiers that are too fast for the
// search, or have no pole at all. With any lag, a real loop gain above 1 runs away.
func (n *Network) checkLatch(l *hybrid.Line) error {
	var sources []int
	for i, p := range n.Parts {
		if p.controlled() {
			sources = append(sources, i)
		}
	}
	if len(sources) == 0 {
		return nil
	}
	gains := n.loopGains(sources, l)
	var eigen mat.Eigen
	if math.IsNaN(mat.Sum(gains)) || !eigen.Factorize(gains, mat.EigenBoth) {
		return nil
	}
	mode := slices.IndexFunc(eigen.Values(nil), func(gain complex128) bool { return real(gain) > 1+1e-6 && math.Abs(imag(gain)) < 0.01*real(gain) })
	if mode < 0 {
		return nil
	}
	var left, right mat.CDense
	eigen.LeftVectorsTo(&left)
	eigen.VectorsTo(&right)
	latch, most := &hybrid.Oscillation{}, 0.0
	for i, source := range sources {
		if share := cmplx.Abs(left.At(i, mode) * right.At(i, mode)); share > most {
			latch.Part, most = n.amplifierOf(source), share
		}
	}
	return latch
}

// loopGains opens every controlled source, and returns what each would put out
// for a unit from each other.
func (n *Network) loopGains(sources []int, l *hybrid.Line) *mat.Dense {
	open := newEquations(newSystem(n.scaled(sources, 0), l.Admittance(fastestRadPerSecond), leakSiemens), true)
	w := open.factor(fastestRadPerSecond)
	gains := mat.NewDense(len(sources), len(sources), nil)
	for column, from := range sources {
		output, _ := open.control(n.Parts[from], open.current[from])
		w.drive(0, output, 1)
		w.solve()
		for row, to := range sources {
			_, input := open.control(n.Parts[to], open.current[to])
			gains.Set(row, column, n.Parts[to].Value*real(w.read(input)[0]))
		}
	}
	return gains
}

func (n *Network) amplifierOf(source int) string {
	for _, a := range n.Amplifiers {
		if slices.Contains(a.Parts, source) {
			return a.Name
		}
	}
	return n.Parts[source].Name
}
