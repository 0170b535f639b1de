package plan

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Loss is a distribution of the loss a-b, beside G.122's objective for it.
//
// Clauses 3 and 4 give a mean and a deviation, and accept any distribution that
// does as well. Here that means no more risk than the objective's, and a tail
// that is no lower.
type Loss struct {
	Clause string `json:"clause"`
	Pass   bool   `json:"pass"`
	Distribution
	// Objective is nil for clause 2, which limits only the risk.
	Objective *Distribution `json:"objective"`
	// Risk is the probability that a call meets ThresholdDB or less.
	ThresholdDB float64 `json:"threshold_db"`
	Risk        float64 `json:"risk"`
	MaxRisk     float64 `json:"max_risk"`
	// Tail is nil for clause 2.
	Tail *Tail `json:"tail"`
}

// Tail is the loss that 99 connections in 100 exceed, once the rest of the
// connection has added a spread as wide as the objective's. That spread keeps a
// narrow distribution from passing with a mean just above the threshold.
type Tail struct {
	LossDB float64 `json:"loss_db"`
	MinDB  float64 `json:"min_db"` // the objective's own
}

// Risk returns the probability of a loss of thresholdDB or less.
func (d Distribution) Risk(thresholdDB float64) float64 {
	if d.DeviationDB > 0 {
		return distuv.Normal{Mu: d.MeanDB, Sigma: d.DeviationDB}.CDF(thresholdDB)
	}
	// Losses that cancel on paper may leave a rounding error.
	if d.MeanDB <= thresholdDB+1e-9 {
		return 1
	}
	return 0
}

// plus returns the sum of two independent losses.
func (d Distribution) plus(e Distribution) Distribution {
	return Distribution{d.MeanDB + e.MeanDB, math.Hypot(d.DeviationDB, e.DeviationDB)}
}

// pathOf returns the sum of the losses a-t and t-b, and G.122's n.
func pathOf(terminationDB float64, fourWire []Part) (path Distribution, n int) {
	path.MeanDB = terminationDB
	for _, p := range fourWire {
		// A part's two directions vary together (2.2), so their deviations add.
		path = path.plus(Distribution{p.SendLossDB + p.ReceiveLossDB, 2 * p.DeviationDB})
		if p.Kind.countsInN() {
			n++
		}
	}
	return path, n
}

// setUp holds the risk of 0 dB or less to 6 in 1000 (G.122 2.1). That figure is
// the example of 2.2 rounded, so the limit is the example's own 6.21.
func setUp(d Distribution) Loss {
	l := Loss{Clause: "G.122 2", Distribution: d, Risk: d.Risk(0), MaxRisk: Distribution{10, 4}.Risk(0)}
	l.Pass = atMost(l.Risk, l.MaxRisk)
	return l
}

// Stability holds the unweighted loss of established calls to G.122 3.1, for a
// system of n analogue four-wire circuits.
func Stability(d Distribution, n int) Loss {
	return heldTo("G.122 3", d, Distribution{10 + float64(n), math.Sqrt(6.25 + 4*float64(n))}, 0)
}

// Echo holds their weighted loss to G.122 4.1 likewise. Its risk is that of the
// 6 dB that echo cancellers need (note 1).
func Echo(d Distribution, n int) Loss {
	return heldTo("G.122 4", d, Distribution{15 + float64(n), math.Sqrt(9 + 4*float64(n))}, 6)
}

func heldTo(clause string, d, objective Distribution, thresholdDB float64) Loss {
	tailDB := func(d Distribution) float64 {
		whole := d.plus(Distribution{DeviationDB: objective.DeviationDB})
		return distuv.Normal{Mu: whole.MeanDB, Sigma: whole.DeviationDB}.Quantile(0.01)
	}
	l := Loss{
		Tail:   &Tail{tailDB(d), tailDB(objective)},
		Clause: clause, Distribution: d, Objective: &objective,
		ThresholdDB: thresholdDB, Risk: d.Risk(thresholdDB), MaxRisk: objective.Risk(thresholdDB),
	}
	l.Pass = l.Tail.LossDB >= l.Tail.MinDB-1e-9 && atMost(l.Risk, l.MaxRisk)
	return l
}
