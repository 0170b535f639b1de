package linear

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
)

const (
	// A pivot is chosen at goodPivot or more of the largest entry in its row,
	// and serves at other frequencies while it stays above poorPivot.
	goodPivot, poorPivot = 0.1, 1e-4
	// mostUpdates bounds the work at one frequency to a millisecond or two.
	mostUpdates = 1 << 20
)

var errDense = errors.New("too many of its nodes are joined to each other for the built-in solver; simplify the circuit")

// singular is the unknown that the equations leave open.
type singular int

func (singular) Error() string { return "the equations have no one solution" }

// plan is an order of Gaussian elimination that keeps a sparse matrix sparse.
// Finding it costs far more than following it, so one serves many frequencies.
type plan struct {
	steps  []step
	values int     // the matrix's cells, and those that fill in
	sign   float64 // of the permutation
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

func magnitude(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

// newPlan eliminates the matrix once, with Markowitz's choice of pivots.
func newPlan(size int, cells []cell, values []complex128) (*plan, error) {
	values = slices.Clone(values[:len(cells)])
	rows, columns := make([][]entry, size), make([][]int32, size)
	put := func(row, column, value int32) {
		rows[row], columns[column] = append(rows[row], entry{column, value}), append(columns[column], row)
	}
	for i, c := range cells {
		put(int32(c.row), int32(c.column), int32(i))
	}
	find := func(row, column int32) int {
		return slices.IndexFunc(rows[row], func(e entry) bool { return e.at == column })
	}
	p, updates := &plan{}, 0
	columnOf, solved := make([]int32, size), make([]bool, size)
	for range size {
		row, pivot := choosePivot(rows, columns, values)
		if row < 0 {
			return nil, singular(slices.Index(solved, false))
		}
		st := step{row: row, column: pivot.at, pivot: pivot.value}
		st.right = slices.DeleteFunc(rows[row], func(e entry) bool { return e == pivot })
		if updates += len(st.right) * (len(columns[pivot.at]) - 1); updates > mostUpdates {
			return nil, errDense
		}
		for _, e := range st.right {
			columns[e.at] = slices.DeleteFunc(columns[e.at], func(r int32) bool { return r == row })
		}
		for _, other := range columns[pivot.at] {
			if other == row {
				continue
			}
			i := find(other, pivot.at)
			lead := rows[other][i].value
			st.below, rows[other] = append(st.below, entry{other, lead}), slices.Delete(rows[other], i, i+1)
			factor := values[lead] / values[pivot.value]
			for _, e := range st.right {
				if i = find(other, e.at); i < 0 {
					i = len(rows[other])
					put(other, e.at, int32(len(values)))
					values = append(values, 0)
				}
				st.updates = append(st.updates, rows[other][i].value)
				values[rows[other][i].value] -= factor * values[e.value]
			}
		}
		rows[row], columnOf[row], solved[pivot.at] = nil, pivot.at, true
		p.steps = append(p.steps, st)
	}
	p.values, p.sign = len(values), sortingSign(columnOf)
	return p, nil
}

// choosePivot returns the good pivot that makes the least fill, or row -1.
func choosePivot(rows [][]entry, columns [][]int32, values []complex128) (row int32, pivot entry) {
	row, least := -1, math.MaxInt
	for r, entries := range rows {
		largest := 0.0
		for _, e := range entries {
			largest = max(largest, magnitude(values[e.value]))
		}
		for _, e := range entries {
			fill := (len(entries) - 1) * (len(columns[e.at]) - 1)
			if fill < least && largest > 0 && magnitude(values[e.value]) >= goodPivot*largest {
				row, pivot, least = int32(r), e, fill
			}
		}
		if least <= 1 {
			break
		}
	}
	return row, pivot
}

// sortingSign sorts a permutation, and returns its sign.
func sortingSign(permutation []int32) float64 {
	sign := 1.0
	for i := range permutation {
		for to := permutation[i]; int(to) != i; to = permutation[i] {
			permutation[i], permutation[to], sign = permutation[to], to, -sign
		}
	}
	return sign
}

// factor turns values into the matrix's LU factors, with each pivot inverted. It
// gives up at a poor pivot.
func (p *plan) factor(values []complex128) (ok bool) {
	for i := range p.steps {
		st := &p.steps[i]
		pivot := values[st.pivot]
		square, most := real(pivot)*real(pivot)+imag(pivot)*imag(pivot), magnitude(pivot)/poorPivot
		if !(square > 0) {
			return false
		}
		for _, e := range st.right {
			if magnitude(values[e.value]) > most {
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

// triple is a number in each of three problems that share a matrix.
type triple [3]complex128

func (t *triple) subtract(k complex128, u *triple) {
	t[0] -= k * u[0]
	t[1] -= k * u[1]
	t[2] -= k * u[2]
}

// solve finds x from the factors and the right-hand sides b, which it spoils.
func (p *plan) solve(x []triple, factors []complex128, b []triple) {
	for i := range p.steps {
		if st := &p.steps[i]; b[st.row] != (triple{}) {
			for _, e := range st.below {
				b[e.at].subtract(factors[e.value], &b[st.row])
			}
		}
	}
	for i := len(p.steps) - 1; i >= 0; i-- {
		st := &p.steps[i]
		sum, inverse := &b[st.row], factors[st.pivot]
		for _, e := range st.right {
			sum.subtract(factors[e.value], &x[e.at])
		}
		x[st.column] = triple{sum[0] * inverse, sum[1] * inverse, sum[2] * inverse}
	}
}

// logDeterminant is a logarithm because the determinant can pass float64's range.
func (p *plan) logDeterminant(factors []complex128) (log complex128) {
	product := complex(p.sign, 0)
	for i := range p.steps {
		if product *= factors[p.steps[i].pivot]; magnitude(product) > 1e100 || magnitude(product) < 1e-100 {
			log, product = log+cmplx.Log(product), 1
		}
	}
	return -log - cmplx.Log(product)
}
