package limits

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tipring/tipring/measure"
)

// validate finds the masks that no reading could be held to.
func (m *ownMask) validate() error {
	if m.test.XUnit == "" && (!m.written.Min.flat() || !m.written.Max.flat()) {
		return errors.New("this test gives one reading and has no x; write its limit as one number")
	}
	mask := m.written.over(m.test.Mask)
	for _, limit := range []measure.Limit{mask.Min, mask.Max} {
		for i := 1; i < len(limit); i++ {
			if from, to := limit[i-1], limit[i]; mask.LogX && from.X <= 0 && from.X != to.X && from.Y != to.Y {
				return fmt.Errorf(`a slope against log x cannot start at %g; start it above 0, or write x_scale = "linear"`, from.X)
			}
		}
	}
	for _, corner := range slices.Concat(mask.Min, mask.Max) {
		if low, high := mask.At(corner.X); low != nil && high != nil && *low > *high {
			return fmt.Errorf(`the min of %g is above the max of %g, so nothing could pass; give both, or write "none" for one`, *low, *high)
		}
	}
	return nil
}

// Check says where the operator's mask asks more than a result can answer, since
// a test reads only at its own values of x. It returns a warning for each part
// that no reading meets, and an error for a limit that none meets at all.
func (l *Set) Check(r measure.Result) (warnings []string, err error) {
	m, ok := l.mask(r.ID)
	if !ok || len(r.Points) == 0 {
		return nil, nil
	}
	var xs []float64
	for _, p := range r.Points {
		xs = append(xs, p.X)
	}
	slices.Sort(xs)
	read := fmt.Sprintf("from %.6g to %.6g %s", xs[0], xs[len(xs)-1], r.XUnit)
	if len(xs) == 1 {
		read = fmt.Sprintf("at %.6g %s", xs[0], r.XUnit)
	}
	for _, c := range []coverage{
		{"min", m.written.Min, m.test.Mask.Min, measure.Mask{Min: r.Mask.Min, LogX: r.Mask.LogX}},
		{"max", m.written.Max, m.test.Mask.Max, measure.Mask{Max: r.Mask.Max, LogX: r.Mask.LogX}},
	} {
		if c.flat() || slices.Equal(c.limit, c.builtin) {
			continue
		}
		key, first, last := r.ID+"."+c.name, c.limit[0].X, c.limit[len(c.limit)-1].X
		if !slices.ContainsFunc(xs, func(x float64) bool { return !math.IsInf(c.strictness(x), -1) }) {
			return nil, c.at.Errorf(key, "covers none of the test's readings, which are %s; move it onto those that --csv lists", read)
		}
		if first < xs[0] || last > xs[len(xs)-1] {
			warnings = append(warnings, c.at.Errorf(key, "runs from %g to %g %s, but is checked only %s, where the test reads", first, last, r.XUnit, read).Error())
		}
		if x, next, ok := c.hiddenCorner(xs); ok {
			warnings = append(warnings, c.at.Errorf(key, "is not checked at %g %s, where it is stricter than at the readings on either side, %.6g and %.6g",
				x, r.XUnit, xs[next-1], xs[next]).Error())
		}
	}
	return warnings, nil
}

// coverage is one side of an operator's mask.
type coverage struct {
	name string
	side
	builtin measure.Limit
	alone   measure.Mask // without the other side
}

// strictness rises as the limit at x tightens, from −Inf where there is none.
func (c coverage) strictness(x float64) float64 {
	var zero measure.Point
	zero.Min, zero.Max = c.alone.At(x)
	return -zero.Margin()
}

// hiddenCorner finds a peak or a narrow step between two readings, and the later of them.
func (c coverage) hiddenCorner(xs []float64) (x float64, next int, ok bool) {
	for _, corner := range c.limit {
		next, isRead := slices.BinarySearch(xs, corner.X)
		if !isRead && next > 0 && next < len(xs) && c.strictness(corner.X) > max(c.strictness(xs[next-1]), c.strictness(xs[next])) {
			return corner.X, next, true
		}
	}
	return 0, 0, false
}
