package hybrid

import (
	"math"
	"math/cmplx"
)

// The algebra of two coupled modes. A vector is (transverse, longitudinal).

type vector2 [2]complex128

func (u vector2) plus(v vector2) vector2  { return vector2{u[0] + v[0], u[1] + v[1]} }
func (u vector2) minus(v vector2) vector2 { return vector2{u[0] - v[0], u[1] - v[1]} }

// matrix2 is stored by rows.
type matrix2 [4]complex128

var identity2 = matrix2{1, 0, 0, 1}

func (m matrix2) plus(n matrix2) matrix2 {
	return matrix2{m[0] + n[0], m[1] + n[1], m[2] + n[2], m[3] + n[3]}
}

func (m matrix2) scaled(k complex128) matrix2 { return matrix2{k * m[0], k * m[1], k * m[2], k * m[3]} }

func (m matrix2) times(n matrix2) matrix2 {
	return matrix2{m[0]*n[0] + m[1]*n[2], m[0]*n[1] + m[1]*n[3], m[2]*n[0] + m[3]*n[2], m[2]*n[1] + m[3]*n[3]}
}

func (m matrix2) apply(v vector2) vector2 {
	return vector2{m[0]*v[0] + m[1]*v[1], m[2]*v[0] + m[3]*v[1]}
}

func (m matrix2) transposed() matrix2 { return matrix2{m[0], m[2], m[1], m[3]} }

func (m matrix2) inverse() matrix2 {
	return matrix2{m[3], -m[1], -m[2], m[0]}.scaled(1 / (m[0]*m[3] - m[1]*m[2]))
}

// twoPort is a chain matrix with sources: V₁ = a·V₂ + b·I₂ + v, I₁ = c·V₂ + d·I₂ + i.
type twoPort struct {
	a, b, c, d matrix2
	v, i       vector2
}

func (m twoPort) then(n twoPort) twoPort {
	return twoPort{
		a: m.a.times(n.a).plus(m.b.times(n.c)), b: m.a.times(n.b).plus(m.b.times(n.d)),
		c: m.c.times(n.a).plus(m.d.times(n.c)), d: m.c.times(n.b).plus(m.d.times(n.d)),
		v: m.a.apply(n.v).plus(m.b.apply(n.i)).plus(m.v), i: m.c.apply(n.v).plus(m.d.apply(n.i)).plus(m.i),
	}
}

// coupledLine solves the telegraph equations for symmetric z and y and a series
// EMF, each per km: a power series over a short length, then doubling.
func coupledLine(z, y matrix2, emf vector2, km float64) twoPort {
	zy := z.times(y)
	theta := km * math.Sqrt(cmplx.Abs(zy[0])+cmplx.Abs(zy[1])+cmplx.Abs(zy[2])+cmplx.Abs(zy[3]))
	doublings := 0
	for ; theta > 0.5; theta /= 2 {
		km, doublings = km/2, doublings+1
	}
	// The series of cosh θ, sinh θ/θ and (cosh θ − 1)/θ², in θ² = zy·km².
	length, square, term := complex(km, 0), zy.scaled(complex(km*km, 0)), identity2
	var cosh, sinhc, coshc matrix2
	for n := 0.0; n < 14; n += 2 {
		cosh = cosh.plus(term)
		sinhc = sinhc.plus(term.scaled(complex(1/(n+1), 0)))
		term = term.scaled(complex(1/((n+1)*(n+2)), 0))
		coshc = coshc.plus(term)
		term = term.times(square)
	}
	sinhc = sinhc.scaled(length)
	line := twoPort{
		a: cosh, b: sinhc.times(z), c: y.times(sinhc), d: cosh.transposed(),
		v: sinhc.apply(emf), i: y.times(coshc).scaled(length * length).apply(emf),
	}
	for range doublings {
		line = line.then(line)
	}
	return line
}

// norton is a one-port that draws the current y·V − j.
type norton struct {
	y matrix2
	j vector2
}

// walker carries a load from the far end towards the port. Unlike a product of
// chain matrices, it stays well conditioned on a long line.
type walker struct {
	norton
	// The far end's voltage is toFar·V + farOffset.
	toFar     matrix2
	farOffset vector2
}

func (w *walker) through(m twoPort) {
	// The voltage behind m is back·V + offset.
	back := m.a.plus(m.b.times(w.y)).inverse()
	offset := back.apply(m.b.apply(w.j).minus(m.v))
	drawn := m.c.plus(m.d.times(w.y))
	w.norton = norton{drawn.times(back), m.d.apply(w.j).minus(m.i).minus(drawn.apply(offset))}
	w.toFar, w.farOffset = w.toFar.times(back), w.toFar.apply(offset).plus(w.farOffset)
}
