package sweep

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// Effect is how much an input matters.
type Effect struct {
	Input string `json:"key"`
	// Share is the part of the margins' variance that the input explains by
	// itself, over the tests that fail and weighted by their failures. If none
	// fails, it is that of the critical test.
	Share float64 `json:"share"`
	Test  string  `json:"test"` // where most of that lies
	// Doubtful says that chance could have given this share to one of so many inputs, in so few trials.
	Doubtful bool `json:"doubtful"`
	// Computed says that the share in Test is from the circuit's derivatives, and not from the trials.
	Computed bool `json:"computed,omitempty"`
}

func (t *Tally) effects(critical int) []Effect {
	weights, total := make([]float64, len(t.tests)), 0.0
	for i := range t.tests {
		weights[i] = float64(t.tests[i].measured() - t.tests[i].passed)
		total += weights[i]
	}
	if total == 0 {
		weights[critical], total = 1, 1
	}
	effects := make([]Effect, len(t.header.Inputs))
	most := make([]float64, len(effects))
	for input, name := range t.header.Inputs {
		effects[input] = Effect{Input: name, Test: t.header.Tests[critical].ID, Doubtful: true}
	}
	for i, info := range t.header.Tests {
		for input, e := range t.effectsIn(i) {
			part, effect := weights[i]/total*e.Share, &effects[input]
			if effect.Share += part; part > most[input] {
				effect.Test, effect.Doubtful, effect.Computed, most[input] = info.ID, e.Doubtful, e.Computed, part
			}
		}
	}
	slices.SortStableFunc(effects, func(a, b Effect) int { return cmp.Compare(b.Share, a.Share) })
	return effects
}

// effectsIn gives each input's share in one test. About a null no input explains much by
// itself, since the others decide which way it pushes. The computed shares then stand in.
func (t *Tally) effectsIn(test int) []Effect {
	const leastExplained = 0.6
	effects, sure := make([]Effect, len(t.header.Inputs)), 0.0
	for input := range effects {
		share, chance := t.tests[test].explained(input)
		if effects[input] = (Effect{Share: share, Doubtful: chance*float64(len(effects)) > 0.01}); !effects[input].Doubtful {
			sure += share
		}
	}
	if shares := t.header.Shares[t.header.Tests[test].ID]; sure < leastExplained && len(shares) == len(effects) {
		for input, share := range shares {
			effects[input] = Effect{Share: share, Computed: true}
		}
	}
	return effects
}

// explained is the correlation ratio ε², which is corrected for chance. Unlike
// a slope, it sees a tolerance that hurts on both sides of nominal. chance is how
// often an input of no effect would score as much, by Fisher's F.
func (t *testTally) explained(input int) (share, chance float64) {
	n, variance := float64(t.margins.count), t.margins.variance()
	between, groups := 0.0, 0.0
	for _, g := range t.byInput[input] {
		if g.count > 0 {
			offset := float64(g.sum)/float64(g.count)/ticksPerUnit - t.margins.mean()
			between, groups = between+float64(g.count)*offset*offset, groups+1
		}
	}
	// If every trial is alone in its group, only a sole input can take the credit.
	switch alone := n <= groups; {
	case variance == 0, alone && len(t.byInput) > 1, groups < 2:
		return 0, 1
	case alone:
		return 1, 0
	}
	within := (variance*(n-1) - between) / (n - groups)
	if within <= 0 {
		return 1, 0
	}
	return max(1-within/variance, 0), distuv.F{D1: groups - 1, D2: n - groups}.Survival(between / (groups - 1) / within)
}
