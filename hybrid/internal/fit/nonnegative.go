package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// candidate is a term with its weighted values at the fitted frequencies.
type candidate struct {
	term
	column []float64 // of unit length
	length float64   // before it was made so
}

// mixture approaches a target with a positive sum of candidates, by the
// active-set method of Lawson and Hanson. It keeps the QR factors of the
// members' columns, so that it can go on with other candidates.
type mixture struct {
	members  []candidate
	amounts  []float64
	q, r     [][]float64 // by columns
	along    []float64   // the target along each column of q
	residual []float64
}

func (m *mixture) misfit() float64 { return floats.Dot(m.residual, m.residual) }

// improve admits candidates until the misfit reaches enough, or none lowers it
// by the given share. Each search of the pool yields a short list.
func (m *mixture) improve(pool []candidate, enough, share float64, searches int) {
	const shortList, mostMembers = 12, 200
	order, pull := make([]int, len(pool)), make([]float64, len(pool))
	for range searches {
		before := m.misfit()
		if before <= enough {
			return
		}
		order = order[:0]
		for i, c := range pool {
			if pull[i] = floats.Dot(c.column, m.residual); pull[i] > 1e-13 {
				order = append(order, i)
			}
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(pull[b], pull[a]) })
		admitted := 0
		for _, i := range order {
			if admitted == shortList || len(m.members) == mostMembers {
				break
			}
			if floats.Dot(pool[i].column, m.residual) > pull[i]/2 && m.admit(pool[i], share*m.misfit()) {
				admitted++
			}
		}
		if admitted == 0 {
			return
		}
	}
}

// admit adds c if that promises to lower the misfit by more than least.
func (m *mixture) admit(c candidate, least float64) bool {
	q, r := slices.Clone(c.column), make([]float64, len(m.q)+1)
	var length, along float64
	for range 2 { // once leaves nearly parallel columns far from orthogonal
		for i, other := range m.q {
			d := floats.Dot(other, q)
			floats.AddScaled(q, -d, other)
			r[i] += d
		}
		length = math.Sqrt(floats.Dot(q, q))
		along = floats.Dot(q, m.residual) / length
		if length < 1e-9 || along <= 0 || along*along <= least {
			return false
		}
		if length > 0.01 {
			break
		}
	}
	floats.Scale(1/length, q)
	floats.AddScaled(m.residual, -along, q)
	r[len(m.q)] = length
	m.members, m.amounts = append(m.members, c), append(m.amounts, 0)
	m.q, m.r, m.along = append(m.q, q), append(m.r, r), append(m.along, along)
	m.settle()
	return true
}

// settle moves the amounts to their least-squares values, and expels each
// member whose amount reaches zero on the way.
func (m *mixture) settle() {
	for {
		best := slices.Clone(m.along)
		for i, r := range slices.Backward(m.r) {
			best[i] /= r[i]
			floats.AddScaled(best[:i], -best[i], r[:i])
		}
		step, first := 1.0, -1
		for i, now := range m.amounts {
			if best[i] < 0 && now/(now-best[i]) <= step {
				step, first = now/(now-best[i]), i
			}
		}
		for i, now := range m.amounts {
			m.amounts[i] = max(now+step*(best[i]-now), 0)
		}
		if first < 0 {
			return
		}
		m.expel(first)
	}
}

// expel removes a member, and makes r triangular again by Givens rotations.
func (m *mixture) expel(at int) {
	m.members, m.amounts, m.r = slices.Delete(m.members, at, at+1), slices.Delete(m.amounts, at, at+1), slices.Delete(m.r, at, at+1)
	last := len(m.r)
	for i := at; i < last; i++ {
		length := math.Hypot(m.r[i][i], m.r[i][i+1])
		cos, sin := m.r[i][i]/length, m.r[i][i+1]/length
		rotate := func(x, y float64) (float64, float64) { return cos*x + sin*y, cos*y - sin*x }
		for _, r := range m.r[i:] {
			r[i], r[i+1] = rotate(r[i], r[i+1])
		}
		m.r[i] = m.r[i][:i+1]
		m.along[i], m.along[i+1] = rotate(m.along[i], m.along[i+1])
		x, y := m.q[i], m.q[i+1]
		for k := range x {
			x[k], y[k] = rotate(x[k], y[k])
		}
	}
	floats.AddScaled(m.residual, m.along[last], m.q[last])
	m.q, m.along = m.q[:last], m.along[:last]
}
