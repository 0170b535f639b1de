package sweep

import (
	"math"
	"math/big"
	"slices"
)

// Tally adds up trials in constant memory, but for one bit each.
type Tally struct {
	header         Header
	seen           []uint64
	trials, passed int
	tests          []testTally
	warnings       []string
	cornersFailed  []int
}

type testTally struct {
	passed int
	worst  Trial
	// unshown counts the trials in which it could not be made, of which firstUnshown is the first.
	unshown         int
	firstUnshown    Trial
	missed          []int // by corner
	margins, values moments
	histogram       histogram
	// byInput holds the margins in each octile of each input.
	byInput [][octiles]group
}

// measured counts the trials in which the test could be measured.
func (t *testTally) measured() int { return int(t.margins.count) }

type group struct{ count, sum int64 }

// NewTally returns an empty tally for a sweep.
func NewTally(h Header) *Tally {
	t := &Tally{header: h, seen: make([]uint64, h.Trials/64+1), tests: make([]testTally, len(h.Tests)), cornersFailed: make([]int, len(h.Corners))}
	for i := range t.tests {
		t.tests[i].byInput, t.tests[i].missed = make([][octiles]group, len(h.Inputs)), make([]int, len(h.Corners))
	}
	return t
}

// Header returns the header of the tally's sweep.
func (t *Tally) Header() Header { return t.header }

// Warnings returns what [Merge] could not check.
func (t *Tally) Warnings() []string { return slices.Clone(t.warnings) }

// Len returns the number of trials so far.
func (t *Tally) Len() int { return t.trials }

// Has reports whether a trial has been added.
func (t *Tally) Has(number int) bool { return t.seen[number/64]>>(number%64)&1 == 1 }

// Add counts a trial of the tally's sweep.
func (t *Tally) Add(trial Trial) {
	t.seen[trial.Number/64] |= 1 << (trial.Number % 64)
	if t.trials++; trial.Pass {
		t.passed++
	}
	for corner, missed := range trial.Missed {
		t.cornersFailed[corner] += min(len(missed), 1)
	}
	for i, margin := range trial.Margins {
		test := &t.tests[i]
		for corner, missed := range trial.Missed {
			if slices.Contains(missed, i) {
				test.missed[corner]++
			}
		}
		if trial.whyNotShown(t.header.Tests[i].ID) != "" {
			if test.unshown++; test.unshown == 1 || trial.Number < test.firstUnshown.Number {
				test.firstUnshown = trial
			}
		}
		if slices.Contains(trial.Unmeasured, t.header.Tests[i].ID) {
			continue
		}
		if margin >= 0 {
			test.passed++
		}
		if test.measured() == 0 || margin < test.worst.Margins[i] || margin == test.worst.Margins[i] && trial.Number < test.worst.Number {
			test.worst = trial
		}
		test.margins.add(ticks(margin))
		test.values.add(ticks(trial.Values[i]))
		test.histogram.add(ticks(margin))
		for input, octile := range trial.Octiles {
			test.byInput[input][octile].count++
			test.byInput[input][octile].sum += ticks(margin)
		}
	}
}

// ticksPerUnit makes readings whole numbers, whose sums do not depend on order.
const ticksPerUnit = 10_000

// ticks rounds down, so that a margin keeps its sign.
func ticks(x float64) int64 { return int64(math.Floor(min(max(x, -1e7), 1e7) * ticksPerUnit)) }

type moments struct {
	count, sum int64
	squares    big.Int
}

func (m *moments) add(x int64) {
	square := big.NewInt(x)
	m.count, m.sum = m.count+1, m.sum+x
	m.squares.Add(&m.squares, square.Mul(square, square))
}

func (m *moments) mean() float64 { return float64(m.sum) / float64(m.count) / ticksPerUnit }

// variance is the sample's, and 0 for a single value.
func (m *moments) variance() float64 {
	if m.count < 2 {
		return 0
	}
	sum, spread := big.NewInt(m.sum), big.NewInt(m.count)
	scaled, _ := spread.Sub(spread.Mul(spread, &m.squares), sum.Mul(sum, sum)).Float64()
	return scaled / float64(m.count) / float64(m.count-1) / (ticksPerUnit * ticksPerUnit)
}

// histogram widens its bins through 1, 5, 10, 50, … ticks as its range grows.
// Each width divides the next, so the result depends only on the values.
type histogram struct {
	width       int64
	least, most int64
	counts      map[int64]int
}

const mostBins = 40

func floorDivide(a, b int64) int64 { return int64(math.Floor(float64(a) / float64(b))) }

func (h *histogram) add(x int64) {
	if h.counts == nil {
		*h = histogram{width: 1, least: x, most: x, counts: map[int64]int{}}
	}
	h.least, h.most = min(h.least, x), max(h.most, x)
	for floorDivide(h.most, h.width)-floorDivide(h.least, h.width) >= mostBins {
		factor := int64(5)
		if digits := math.Log10(float64(h.width)); digits-math.Floor(digits+0.01) > 0.5 {
			factor = 2
		}
		wider := map[int64]int{}
		for bin, count := range h.counts {
			wider[floorDivide(bin, factor)] += count
		}
		h.width, h.counts = h.width*factor, wider
	}
	h.counts[floorDivide(x, h.width)]++
}
