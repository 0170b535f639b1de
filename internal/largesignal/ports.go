package largesignal

import (
	"math"
	"slices"

	"github.com/tipring/tipring/internal/formula"
	"github.com/tipring/tipring/internal/newton"
)

// ports is the equations of one step: each correction is what its formula gives, less its
// slope, for the controls that all of them make. Only those outside their quiet range take part.
type ports struct {
	sources []*source
	active  []*source
	// open is the controls with no correction in this step, and closed with them.
	open, closed, lastOpen, goal []float64

	newton           *newton.Solver
	values, reached  []float64 // of the active sources
	jacobian, scales []float64
	order            []int
}

// source is a [Source] as it runs.
type source struct {
	*Source
	program        *formula.Program
	inputs, slopes []float64
	column         []float64
	sway           []float64  // its column's controls
	value          [1]float64 // its correction
	past           [3]float64 // in the steps before, the latest first
	active         bool
}

func (p *ports) start(m *Model) {
	n := len(m.Sources)
	for i := range m.Sources {
		s := &source{Source: &m.Sources[i], column: m.Corrections[i*m.Rows:][:m.Rows]}
		s.program, s.sway = s.Correction.Compile(len(s.Inputs)), s.column[m.States:][:m.Controls]
		s.inputs, s.slopes = make([]float64, len(s.Inputs)), make([]float64, len(s.Inputs))
		p.sources = append(p.sources, s)
	}
	room := func(size int) []float64 { return make([]float64, size) }
	p.open, p.closed, p.lastOpen, p.goal = room(m.Controls), room(m.Controls), room(m.Controls), room(m.Controls)
	p.active, p.newton, p.order = make([]*source, 0, n), newton.NewSolver(n, 1e-9), make([]int, n)
	p.values, p.reached, p.jacobian, p.scales = room(n), room(n), room(n*n), room(n)
}

func (s *source) limits(controls []float64) bool {
	for _, in := range s.Inputs {
		if math.Abs(controls[in.Control]) > in.Quiet {
			return true
		}
	}
	return false
}

// solve finds the corrections for the open controls.
func (p *ports) solve() bool {
	// Those that limited in the last step are likely to go on as they went.
	kept := p.active[:0]
	for _, s := range p.active {
		s.past = [...]float64{s.value[0], s.past[0], s.past[1]}
		if s.value[0] = 3*(s.past[0]-s.past[1]) + s.past[2]; s.limits(p.closed) {
			kept = append(kept, s)
		} else {
			s.active, s.value[0], s.past = false, 0, [3]float64{}
		}
	}
	p.active = kept
	solved := p.settle() || p.creep()
	copy(p.lastOpen, p.open)
	return solved
}

// settle solves for the active sources, and again if that brings in others.
func (p *ports) settle() bool {
	// A step under this many floors is the last. What is left after it is far smaller.
	const closeEnough, mostSteps = 100, 40
	for {
		values := p.values[:len(p.active)]
		for i, s := range p.active {
			values[i], p.newton.Absolute[i] = s.value[0], closeEnough*s.Floor
		}
		if len(values) > 0 && !p.newton.Solve(p, values, mostSteps) {
			return false
		}
		for i, s := range p.active {
			s.value[0] = values[i]
		}
		p.close(values)
		for _, s := range p.sources {
			if !s.active && s.limits(p.closed) {
				s.active, p.active = true, append(p.active, s)
			}
		}
		if len(p.active) == len(values) {
			return true
		}
	}
}

// creep goes from the last step's controls to this one's by as many stages as it takes.
func (p *ports) creep() bool {
	const leastStride, mostStages = 1e-9, 400
	copy(p.goal, p.open)
	clear(p.reached)
	for i, s := range p.active {
		p.reached[i] = s.past[0]
	}
	for done, stride, stages := 0.0, 0.25, 0; done < 1; stages++ {
		if stride < leastStride || stages == mostStages {
			return false
		}
		for k, goal := range p.goal {
			p.open[k] = goal - max(1-done-stride, 0)*(goal-p.lastOpen[k])
		}
		for i, s := range p.active {
			s.value[0] = p.reached[i]
		}
		if !p.settle() {
			stride /= 4
			continue
		}
		for i, s := range p.active {
			p.reached[i] = s.value[0]
		}
		done, stride = done+stride, 2*stride
	}
	return true
}

// worst returns the active source that is furthest from its formula.
func (p *ports) worst() *source {
	misses := p.reached[:len(p.active)]
	p.Residual(misses, p.values[:len(misses)])
	for i, s := range p.active {
		misses[i] = math.Abs(misses[i]) / s.Floor
	}
	return p.active[max(slices.Index(misses, slices.Max(misses)), 0)]
}

func (p *ports) close(values []float64) {
	closed := p.closed
	copy(closed, p.open)
	for i, value := range values {
		for k, sway := range p.active[i].sway[:len(closed)] {
			closed[k] += sway * value
		}
	}
}

// Residual implements [newton.Problem].
func (p *ports) Residual(r, values []float64) {
	active := p.active[:len(values)]
	for i, s := range active {
		for k, in := range s.Inputs {
			moved := p.open[in.Control]
			for j, other := range active {
				moved += other.sway[in.Control] * values[j]
			}
			s.inputs[k] = moved
		}
		var wanted float64
		if len(s.inputs) == 1 {
			wanted, s.slopes[0] = s.program.Of(s.inputs[0])
		} else {
			wanted = s.program.At(s.slopes, s.inputs)
		}
		r[i] = values[i] - wanted
	}
}

// Factor implements [newton.Problem], by Gauss's elimination with the rows on the scale of their floors.
func (p *ports) Factor() bool {
	n := len(p.active)
	a, scales := p.jacobian[:n*n], p.scales[:n]
	clear(a)
	for i, s := range p.active {
		row := a[i*n:][:n]
		row[i], scales[i] = 1, s.Floor
		for k, in := range s.Inputs {
			for j, other := range p.active {
				row[j] -= s.slopes[k] * other.sway[in.Control]
			}
		}
	}
	for k := range n {
		best := k
		for i := k + 1; i < n; i++ {
			if math.Abs(a[i*n+k])*scales[best] > math.Abs(a[best*n+k])*scales[i] {
				best = i
			}
		}
		pivots := a[k*n:][:n]
		if p.order[k] = best; best != k {
			scales[k], scales[best] = scales[best], scales[k]
			for j, x := range a[best*n:][:n] {
				pivots[j], a[best*n+j] = x, pivots[j]
			}
		}
		if pivots[k] == 0 {
			return false
		}
		pivots[k] = 1 / pivots[k]
		for i := k + 1; i < n; i++ {
			row := a[i*n:][:n]
			row[k] *= pivots[k]
			for j := k + 1; j < n; j++ {
				row[j] -= row[k] * pivots[j]
			}
		}
	}
	return true
}

// Solve implements [newton.Problem].
func (p *ports) Solve(r []float64) {
	n := len(r)
	for k, other := range p.order[:n] {
		r[k], r[other] = r[other], r[k]
		for j, x := range p.jacobian[k*n:][:k] {
			r[k] -= x * r[j]
		}
	}
	for k := n - 1; k >= 0; k-- {
		row := p.jacobian[k*n:][:n]
		for j := k + 1; j < n; j++ {
			r[k] -= row[j] * r[j]
		}
		r[k] *= row[k]
	}
}
