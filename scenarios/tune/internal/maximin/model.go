package maximin

import (
	"math"
	"slices"

	"github.com/tipring/tipring/internal/barrier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// model holds each watched reading as a linear function of a step along some axes.
type model struct {
	rows     []row
	down, up []float64 // the steps to the ends of each range
}

type row struct {
	check  Check
	id     ReadingID
	held   bool
	floor  float64 // if held, and otherwise 0
	margin float64
	slopes []float64
}

// wholeCheck stands for a check's least margin, which covers the readings that
// are taken at another x every time.
var wholeCheck = ReadingID{Count: -1}

func (o Outcome) margin(id ReadingID) (margin float64, found bool) {
	if id == wholeCheck {
		return o.Margin, !math.IsInf(o.Margin, 0)
	}
	if i := slices.IndexFunc(o.Readings, func(r Reading) bool { return r.ID == id }); i >= 0 {
		return o.Readings[i].Margin, true
	}
	return 0, false
}

// model measures slopes by central differences. They span much of the radius,
// since over a small span they would be noise.
func (s *search) model(at Point, axes []int, radius float64) *model {
	span := min(max(radius/2, 1e-3), 0.05)
	m := &model{}
	var probes []Point
	for _, i := range axes {
		a := s.Axes[i]
		probes = append(probes, at.with(i, a.moved(at[i], -span)), at.with(i, a.moved(at[i], span)))
		m.down, m.up = append(m.down, a.distance(at[i], a.Low)), append(m.up, a.distance(at[i], a.High))
	}
	s.measure(s.watched, probes...)
	// Where a probe cannot be measured, the centre stands in and the range ends.
	outcomes := make([]map[Check]Outcome, len(probes))
	for k := range probes {
		if !s.score(probes[k]).measurable() {
			probes[k] = at
			[2][]float64{m.down, m.up}[k%2][k/2] = 0
		}
		outcomes[k] = s.outcomes(s.watched, probes[k])
	}
	for _, c := range s.watched {
		centre := s.outcomes(s.watched, at)[c]
		for _, reading := range append([]Reading{{wholeCheck, centre.Margin}}, centre.Readings...) {
			r := row{check: c, id: reading.ID, margin: reading.Margin}
			r.floor, r.held = s.goal.floors[c.Test]
			for k, i := range axes {
				below, foundBelow := outcomes[2*k][c].margin(r.id)
				above, foundAbove := outcomes[2*k+1][c].margin(r.id)
				if width := s.Axes[i].distance(probes[2*k][i], probes[2*k+1][i]); width == 0 {
					r.slopes = append(r.slopes, 0)
				} else if foundBelow && foundAbove {
					r.slopes = append(r.slopes, (above-below)/width)
				}
			}
			if len(r.slopes) == len(axes) && !math.IsInf(r.margin-r.floor, 0) {
				m.rows = append(m.rows, r)
			}
		}
	}
	return m
}

// at returns the row's margin after a step, over its floor.
func (r row) at(step []float64) float64 { return r.margin - r.floor + floats.Dot(r.slopes, step) }

// score predicts that of a step.
func (m *model) score(step []float64) score {
	total := score{least: math.Inf(1)}
	for _, r := range m.rows {
		if r.held {
			total.shortfall = max(total.shortfall, -r.at(step))
		} else {
			total.least = min(total.least, r.at(step))
		}
	}
	return total
}

// passThrough shifts the rows to agree with what was measured after a step.
func (m *model) passThrough(step []float64, outcomes map[Check]Outcome) {
	for i, r := range m.rows {
		if margin, found := outcomes[r.check].margin(r.id); found {
			m.rows[i].margin = margin - floats.Dot(r.slopes, step)
		}
	}
}

// solve returns the best step that goes no further than radius along any axis.
func (m *model) solve(radius float64) []float64 {
	// The unknowns are the step in radii, the least margin and the shortfall.
	n := len(m.down)
	least, shortfall := n, n+1
	const (
		// A little of each floor's clearance is kept against curvature and noise.
		kept = 0.1
		// shortfallCost is beyond any gain in margin that a shortfall could buy.
		shortfallCost = 1e3
		// stepCost picks the shortest of equally good steps. The simplex method would
		// end on a vertex, and so throw a value that hardly matters to the end of its range.
		stepCost = 1e-3
	)
	p := barrier.Programme{Curvature: mat.NewDiagDense(n, slices.Repeat([]float64{stepCost}, n)), Slope: make([]float64, n+2)}
	p.Slope[least], p.Slope[shortfall] = -1, shortfallCost
	require := func(offset float64, slopes []float64) {
		p.Bounds = append(p.Bounds, barrier.Bound{Above: barrier.Affine{Slope: slopes, Offset: offset}})
	}
	x := make([]float64, n+2)
	for k := range n {
		low, high := max(m.down[k]/radius, -1)-1e-6, min(m.up[k]/radius, 1)+1e-6
		require(-low, unit(n+2, k, 1))
		require(high, unit(n+2, k, -1))
		x[k] = (low + high) / 2
	}
	require(0, unit(n+2, shortfall, 1))
	x[least] = math.Inf(1)
	for _, r := range m.rows {
		slopes := make([]float64, n+2)
		floats.ScaleTo(slopes[:n], radius, r.slopes)
		room, change := r.margin-r.floor, floats.Dot(slopes[:n], x[:n])
		if r.held {
			room -= max(kept*room, 1e-3)
			slopes[shortfall], x[shortfall] = 1, max(x[shortfall], -room-change)
		} else {
			slopes[least], x[least] = -1, min(x[least], room+change)
		}
		require(room, slopes)
	}
	x[least]--
	x[shortfall]++
	p.Minimise(x, 0.01, func(gap float64) bool { return gap < 1e-6*float64(len(p.Bounds)) })
	floats.Scale(radius, x)
	return x[:n]
}

func unit(size, i int, value float64) []float64 {
	v := make([]float64, size)
	v[i] = value
	return v
}
