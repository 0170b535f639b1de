package formula

import "slices"

// curve is points joined by straight lines, of which the first and the last go on for ever.
type curve struct{ xs, ys []float64 }

// Lines returns the function of x through two or more points, whose xs rise.
func Lines(x *Expr, xs, ys []float64) *Expr {
	return fold(&Expr{op: piecewise, args: []*Expr{x}, curve: &curve{xs, ys}})
}

// Table is [Lines] that are level beyond the points. One point is enough.
func Table(x *Expr, xs, ys []float64) *Expr {
	last := len(xs) - 1
	beyond := 1 + xs[last] - xs[0]
	return Lines(x, slices.Concat([]float64{xs[0] - beyond}, xs, []float64{xs[last] + beyond}), slices.Concat(ys[:1], ys, ys[last:]))
}

func (c *curve) at(x float64) (y, slope float64) {
	found, onPoint := slices.BinarySearch(c.xs, x)
	i := min(max(found, 1), len(c.xs)-1)
	slope = c.slope(i)
	if y = c.ys[i] + slope*(x-c.xs[i]); onPoint && found == i && i+1 < len(c.xs) {
		slope = (slope + c.slope(i+1)) / 2
	}
	return y, slope
}

// slope is that of the line which ends at a point.
func (c *curve) slope(i int) float64 { return (c.ys[i] - c.ys[i-1]) / (c.xs[i] - c.xs[i-1]) }
