package linear

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist/internal/sparse"
)

// Inside is a network at one frequency, in the bridge, with all that is in it.
type Inside struct {
	hybrid.Terminals
	system *System
	hz     float64
	// For each unknown, what the three inputs make of it. For each row, what a flow there makes at the three outputs.
	forward, adjoint []sparse.Triple
}

// Inside costs one adjoint solve more than [Solver.Terminals].
func (s *Solver) Inside(hz float64) *Inside {
	w := s.factor(radians(hz))
	defer w.release()
	in := &Inside{Terminals: w.terminals(), system: w.System, hz: max(hz, lowestHz), adjoint: make([]sparse.Triple, w.Size)}
	in.forward = append(in.forward, w.x...)
	w.driveWires(0)
	w.drive(2, w.Encoder.Span(), 1)
	w.solve(in.adjoint, (*sparse.Plan).SolveTransposed)
	return in
}

// Gains returns how a difference of unknowns follows the inputs.
func (in *Inside) Gains(across Span) hybrid.Gains { return gains(read(in.forward, across)) }

// driven returns the terminals with another source in the decoder's place.
func (in *Inside) driven(outputs sparse.Triple) hybrid.Terminals {
	t := in.Terminals
	t.Transverse.PerVolt, t.Longitudinal.PerVolt, t.Encoder.PerVolt = outputs[0], outputs[1], outputs[2]
	return t
}

// From returns the terminals with a signal on one of the sources in the decoder's place.
func (in *Inside) From(source int) hybrid.Terminals {
	return in.driven(read(in.adjoint, in.system.Output(source)))
}

// Noise returns three independent sources of unit density, each in the decoder's place, that
// stand for all the noise of the parts: the Cholesky factor of its covariance at the terminals.
func (in *Inside) Noise() (sources [3]hybrid.Terminals) {
	var covariance [3]sparse.Triple // by columns
	for _, n := range in.system.Noises {
		var outputs sparse.Triple
		for i, part := range n.Parts {
			if density := n.PerRootHz[i]; density != 0 {
				if p := &in.system.Parts[part]; p.Kind == Resistor && p.currents() > 0 {
					density *= p.Value // its row takes volts
				}
				gain := read(in.adjoint, in.system.Output(part))
				outputs.Subtract(complex(density, 0), &gain)
			}
		}
		if n.Flicker {
			outputs = outputs.Times(complex(1/math.Sqrt(in.hz), 0))
		}
		for k := range covariance {
			covariance[k].Subtract(-cmplx.Conj(outputs[k]), &outputs)
		}
	}
	scale := [3]float64{real(covariance[0][0]), real(covariance[1][1]), real(covariance[2][2])}
	for k := range covariance {
		var factor sparse.Triple
		if power := real(covariance[k][k]); power > 1e-12*scale[k] {
			factor = covariance[k].Times(complex(1/math.Sqrt(power), 0))
		}
		for later := k + 1; later < len(covariance); later++ {
			covariance[later].Subtract(cmplx.Conj(factor[later]), &factor)
		}
		sources[k] = in.driven(factor)
	}
	return sources
}

// Change is how one system's cells differ from another's of the same pattern.
type Change []cellChange

type cellChange struct {
	sparse.Cell
	fixed, perS float64
}

// ChangeTo returns how another network of the same parts differs, unless their unknowns do.
func (s *Solver) ChangeTo(n *Network) (c Change, ok bool) {
	other := NewSystem(n, Bridge, 0)
	if other.Size != s.Size || !slices.Equal(other.slow, s.slow) {
		return nil, false
	}
	for i, cell := range other.Cells {
		fixed, perS := other.Fixed[i], other.PerS[i]
		if own, has := s.index[cell]; has {
			fixed, perS = fixed-s.Fixed[own], perS-s.PerS[own]
		}
		if fixed != 0 || perS != 0 {
			c = append(c, cellChange{cell, fixed, perS})
		}
	}
	return c, true
}

// After returns the terminals to first order in a change.
func (in *Inside) After(c Change) hybrid.Terminals {
	var shifts [3]sparse.Triple // by output
	for _, cell := range c {
		change := complex(cell.fixed, 2*math.Pi*in.hz*cell.perS)
		for output := range shifts {
			shifts[output].Subtract(change*in.adjoint[cell.Row][output], &in.forward[cell.Column])
		}
	}
	t := in.Terminals
	for i, g := range []*hybrid.Gains{&t.Transverse, &t.Longitudinal, &t.Encoder} {
		g.PerVolt, g.PerAmpere.Transverse, g.PerAmpere.Longitudinal = g.PerVolt+shifts[i][0], g.PerAmpere.Transverse+shifts[i][1], g.PerAmpere.Longitudinal+shifts[i][2]
	}
	return t
}
