package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tipring/tipring/internal/shell"
	"github.com/tipring/tipring/measure/plan"
	"github.com/tipring/tipring/scenarios"
)

// Summary is what a sweep found, and the JSON of sweep and merge.
type Summary struct {
	Version  int    `json:"version"`
	Scenario string `json:"scenario"`
	Seed     uint64 `json:"seed"`
	Trials   int    `json:"trials"`
	Yield
	Tests []TestSummary `json:"tests"`
	// Corners holds the yield in each. The rest is of the worst corner of each trial.
	Corners []CornerYield `json:"corners,omitempty"`
	// NotShown holds the tests that could not be made in some trials, which therefore failed.
	NotShown []NotShown `json:"not_shown,omitempty"`
	// Effects ranks the inputs, from the one that matters most.
	Effects []Effect `json:"effects"`
	// Critical is the test that fails most, or else is fewest deviations from failing.
	Critical string `json:"critical_test"`
	// WorstTrial is the worst at that test, and WorstCommand repeats it exactly.
	WorstTrial   int          `json:"worst_trial"`
	WorstCommand string       `json:"worst_command"`
	Populations  []Population `json:"populations"`
}

// Yield is the share of trials that pass, with Wilson's 95 % interval.
type Yield struct {
	Share float64 `json:"yield"`
	Low   float64 `json:"yield_low"`
	High  float64 `json:"yield_high"`
}

// CornerYield is the yield in one corner.
type CornerYield struct {
	Name string `json:"name"`
	Yield
	Tests map[string]float64 `json:"tests"` // each one's yield, by its ID
}

// NotShown is a test that could not be made in some trials, with the first of them and its reason.
type NotShown struct {
	scenarios.Unshown
	Trials     int `json:"trials"`
	FirstTrial int `json:"first_trial"`
}

// TestSummary is one test over all trials, but for those that oscillate on its load.
type TestSummary struct {
	TestInfo
	Yield
	WorstMargin float64   `json:"worst_margin"`
	WorstTrial  int       `json:"worst_trial"`
	MeanMargin  float64   `json:"mean_margin"`
	Deviation   float64   `json:"margin_deviation"`
	Histogram   Histogram `json:"histogram"`
}

// safety is how many deviations the mean is from failing. Stability has no margin
// to measure, so it is critical before any other test or not at all.
func (t TestSummary) safety() float64 {
	if t.ID == scenarios.OscillationID {
		return math.Copysign(math.Inf(1), t.WorstMargin)
	}
	return t.MeanMargin / (t.Deviation + 1.0/ticksPerUnit)
}

// Histogram counts margins in bins of equal width. No bin straddles zero.
type Histogram struct {
	From   float64 `json:"from"`
	Width  float64 `json:"width"`
	Counts []int   `json:"counts"`
}

// Population is the distribution of a loss against G.122's objective for a
// national system with no analogue four-wire circuits.
type Population struct {
	ID string `json:"id"`
	plan.Loss
}

func population(id string, losses *moments) (Population, bool) {
	judge, ok := map[string]func(plan.Distribution, int) plan.Loss{"g122.echo-loss": plan.Echo, "g122.stability-loss": plan.Stability}[id]
	if !ok {
		return Population{}, false
	}
	return Population{id, judge(plan.Distribution{MeanDB: losses.mean(), DeviationDB: math.Sqrt(losses.variance())}, 0)}, true
}

func yield(passed, trials int) Yield {
	const z = 1.959964
	if trials == 0 {
		return Yield{High: 1}
	}
	n, share := float64(trials), float64(passed)/float64(trials)
	centre, half := share+z*z/(2*n), z*math.Sqrt(share*(1-share)/n+z*z/(4*n*n))
	return Yield{share, min(max((centre-half)/(1+z*z/n), 0), share), max(min((centre+half)/(1+z*z/n), 1), share)}
}

// Summary sums up the trials so far.
func (t *Tally) Summary() Summary {
	h := t.header
	s := Summary{
		Version: formatVersion, Scenario: h.Scenario, Seed: h.Seed, Trials: t.trials, Yield: yield(t.passed, t.trials),
		Tests: []TestSummary{}, Effects: []Effect{}, Populations: []Population{},
	}
	if t.trials == 0 {
		return s
	}
	critical, most := 0, TestSummary{Yield: Yield{Share: math.Inf(1)}}
	for i, info := range h.Tests {
		test := &t.tests[i]
		if first := test.firstUnshown; test.unshown > 0 {
			s.NotShown = append(s.NotShown, NotShown{scenarios.Unshown{ID: info.ID, Why: first.whyNotShown(info.ID)}, test.unshown, first.Number})
		}
		if test.measured() == 0 {
			continue
		}
		summary := TestSummary{
			TestInfo: info, Yield: yield(test.passed, test.measured()+test.unshown), WorstMargin: test.worst.Margins[i], WorstTrial: test.worst.Number,
			MeanMargin: test.margins.mean(), Deviation: math.Sqrt(test.margins.variance()), Histogram: test.histogram.summary(),
		}
		if cmp.Or(cmp.Compare(summary.Share, most.Share), cmp.Compare(summary.safety(), most.safety())) < 0 {
			critical, most = i, summary
		}
		s.Tests = append(s.Tests, summary)
		if p, ok := population(info.ID, &test.values); ok {
			s.Populations = append(s.Populations, p)
		}
	}
	for corner, name := range h.Corners {
		c := CornerYield{name, yield(t.trials-t.cornersFailed[corner], t.trials), map[string]float64{}}
		for i, info := range h.Tests {
			c.Tests[info.ID] = yield(t.trials-t.tests[i].missed[corner], t.trials).Share
		}
		s.Corners = append(s.Corners, c)
	}
	worst := t.tests[critical].worst
	if len(s.NotShown) > 0 && (len(s.Tests) == 0 || most.WorstMargin >= 0) {
		critical = h.index(s.NotShown[0].ID)
		worst = t.tests[critical].firstUnshown
	}
	s.Critical, s.WorstTrial, s.WorstCommand = h.Tests[critical].ID, worst.Number, h.Command(worst)
	s.Effects = t.effects(critical)
	return s
}

// Command returns the command line that repeats a trial.
func (h Header) Command(t Trial) string {
	return shell.Test(h.Scenario, slices.Concat(h.Settings, t.Settings), h.Limits, h.Only, 1) +
		shell.Corners(h.CornerValues, h.Markets) + fmt.Sprint(" --seed ", t.Seed) // even the usual one
}

func (h histogram) summary() Histogram {
	first := floorDivide(h.least, h.width)
	s := Histogram{From: float64(first*h.width) / ticksPerUnit, Width: float64(h.width) / ticksPerUnit}
	for bin := first; bin <= floorDivide(h.most, h.width); bin++ {
		s.Counts = append(s.Counts, h.counts[bin])
	}
	return s
}
