package maximin

import (
	"context"
	"math"
	"slices"
)

// Bound is one limit of a test.
type Bound struct {
	Test int
	// From and To bound its readings. Their powers add, to the square of its size.
	From, To int
	Margin   func(size float64) float64
}

// Problem is a set of values and the bounds on them. Its functions must give the same answers every time.
type Problem struct {
	Axes   []Axis
	Start  Point
	Bounds []Bound
	// Read returns the readings at a point, or nil if it has none.
	Read func(Point) []complex128
	// Slopes returns what the readings gain over a unit of distance along each of some axes. A nil one is 0.
	Slopes func(p Point, axes []int) [][]complex128
	// Allowed is the last word on a point that would be an improvement.
	Allowed func(Point) bool
	// Improved is told of each point that is the best so far. It may lie between the steps.
	Improved func(Point)
	// OtherStarts is how many are tried besides Start.
	OtherStarts int
}

// search is a problem with all that has been read of it.
type search struct {
	Problem
	ctx      context.Context
	readings map[string][]complex128
	allowed  map[string]bool
	last     *model
	// settled counts the searches of the steps. After the first, no point between them is told of.
	settled int
	goal
}

// goal is what a stage seeks: the highest least margin of the tests that are not
// held, while each of those that are stays at or above its floor.
type goal struct {
	floors []float64 // by test; NaN if it is not held
	// hardness is that of the soft minimum, in which a margin that is higher by 1/hardness counts e times less.
	hardness float64
	// enough is a least margin past which more is no better.
	enough float64
}

// hard is so hard that ten margins which tie read as 0.08 less than they are.
const hard = 30

func newSearch(ctx context.Context, p Problem) *search {
	s := &search{Problem: p, ctx: ctx, readings: map[string][]complex128{}, allowed: map[string]bool{}, goal: goal{hardness: hard, enough: math.Inf(1)}}
	for _, b := range p.Bounds {
		for len(s.floors) <= b.Test {
			s.floors = append(s.floors, math.NaN())
		}
	}
	return s
}

func (g goal) held(test int) bool { return !math.IsNaN(g.floors[test]) }

// read has nothing once the search is cancelled, which ends it quickly.
func (s *search) read(p Point) []complex128 {
	readings, known := s.readings[p.key()]
	if !known && s.ctx.Err() == nil {
		readings = s.Read(p)
		s.readings[p.key()] = readings
	}
	return readings
}

func (s *search) allows(p Point) bool {
	allowed, known := s.allowed[p.key()]
	if !known {
		allowed = s.read(p) != nil && s.Allowed(p)
		s.allowed[p.key()] = allowed
	}
	return allowed
}

func size(readings []complex128) float64 {
	power := 0.0
	for _, g := range readings {
		power += real(g)*real(g) + imag(g)*imag(g)
	}
	return math.Sqrt(power)
}

// margins returns each test's least. That of a test with no bound is +Inf.
func (s *search) margins(p Point) []float64 {
	readings, least := s.read(p), slices.Repeat([]float64{math.Inf(1)}, len(s.floors))
	for _, b := range s.Bounds {
		if readings == nil {
			least[b.Test] = math.Inf(-1)
		} else {
			least[b.Test] = min(least[b.Test], b.Margin(size(readings[b.From:b.To])))
		}
	}
	return least
}

// least returns the least margin of the tests that are not held.
func (s *search) least(p Point) float64 {
	least := math.Inf(1)
	for test, margin := range s.margins(p) {
		if !s.held(test) {
			least = min(least, margin)
		}
	}
	return least
}

// price is that of the square of a shortfall below a floor.
func price(hardness float64) float64 { return hardness * hardness }

// meritOf is the soft minimum of the margins, less the price of any shortfall. It fills in each bound's margin.
func (s *search) meritOf(readings []complex128, hardness float64, margins []float64) (merit, softLeast float64) {
	least, sum, shortfall := math.Inf(1), 0.0, 0.0
	for i, b := range s.Bounds {
		if margins[i] = b.Margin(size(readings[b.From:b.To])); !s.held(b.Test) {
			least = min(least, margins[i])
		} else if short := s.floors[b.Test] - margins[i]; short > 0 {
			shortfall += short * short
		}
	}
	for i, b := range s.Bounds {
		if above := hardness * (margins[i] - least); above < negligible && !s.held(b.Test) {
			sum += math.Exp(-above)
		}
	}
	softLeast = least - math.Log(sum)/hardness
	return softLeast - price(hardness)*shortfall, softLeast
}

// negligible is the exponent past which a margin has no say in the soft minimum.
const negligible = 14

func (s *search) merit(p Point) float64 {
	readings := s.read(p)
	if readings == nil {
		return math.Inf(-1)
	}
	merit, _ := s.meritOf(readings, s.hardness, make([]float64, len(s.Bounds)))
	return merit
}

// give is how far under its floor an answer may leave a test.
const give = 0.05

// worth is the merit of a point as an answer.
func (s *search) worth(p Point) float64 {
	const breach = 1e6
	for test, margin := range s.margins(p) {
		if margin < s.floors[test]-give {
			return s.merit(p) - breach
		}
	}
	return s.merit(p)
}
