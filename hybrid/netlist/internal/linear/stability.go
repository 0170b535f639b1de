package linear

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist/internal/sparse"
)

const (
	leakSiemens = 1e-12
	// fadingRadians gives a delay line some loss beyond its first hundred
	// resonances, as any real one has, so that there is an end to them.
	fadingRadians = 1e5

	fastestRadPerSecond = 2 * math.Pi * 1e8
	// fullGain is the s at which instant equations have their sources at full strength.
	fullGain = 1e9
)

var (
	// modes is a sector of the right half plane, from a time constant of 100 s to 100 MHz. Its
	// edge leans a little, so that a resonance with no loss counts as stable.
	modes = sector{0.01, fastestRadPerSecond, math.Pi/2 - 1e-6}
	// strengths is a thin sector about the real gains, from next to nothing to just short of their own.
	strengths = sector{1e-12 * fullGain, (1 - 1e-6) * fullGain, 0.01}
)

// CheckStability returns a [*hybrid.Oscillation] if the network has a natural
// frequency that grows on the line: a zero of its determinant.
func (s *Solver) CheckStability(l *hybrid.Line) error {
	if !slices.ContainsFunc(s.Parts, func(p Part) bool { return len(p.Inputs) > 0 || p.Value < 0 && p.Kind != Coupling }) {
		return nil // it is passive
	}
	if zero, found := modes.zero(s.leaky().logDeterminant(l.Admittance)); found {
		return &hybrid.Oscillation{Hz: math.Abs(imag(zero)) / (2 * math.Pi), Part: s.leaky().culprit(l.Admittance(zero), zero)}
	}
	// An amplifier may be too fast for that search, or have no pole at all. With any lag, a real
	// loop gain above 1 runs away; so look for a weaker gain that makes it exactly 1.
	line := l.Admittance(fastestRadPerSecond)
	if zero, found := strengths.zero(s.instant().logDeterminant(func(complex128) hybrid.Modes { return line })); found {
		return &hybrid.Oscillation{Part: s.instant().culprit(line, zero)}
	}
	return nil
}

// instantEquations are those of the network's fastest moment. In them s/fullGain scales the sources,
// but for those of a macromodel: that has poles of its own, and inner loops that cancel only at full strength.
func (n *Network) instantEquations() *equations {
	off, modelled := *n, map[int]bool{}
	for _, a := range n.Amplifiers {
		capacitors := slices.DeleteFunc(slices.Clone(a.Parts), func(i int) bool { return n.Parts[i].Kind != Capacitor })
		for _, i := range a.Parts {
			modelled[i] = len(capacitors) > 1
		}
	}
	off.Parts = slices.Clone(n.Parts)
	for i, p := range off.Parts {
		if !modelled[i] && !slices.ContainsFunc(p.Inputs, func(in Input) bool { return in.PerS != 0 }) {
			off.Parts[i].Inputs = nil
		}
	}
	m := NewSystem(&off, Bridge, leakSiemens)
	values := make([]complex128, len(m.Cells))
	m.Fill(values, fastestRadPerSecond, true)
	for i, value := range values {
		m.Fixed[i], m.PerS[i] = real(value), 0
	}
	m.Network, m.slow = n, nil
	for i, p := range n.Parts {
		for _, in := range p.Inputs[len(off.Parts[i].Inputs):] {
			m.Add(m.Output(i), m.Input(in), 0, -in.Gain/fullGain)
		}
	}
	return newEquations(m, false)
}

func (e *equations) logDeterminant(line func(s complex128) hybrid.Modes) func(s complex128) complex128 {
	return func(s complex128) complex128 {
		w := e.factor(s)
		if w.Plan == nil { // on a zero itself
			w.release()
			w = e.factor(s * (1 + 1e-9))
		}
		defer w.release()
		if w.Plan == nil {
			return cmplx.NaN()
		}
		terminals := w.terminals()
		return w.Plan.LogDeterminant(w.Factors) + cmplx.Log(terminals.Mismatch(line(s)))
	}
}

// culprit returns the amplifier with a source whose gain moves a zero most. The one that
// swings most may merely follow.
func (e *equations) culprit(line hybrid.Modes, zero complex128) (name string) {
	w := e.factor(zero * (1 + 1e-7))
	defer w.release()
	t := w.terminals()
	// So near a zero, any drive brings out its mode, and its adjoint's. The line draws what the bridge does not.
	mode := func(method func(*sparse.Plan, []sparse.Triple, []complex128, []sparse.Triple), z [4]complex128) func(Span) complex128 {
		x := make([]sparse.Triple, w.Size)
		for row := range w.b {
			w.b[row][0] = complex(math.Sin(float64(row*row+1)), 0)
		}
		w.driveWires(1)
		w.solve(x, method)
		across, tip := read(x, Pair{w.Tip, w.Ring}.Span())[0], read(x, Pair{w.Tip}.Span())[0]
		yt, yl, vt, vl := line.Transverse-Bridge.Transverse, line.Longitudinal-Bridge.Longitudinal, across, tip-across/2
		a, b, c, d := 1+z[0]*yt, z[1]*yl, z[2]*yt, 1+z[3]*yl
		amperes := hybrid.Modes{Transverse: -yt * (d*vt - b*vl) / (a*d - b*c), Longitudinal: -yl * (a*vl - c*vt) / (a*d - b*c)}
		return func(s Span) complex128 { return gains(read(x, s)).At(1, amperes) }
	}
	zt, zl := t.Transverse.PerAmpere, t.Longitudinal.PerAmpere
	right := mode((*sparse.Plan).Solve, [4]complex128{zt.Transverse, zt.Longitudinal, zl.Transverse, zl.Longitudinal})
	left := mode((*sparse.Plan).SolveTransposed, [4]complex128{zt.Transverse, zl.Transverse, zt.Longitudinal, zl.Longitudinal})
	most := 0.0
	for i, p := range e.Parts {
		for _, in := range p.Inputs {
			if share := cmplx.Abs(left(e.Output(i))*right(e.Input(in))) * math.Abs(in.Gain); share > most {
				name, most = e.amplifierOf(i), share
			}
		}
	}
	return name
}

func (n *Network) amplifierOf(source int) string {
	for _, a := range n.Amplifiers {
		if slices.Contains(a.Parts, source) {
			return a.Name
		}
	}
	return n.Parts[source].Name
}
