package maximin

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// model holds each reading as a linear function of a step along some axes.
type model struct {
	*search
	at     Point
	axes   []int
	base   []complex128
	slopes [][]complex128 // by axis, then by reading

	// Of the last step that was tried.
	moved        []complex128
	boundMargins []float64
}

// model needs a point that has readings.
func (s *search) model(at Point, axes []int) *model {
	m := &model{search: s, at: at, axes: axes, base: s.read(at), boundMargins: make([]float64, len(s.Bounds))}
	if last := s.last; last != nil && slices.Equal(last.at, at) && slices.Equal(last.axes, axes) {
		m.slopes = last.slopes
	} else {
		m.slopes = s.Slopes(at, axes)
	}
	for k := range m.slopes {
		if m.slopes[k] == nil {
			m.slopes[k] = make([]complex128, len(m.base))
		}
	}
	s.last = m
	return m
}

// predict returns the merit after a step.
func (m *model) predict(step []float64, hardness float64) (merit, softLeast float64) {
	m.moved = append(m.moved[:0], m.base...)
	for k, x := range step {
		if x != 0 {
			for i, slope := range m.slopes[k] {
				m.moved[i] += complex(x*real(slope), x*imag(slope))
			}
		}
	}
	return m.meritOf(m.moved, hardness, m.boundMargins)
}

// through returns the model shifted to agree with what was read after a step.
func (m *model) through(step []float64, readings []complex128) *model {
	m.predict(step, 1)
	shifted := *m
	shifted.base = slices.Clone(m.base)
	for i := range shifted.base {
		shifted.base[i] += readings[i] - m.moved[i]
	}
	return &shifted
}

// box returns the least and the greatest step along each axis.
func (m *model) box(radius float64) (low, high []float64) {
	for _, i := range m.axes {
		a := m.Axes[i]
		low, high = append(low, max(a.distance(m.at[i], a.Low), -radius)), append(high, min(a.distance(m.at[i], a.High), radius))
	}
	return low, high
}

func (m *model) point(step []float64) Point {
	to := slices.Clone(m.at)
	for k, i := range m.axes {
		if math.Abs(step[k]) > 5e-5 {
			to[i] = m.Axes[i].Moved(m.at[i], step[k])
		}
	}
	return to
}

// stepCost picks the shortest of equally good steps, so that a value that hardly matters stays where it is.
const stepCost = 0.02

// solve returns the best step within a box, and its merit.
func (m *model) solve(low, high []float64) (step []float64, merit float64) {
	step = make([]float64, len(low))
	for k := range step {
		step[k] = min(max(0, low[k]), high[k])
	}
	for hardness := min(0.5, m.hardness); ; hardness = min(4*hardness, m.hardness) {
		for range 20 {
			if !m.newtonStep(step, low, high, hardness) {
				break
			}
		}
		if hardness == m.hardness {
			merit, _ = m.predict(step, hardness)
			return step, merit
		}
	}
}

// newtonStep moves x uphill within the box, and reports whether there is any further to go.
func (m *model) newtonStep(x, low, high []float64, hardness float64) bool {
	n := len(x)
	value := func(x []float64) float64 {
		merit, _ := m.predict(x, hardness)
		return merit - stepCost*floats.Dot(x, x)
	}
	merit, softLeast := m.predict(x, hardness)
	here := merit - stepCost*floats.Dot(x, x)
	uphill, bend := m.derivatives(softLeast, hardness)
	for k := range x {
		uphill[k] -= 2 * stepCost * x[k]
	}
	// A value at an end of its box stays there while it is pushed outwards. The others are
	// damped in proportion to their slopes, which keeps the step about as large as the box.
	var damping float64
	for k := range x {
		if x[k] <= low[k] && uphill[k] <= 0 || x[k] >= high[k] && uphill[k] >= 0 {
			for j := range x {
				bend[k*n+j], bend[j*n+k] = 0, 0
			}
			uphill[k] = 0
		} else {
			damping = max(damping, math.Abs(uphill[k])/(high[k]-low[k]))
		}
	}
	next, direction := make([]float64, n), mat.NewVecDense(n, nil)
	for added := 0.0; damping > 0 && added < 1e6*damping; added = 8 * max(added, damping/100) {
		damped := mat.NewSymDense(n, slices.Clone(bend))
		for k := range x {
			damped.SetSym(k, k, damped.At(k, k)+2*stepCost+added+damping/100)
		}
		var factors mat.Cholesky
		if !factors.Factorize(damped) {
			continue
		}
		_ = factors.SolveVecTo(direction, mat.NewVecDense(n, uphill)) // its condition is no matter, since the step is tried
		if floats.Dot(uphill, direction.RawVector().Data) < 0.003/hardness {
			return false
		}
		for k := range x {
			next[k] = min(max(x[k]+direction.AtVec(k), low[k]), high[k])
		}
		if value(next) > here {
			copy(x, next)
			return true
		}
	}
	return false
}

// derivatives returns the merit's gradient at the last step, and the part of its curvature that bends it down.
func (m *model) derivatives(softLeast, hardness float64) (uphill, bend []float64) {
	n := len(m.axes)
	uphill, bend = make([]float64, n), make([]float64, n*n)
	outer := func(scale float64, v []float64) {
		for k, x := range v {
			floats.AddScaled(bend[k*n:][:n], scale*x, v)
		}
	}
	mean, growth, re, im := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for i, b := range m.Bounds {
		// pull is what the merit gains with this margin, and stiffness how fast that falls.
		var pull, stiffness float64
		switch margin := m.boundMargins[i]; {
		case m.held(b.Test) && margin < m.floors[b.Test]:
			pull, stiffness = 2*price(hardness)*(m.floors[b.Test]-margin), 2*price(hardness)
		case !m.held(b.Test) && hardness*(margin-softLeast) < negligible:
			pull = math.Exp(-hardness * (margin - softLeast))
			stiffness = hardness * pull
		default:
			continue
		}
		now := size(m.moved[b.From:b.To]) + 1e-12
		h := 1e-4 * now
		below, above := b.Margin(now-h), b.Margin(now+h)
		slope, curve := (above-below)/(2*h), (above-2*b.Margin(now)+below)/(h*h)
		// A size grows with the square of any change that is at right angles to it.
		sideways := pull * max(-slope, 0) / now
		clear(growth)
		for j := b.From; j < b.To; j++ {
			for k := range n {
				re[k], im[k] = real(m.slopes[k][j]), imag(m.slopes[k][j])
				growth[k] += (real(m.moved[j])*re[k] + imag(m.moved[j])*im[k]) / now
			}
			if sideways > 0 {
				outer(sideways, re)
				outer(sideways, im)
			}
		}
		outer(stiffness*slope*slope+pull*max(-curve, 0)-sideways, growth)
		if floats.AddScaled(uphill, pull*slope, growth); !m.held(b.Test) {
			floats.AddScaled(mean, pull*slope, growth)
		}
	}
	outer(-hardness, mean)
	return uphill, bend
}
