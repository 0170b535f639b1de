package hybrid

import (
	"math"
	"slices"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/notation"
	"gonum.org/v1/gonum/optimize"
)

// The search keeps to values that can be bought.
var (
	leastValues = [3]float64{1, 1, 100e-12}
	mostValues  = [3]float64{100e3, 1e6, 100e-6}
)

func (b *Balancer) newSearch(goal Goal) search {
	s := search{Balancer: b, targets: slices.Clone(b.lines)}
	if goal == MeanPower {
		// The mean power is that of the lines' centroid, plus a constant.
		var centroid bands
		for k, line := range b.lines {
			for i := range line {
				centroid[i] += complex(b.shares[k], 0) * line[i]
			}
		}
		s.targets = []bands{centroid}
	}
	return s
}

// search minimises the greatest echo power over its targets, with a price on
// any echo past mostPower at its limits.
type search struct {
	*Balancer
	targets   []bands
	limits    []limit
	mostPower float64
	price     float64
}

// limit is a line at one frequency, whose echo is unbalanced − gain·Zb/(Zt + Zb).
type limit struct {
	hz                         float64
	portOhms, gain, unbalanced complex128
}

// topPrice is so high that no echo loss is worth a breach of the limits.
const topPrice = 1e4

func (s search) best(series ESeries) ThreeElement {
	// What is held in hand covers the rounding, and the peaks between the limits.
	const inHandDB = 0.003
	inner := s
	inner.mostPower *= dsp.Power(-inHandDB)
	best := inner.free()
	if s.price = topPrice; series == E12 || series == E24 || series == E96 {
		return s.preferred(best, series)
	}
	return ThreeElement{notation.Round(best.RsOhms, 4), notation.Round(best.RpOhms, 4), notation.Round(best.CpFarads, 4)}
}

// worst returns the greatest echo power over the first count targets, with the
// price of any breach, and whose it is. It stops on reaching enough.
func (s search) worst(n ThreeElement, count int, enough float64) (power float64, target int) {
	expected := s.expected(n)
	for i := 0; i < count && power < enough; i++ {
		if p := s.echoPower(&s.targets[i], &expected); p > power {
			power, target = p, i
		}
	}
	breach := 0.0
	for i := 0; i < len(s.limits) && power+s.price*breach < enough; i++ {
		l := &s.limits[i]
		breach = max(breach, squared(l.unbalanced-l.gain*n.divider(l.portOhms, l.hz))-s.mostPower)
	}
	return power + s.price*breach, target
}

// free finds the best values. Few loops decide a worst case, so it solves for
// the first few targets, and brings forward the worst of the rest until none is
// worse than they are.
func (s search) free() ThreeElement {
	s.price = topPrice
	for count := min(len(s.targets), 16); ; count++ {
		var best ThreeElement
		least := math.Inf(1)
		// The shapes that lines take: cable, loaded cable, a blocking capacitor, an open end.
		for _, start := range []ThreeElement{{270, 750, 150e-9}, {100, 1600, 10e-9}, {800, 20e3, 2e-6}, {100, 100e3, 100e-9}} {
			if n, power := s.descend(s.approach(start, count), count); !(power >= least) {
				best, least = n, power
			}
		}
		power, target := s.worst(best, len(s.targets), math.Inf(1))
		if target < count || power <= least*1.0001 {
			return best
		}
		s.targets[count], s.targets[target] = s.targets[target], s.targets[count]
	}
}

// approach nears the limits at prices that rise, since a steep wall stops a
// descent where it first meets it.
func (s search) approach(n ThreeElement, count int) ThreeElement {
	for s.price = 0.1; len(s.limits) > 0 && s.price < 100; s.price *= 6 {
		n, _ = s.descend(n, count)
	}
	return n
}

// descend runs Nelder and Mead's method on the logarithms of the values. It
// stalls on the ridges of a worst case, so it restarts while that helps.
func (s search) descend(start ThreeElement, count int) (ThreeElement, float64) {
	network := func(x []float64) ThreeElement {
		value := func(i int) float64 { return min(max(math.Exp(x[i]), leastValues[i]), mostValues[i]) }
		return ThreeElement{value(0), value(1), value(2)}
	}
	problem := optimize.Problem{Func: func(x []float64) float64 {
		power, _ := s.worst(network(x), count, math.Inf(1))
		return -lossDB(power)
	}}
	const enoughDB = 1e-5
	best, least := start, math.Inf(1)
	for range 10 {
		x := []float64{math.Log(best.RsOhms), math.Log(best.RpOhms), math.Log(best.CpFarads)}
		settings := &optimize.Settings{FuncEvaluations: 1000, Converger: &optimize.FunctionConverge{Absolute: enoughDB, Iterations: 30}}
		result, err := optimize.Minimize(problem, x, settings, &optimize.NelderMead{SimplexSize: 0.5})
		if err != nil || !(result.F < least-enoughDB) {
			break
		}
		best, least = network(result.X), result.F
	}
	power, _ := s.worst(best, count, math.Inf(1))
	return best, power
}

// preferred tries every combination of a series' values around a network.
func (s search) preferred(around ThreeElement, series ESeries) ThreeElement {
	const reach = 30
	var choices [3][]float64
	for i, value := range [3]float64{around.RsOhms, around.RpOhms, around.CpFarads} {
		centre := series.index(value)
		for n := max(centre-reach, series.index(leastValues[i])); n <= min(centre+reach, series.index(mostValues[i])); n++ {
			choices[i] = append(choices[i], series.value(n))
		}
	}
	var best ThreeElement
	least := math.Inf(1)
	for _, rs := range choices[0] {
		for _, rp := range choices[1] {
			for _, cp := range choices[2] {
				n := ThreeElement{rs, rp, cp}
				power, target := s.worst(n, len(s.targets), least)
				if power < least {
					best, least = n, power
				}
				// The loop that spoilt this network will most likely spoil the next.
				if target > 0 {
					s.targets[0], s.targets[target] = s.targets[target], s.targets[0]
				}
			}
		}
	}
	return best
}
