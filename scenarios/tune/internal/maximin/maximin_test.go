package maximin

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// linked completes a problem that has its readings and bounds, with slopes by differences.
func linked(p Problem) Problem {
	p.Allowed, p.Improved, p.OtherStarts = func(Point) bool { return true }, func(Point) {}, 3
	p.Slopes = func(at Point, axes []int) (slopes [][]complex128) {
		const h = 1e-5
		for _, i := range axes {
			moved := p.Read(at.with(i, p.Axes[i].At(at[i], h)))
			for k, g := range p.Read(at)[:len(moved)] {
				moved[k] = (moved[k] - g) / h
			}
			slopes = append(slopes, moved)
		}
		return slopes
	}
	return p
}

// problemOf has a test for each function.
func problemOf(axes []Axis, start Point, margins ...func(Point) float64) Problem {
	const offset = 1000
	p := Problem{Axes: axes, Start: start, Read: func(p Point) (readings []complex128) {
		for _, margin := range margins {
			if math.IsInf(margin(p), -1) {
				return nil
			}
			readings = append(readings, complex(offset+margin(p), 0))
		}
		return readings
	}}
	for test := range margins {
		p.Bounds = append(p.Bounds, Bound{test, test, test + 1, func(size float64) float64 { return size - offset }})
	}
	return linked(p)
}

var plain = Axis{Low: -10, High: 10, Unit: 4}

func near(t *testing.T, got Point, err error, tolerance float64, want ...float64) {
	t.Helper()
	if err != nil || !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("got %v, %v; want %v within %g", got, err, want, tolerance)
	}
}

func TestTheLeastMarginRisesToWhereThreeTie(t *testing.T) {
	// The smallest circle about an acute triangle passes through its corners.
	within := func(x, y float64) func(Point) float64 {
		return func(p Point) float64 { return 6 - math.Hypot(p[0]-x, p[1]-y) }
	}
	got, err := problemOf([]Axis{plain, plain}, Point{-7, 9}, within(0, 0), within(8, 0), within(4, 8)).Level(t.Context())
	near(t, got, err, 0.1, 4, 3)
	// About a right triangle its radius is 5, and hardly changes across the hypotenuse.
	got, err = problemOf([]Axis{plain, plain}, Point{-7, 9}, within(0, 0), within(8, 0), within(0, 6)).Level(t.Context())
	near(t, Point{min(within(0, 0)(got), within(8, 0)(got), within(0, 6)(got))}, err, 0.05, 1)
}

func TestATestThatNothingMovesHidesNoOther(t *testing.T) {
	for _, fixed := range []float64{0.1, -5} {
		got, err := problemOf([]Axis{plain, plain}, Point{0, 1.23456},
			func(Point) float64 { return fixed },
			func(p Point) float64 { return 9 - p[0] },
			func(p Point) float64 { return 1 + p[0] },
		).Level(t.Context())
		near(t, got, err, 0.05, 4, 1.23456)
		if got[1] != 1.23456 {
			t.Errorf("a value that matters to nothing moved to %g", got[1])
		}
	}
}

func TestRaisingFollowsACurvedLimitFromAStartThatFails(t *testing.T) {
	inCircle := func(p Point) float64 { return 25 - p[0]*p[0] - p[1]*p[1] }
	got, err := problemOf([]Axis{plain, plain}, Point{-8, 2}, inCircle, func(p Point) float64 { return 3*p[0] + 4*p[1] }).Raise(t.Context(), 1)
	near(t, got, err, 0.15, 3, 4)
	if inCircle(got) < 0 {
		t.Errorf("%v fails the other test", got)
	}
}

func TestTheSearchLeavesWhatCannotBeMeasuredAndALowHill(t *testing.T) {
	got, err := problemOf([]Axis{plain}, Point{-9}, func(p Point) float64 {
		if p[0] < -7 {
			return math.Inf(-1)
		}
		return max(-1-math.Abs(p[0]+5), 2-math.Abs(p[0]-6))
	}).Level(t.Context())
	near(t, got, err, 0.05, 6)
}

func TestWholeNumbersAreNeverMeasuredBetweenTheirSteps(t *testing.T) {
	whole := Axis{Low: 1, High: 9, Unit: 4, Steps: []float64{1, 2, 3, 4, 5, 6, 7, 8, 9}, Whole: true}
	got, err := problemOf([]Axis{whole, plain}, Point{2, 0}, func(p Point) float64 {
		if p[0] != math.Round(p[0]) {
			t.Errorf("measured at %v", p)
		}
		return 50 - (p[0]-7.2)*(p[0]-7.2) - (p[1]-3)*(p[1]-3)
	}).Level(t.Context())
	near(t, got, err, 0.1, 7, 3)
}

// Each problem is a null at a random place, at the bottom of a slanting valley.
func TestStepsComeWithinADecibelOfAnExhaustiveSearch(t *testing.T) {
	axis := Axis{Low: 0.3, High: 3.2}
	for n := -12; n <= 12; n++ {
		axis.Steps = append(axis.Steps, math.Pow(10, float64(n)/24))
	}
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		var null [3]float64
		var mix [3][3]float64
		for i := range null {
			null[i] = random.Float64()*0.6 - 0.3
			mix[i] = [3]float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
		}
		misses := func(p Point) []complex128 {
			readings := []complex128{0, 0, 0, 0.003}
			for i, weight := range [3]float64{1, 0.5, 0.25} {
				for j := range p {
					readings[i] += complex(weight*mix[i][j]*(math.Log(p[j])-null[j]), 0)
				}
			}
			return readings
		}
		inDB := func(size float64) float64 { return -20 * math.Log10(size) }
		loss := func(p Point) float64 { return inDB(size(misses(p))) }
		best := math.Inf(-1)
		for n := range 25 * 25 * 25 {
			best = max(best, loss(Point{axis.Steps[n%25], axis.Steps[n/25%25], axis.Steps[n/625]}))
		}
		got, err := linked(Problem{Axes: []Axis{axis, axis, axis}, Start: Point{1, 1, 1}, Read: misses, Bounds: []Bound{{0, 0, 4, inDB}}}).Level(t.Context())
		if err != nil || loss(got) < best-1 || slices.ContainsFunc(got, func(x float64) bool { return !slices.Contains(axis.Steps, x) }) {
			t.Errorf("seed %d: %v gives %.2f dB, %v; the best is %.2f dB", seed, got, loss(got), err, best)
		}
	}
}

func TestCancellingEndsTheSearch(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	p := problemOf([]Axis{plain}, Point{0}, func(p Point) float64 {
		cancel()
		return p[0]
	})
	if _, err := p.Level(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAPointThatIsNotAllowedIsNeverTheAnswer(t *testing.T) {
	p := problemOf([]Axis{plain}, Point{0}, func(p Point) float64 { return p[0] })
	p.Allowed = func(p Point) bool { return p[0] <= 3 }
	p.Improved = func(at Point) {
		if !p.Allowed(at) {
			t.Errorf("%v was the best so far", at)
		}
	}
	got, err := p.Level(t.Context())
	near(t, got, err, 0.1, 2.9)
}
