// Package sparse solves sparse linear equations whose pattern stays while their values change.
package sparse

import (
	"math"
	"math/cmplx"
)

// A pivot is chosen at goodPivot or more of the largest entry in its row,
// and serves for other values while it stays above poorPivot.
const goodPivot, poorPivot = 0.1, 1e-4

// Cell is a place in the matrix.
type Cell struct{ Row, Column int }

// Plan is an order of Gaussian elimination that keeps a sparse matrix sparse.
// Finding it costs far more than following it, so one serves many matrices.
type Plan struct {
	// Values counts the matrix's cells, and those that fill in. Updates is the work of one factoring.
	Values, Updates int

	steps []step
	sign  float64 // of the permutation
}

// step eliminates one unknown.
type step struct {
	row, column, pivot int32
	below              []entry // the rest of the pivot's column, by row
	right              []entry // the rest of its row, by column
	updates            []int32 // the value at each of below and each of right
}

// entry is a place along a row or a column, and the index of its value.
type entry struct{ at, value int32 }

// Magnitude is a cheap measure of a number's size.
func Magnitude(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

// Factor turns values into the matrix's LU factors, with each pivot inverted. It
// gives up at a poor pivot.
func (p *Plan) Factor(values []complex128) (ok bool) {
	for i := range p.steps {
		st := &p.steps[i]
		pivot := values[st.pivot]
		square, most := real(pivot)*real(pivot)+imag(pivot)*imag(pivot), Magnitude(pivot)/poorPivot
		if !(square > 0) {
			return false
		}
		for _, e := range st.right {
			if Magnitude(values[e.value]) > most {
				return false
			}
		}
		inverse, updates := complex(real(pivot)/square, -imag(pivot)/square), st.updates
		values[st.pivot] = inverse
		for _, lead := range st.below {
			values[lead.value] *= inverse
			factor := values[lead.value]
			for k, e := range st.right {
				values[updates[k]] -= factor * values[e.value]
			}
			updates = updates[len(st.right):]
		}
	}
	return true
}

// Triple is a number in each of three problems that share a matrix.
type Triple [3]complex128

// Subtract takes k·u from t.
func (t *Triple) Subtract(k complex128, u *Triple) {
	t[0] -= k * u[0]
	t[1] -= k * u[1]
	t[2] -= k * u[2]
}

// Times returns k·t.
func (t *Triple) Times(k complex128) Triple { return Triple{t[0] * k, t[1] * k, t[2] * k} }

// Solve finds x from the factors and the right-hand sides b, which it spoils.
func (p *Plan) Solve(x []Triple, factors []complex128, b []Triple) {
	for i := range p.steps {
		if st := &p.steps[i]; b[st.row] != (Triple{}) {
			for _, e := range st.below {
				b[e.at].Subtract(factors[e.value], &b[st.row])
			}
		}
	}
	for i := len(p.steps) - 1; i >= 0; i-- {
		st := &p.steps[i]
		sum := &b[st.row]
		for _, e := range st.right {
			sum.Subtract(factors[e.value], &x[e.at])
		}
		x[st.column] = sum.Times(factors[st.pivot])
	}
}

// SolveTransposed is [Plan.Solve] for the transpose of the matrix.
func (p *Plan) SolveTransposed(x []Triple, factors []complex128, b []Triple) {
	for i := range p.steps {
		st := &p.steps[i]
		x[st.row] = b[st.column].Times(factors[st.pivot])
		for _, e := range st.right {
			b[e.at].Subtract(factors[e.value], &x[st.row])
		}
	}
	for i := len(p.steps) - 1; i >= 0; i-- {
		st := &p.steps[i]
		for _, e := range st.below {
			x[st.row].Subtract(factors[e.value], &x[e.at])
		}
	}
}

// LogDeterminant is a logarithm because the determinant can pass float64's range.
func (p *Plan) LogDeterminant(factors []complex128) (log complex128) {
	product := complex(p.sign, 0)
	for i := range p.steps {
		if product *= factors[p.steps[i].pivot]; Magnitude(product) > 1e100 || Magnitude(product) < 1e-100 {
			log, product = log+cmplx.Log(product), 1
		}
	}
	return -log - cmplx.Log(product)
}
