package measure

import (
	"fmt"
	"math"
	"slices"
)

// Reading is what an instrument shows.
type Reading struct {
	Value float64 `json:"value"`
	// AtFloor says that noise hid the signal, so Value is only a bound.
	AtFloor bool `json:"at_floor,omitempty"`
}

// Minus returns the reading less a value.
func (r Reading) Minus(value float64) Reading { return Reading{r.Value - value, r.AtFloor} }

// Below returns how far the reading is under a value: a level as a loss.
func (r Reading) Below(value float64) Reading { return Reading{value - r.Value, r.AtFloor} }

// Point is a reading at one value of the test's variable, with its limits.
type Point struct {
	X float64 `json:"x"`
	Reading
	Min *float64 `json:"min"`
	Max *float64 `json:"max"`
	// Spoiled is "dropout" or "clipping" if that has touched the reading, in a
	// recording of hardware. The point then neither passes nor fails.
	Spoiled string `json:"spoiled,omitempty"`
}

// Over takes a reading at each x.
func Over(xs []float64, read func(x float64) Reading) []Point {
	points := make([]Point, len(xs))
	for i, x := range xs {
		points[i] = Point{X: x, Reading: read(x)}
	}
	return points
}

// Single is the points of a test that has one reading.
func Single(x float64, r Reading) []Point { return []Point{{X: x, Reading: r}} }

// Range returns first, first+step, … up to last. It panics unless all three
// are finite and step is above 0.
func Range(first, last, step float64) []float64 {
	if !(step > 0 && math.Abs(first)+math.Abs(last)+step <= math.MaxFloat64) {
		panic(fmt.Sprintf("measure: Range(%g, %g, %g) has no end; give finite numbers and a step above 0", first, last, step))
	}
	var xs []float64
	for i := 0.0; first+i*step <= last+step*1e-9; i++ {
		xs = append(xs, first+i*step)
	}
	return xs
}

// Margin returns how far the point is inside its nearer limit: negative if it
// is outside, and +Inf if it has none.
func (p Point) Margin() float64 {
	margin := math.Inf(1)
	if p.Min != nil {
		margin = p.Value - *p.Min
	}
	if p.Max != nil {
		margin = min(margin, *p.Max-p.Value)
	}
	return margin
}

// Figure is a number that a test reports beside its points, with no limit.
type Figure struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
	Unit  string  `json:"unit"`
}

// Worse is the direction in which a quantity is worse.
type Worse string

// The directions.
const (
	Lower  Worse = "lower"
	Higher Worse = "higher"
	Either Worse = "either" // further from 0
)

func (w Worse) merit(value float64) float64 {
	switch w {
	case Higher:
		return -value
	case Either:
		return -math.Abs(value)
	}
	return value
}

// Result is the outcome of a [Test].
type Result struct {
	ID     string `json:"id"`
	Clause string `json:"clause"`
	Unit   string `json:"unit"`
	XUnit  string `json:"x_unit"` // empty for a reading over a whole band
	Grade  Grade  `json:"limit_grade"`
	Pass   bool   `json:"pass"`
	// Inconclusive says that every point which misses its limit is a bound at the
	// noise floor, and might truly meet it, or that a limited point is spoiled. That is
	// still no pass.
	Inconclusive bool `json:"inconclusive,omitempty"`
	// Margin is that of the worst point, in Unit, or nil if nothing is limited.
	Margin  *float64 `json:"margin"`
	Points  []Point  `json:"points"`
	Figures []Figure `json:"figures,omitempty"`
	Worse   Worse    `json:"worse,omitempty"`
	// Choices holds the settings on which the verdict rests, by their keys.
	Choices map[string]string `json:"choices,omitempty"`
	Note    string            `json:"note,omitempty"`
	// NotShown says why the test could not be made. It then has no points, and fails if it has a limit.
	NotShown string `json:"not_shown,omitempty"`
	// Corner names the settings that it was made with, if there were several.
	Corner string `json:"corner,omitempty"`
	// Sensitivity holds the parts that move the margin, the largest first, if that was asked.
	Sensitivity []Sensitivity `json:"sensitivity,omitempty"`
	// LimitedBy names the part of a schematic that was first to limit, if any did.
	LimitedBy string `json:"limited_by,omitempty"`
	// SimulatedSeconds is how long a real test set would have taken.
	SimulatedSeconds float64 `json:"simulated_seconds"`

	Mask Mask `json:"-"`
}

// Sensitivity is what a margin gains when a value rises by 1 %.
type Sensitivity struct {
	Key              string  `json:"key"`
	MarginPerPercent float64 `json:"margin_per_percent"`
}

// WorseThan compares two results of one test. A failure is worse than one that could
// not be made, and that than a pass.
func (r Result) WorseThan(other Result) bool {
	switch {
	case r.Pass != other.Pass:
		return other.Pass
	case r.NotShown != "" || other.NotShown != "":
		return (r.NotShown == "") != r.Pass && r.NotShown != other.NotShown
	}
	a, b := r.Worst(), other.Worst()
	return a.Margin() < b.Margin() || a.Margin() == b.Margin() && r.Worse.merit(a.Value) < r.Worse.merit(b.Value)
}

// Worst returns the point with the least margin. Where nothing is limited, it
// is the one whose value is [Worse]. A spoiled point counts only if all are.
func (r Result) Worst() Point {
	var worst Point
	for i, p := range r.Points {
		if i > 0 && p.Spoiled != "" && worst.Spoiled == "" {
			continue
		}
		if i == 0 || p.Spoiled == "" && worst.Spoiled != "" || p.Margin() < worst.Margin() || p.Margin() == worst.Margin() && r.Worse.merit(p.Value) < r.Worse.merit(worst.Value) {
			worst = p
		}
	}
	return worst
}

// judge holds the points to the mask.
func (r *Result) judge() {
	for i := range r.Points {
		p := &r.Points[i]
		p.Min, p.Max = r.Mask.At(p.X)
	}
	r.Grade, r.Pass = NoLimit, true
	if margin := r.Worst().Margin(); !math.IsInf(margin, 1) {
		r.Grade, r.Pass, r.Margin = r.Mask.Grade, margin >= 0, &margin
	}
	if slices.ContainsFunc(r.Points, func(p Point) bool { return p.Spoiled != "" && !math.IsInf(p.Margin(), 1) }) {
		r.Grade, r.Pass = r.Mask.Grade, false
	}
	r.Inconclusive = !r.Pass && !slices.ContainsFunc(r.Points, r.misses)
}

// misses reports whether a point is surely outside its limits. Noise makes a loss
// read too low, and a level too high.
func (r *Result) misses(p Point) bool {
	if p.Spoiled != "" {
		return false
	}
	under, over := p.Min != nil && p.Value < *p.Min, p.Max != nil && p.Value > *p.Max
	return under && (!p.AtFloor || r.Worse != Lower) || over && (!p.AtFloor || r.Worse != Higher)
}
