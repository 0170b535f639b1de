package sparse

import (
	"errors"
	"math"
	"slices"
)

// mostUpdates bounds the work of one factoring to some ten milliseconds.
const mostUpdates = 1 << 22

// ErrDense is a matrix that fills in too far.
var ErrDense = errors.New("too many of its nodes are joined to each other for the built-in solver; simplify the circuit")

// Singular is the unknown that the equations leave open.
type Singular int

func (Singular) Error() string { return "the equations have no one solution" }

// planner is a matrix in the course of its elimination.
type planner struct {
	values  []complex128
	rows    [][]entry
	columns [][]int32
	// byLength lists the rows of each length, and lone the columns of one entry. Both also hold what is so no more.
	byLength [][]int32
	lone     []int32
	places   []int32 // scratch: the value in each column of one row, or -1
}

// NewPlan eliminates the matrix once, with Markowitz's choice of pivots.
func NewPlan(size int, cells []Cell, values []complex128) (*Plan, error) {
	m := &planner{
		values: slices.Clone(values[:len(cells)]), rows: make([][]entry, size), columns: make([][]int32, size),
		byLength: make([][]int32, size+1), places: slices.Repeat([]int32{-1}, size),
	}
	for i, c := range cells {
		m.put(int32(c.Row), int32(c.Column), int32(i))
	}
	for i := size - 1; i >= 0; i-- {
		m.fileRow(int32(i))
		m.fileColumn(int32(i))
	}
	p := &Plan{steps: make([]step, 0, size)}
	columnOf, solved := make([]int32, size), make([]bool, size)
	for range size {
		row, pivot := m.choose()
		if row < 0 {
			return nil, Singular(slices.Index(solved, false))
		}
		if p.Updates += (len(m.rows[row]) - 1) * (len(m.columns[pivot.at]) - 1); p.Updates > mostUpdates {
			return nil, ErrDense
		}
		p.steps, columnOf[row], solved[pivot.at] = append(p.steps, m.eliminate(row, pivot)), pivot.at, true
	}
	p.Values, p.sign = len(m.values), sortingSign(columnOf)
	return p, nil
}

func (m *planner) put(row, column, value int32) {
	m.rows[row], m.columns[column] = append(m.rows[row], entry{column, value}), append(m.columns[column], row)
}

func (m *planner) fileRow(row int32) {
	n := len(m.rows[row])
	m.byLength[n] = append(m.byLength[n], row)
}

func (m *planner) fileColumn(column int32) {
	if len(m.columns[column]) == 1 {
		m.lone = append(m.lone, column)
	}
}

// choose returns a good pivot that makes little fill, or row -1. As Zlatev found, a few of the shortest rows are enough to search.
func (m *planner) choose() (row int32, pivot entry) {
	const enoughRows = 4
	row, least, tried := -1, math.MaxInt, 0
	try := func(r int32) {
		largest := 0.0
		for _, e := range m.rows[r] {
			largest = max(largest, Magnitude(m.values[e.value]))
		}
		for _, e := range m.rows[r] {
			fill := (len(m.rows[r]) - 1) * (len(m.columns[e.at]) - 1)
			if fill < least && largest > 0 && Magnitude(m.values[e.value]) >= goodPivot*largest {
				row, pivot, least = r, e, fill
			}
		}
	}
	for len(m.lone) > 0 && least > 0 {
		column := m.lone[len(m.lone)-1]
		if m.lone = m.lone[:len(m.lone)-1]; len(m.columns[column]) == 1 {
			try(m.columns[column][0])
		}
	}
	for n := 1; n < len(m.byLength) && least > 0 && (row < 0 || tried < enoughRows); n++ {
		for i := len(m.byLength[n]) - 1; i >= 0 && least > 0 && (row < 0 || tried < enoughRows); i-- {
			if r := m.byLength[n][i]; len(m.rows[r]) == n {
				try(r)
				tried++
			} else {
				m.byLength[n] = slices.Delete(m.byLength[n], i, i+1)
			}
		}
		if row >= 0 && least <= n*n {
			break
		}
	}
	return row, pivot
}

func (m *planner) eliminate(row int32, pivot entry) step {
	st := step{row: row, column: pivot.at, pivot: pivot.value}
	st.right, m.rows[row] = slices.DeleteFunc(m.rows[row], func(e entry) bool { return e == pivot }), nil
	st.updates = make([]int32, 0, len(st.right)*(len(m.columns[pivot.at])-1))
	for _, other := range m.columns[pivot.at] {
		if other == row {
			continue
		}
		before := len(m.rows[other])
		i := slices.IndexFunc(m.rows[other], func(e entry) bool { return e.at == pivot.at })
		lead := m.rows[other][i].value
		st.below, m.rows[other] = append(st.below, entry{other, lead}), slices.Delete(m.rows[other], i, i+1)
		for _, e := range m.rows[other] {
			m.places[e.at] = e.value
		}
		factor := m.values[lead] / m.values[pivot.value]
		for _, e := range st.right {
			value := m.places[e.at]
			if value < 0 {
				value, m.values = int32(len(m.values)), append(m.values, 0)
				m.put(other, e.at, value)
			}
			st.updates = append(st.updates, value)
			m.values[value] -= factor * m.values[e.value]
		}
		for _, e := range m.rows[other] {
			m.places[e.at] = -1
		}
		if len(m.rows[other]) != before {
			m.fileRow(other)
		}
	}
	m.columns[pivot.at] = nil
	for _, e := range st.right {
		m.columns[e.at] = slices.DeleteFunc(m.columns[e.at], func(r int32) bool { return r == row })
		m.fileColumn(e.at)
	}
	return st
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

// LU is the factors of one matrix after another. It plans again only when its plan no longer serves.
type LU struct {
	Plan    *Plan // nil while there are no factors
	Factors []complex128
}

// Factor has fill write the cells' values, and clear any room after them.
func (lu *LU) Factor(size int, cells []Cell, fill func(values []complex128)) (err error) {
	follow := func() bool {
		lu.Factors = slices.Grow(lu.Factors[:0], lu.Plan.Values)[:lu.Plan.Values]
		fill(lu.Factors)
		return lu.Plan.Factor(lu.Factors)
	}
	if lu.Plan != nil && follow() {
		return nil
	}
	lu.Factors = slices.Grow(lu.Factors[:0], len(cells))[:len(cells)]
	fill(lu.Factors)
	if lu.Plan, err = NewPlan(size, cells, lu.Factors); err == nil && !follow() {
		lu.Plan, err = nil, Singular(0)
	}
	return err
}
