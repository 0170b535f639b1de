package sweep

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/internal/computed"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// push is what one input does to the computed readings at one width of its spread.
type push struct {
	readings []complex128
	gaussian bool
}

// computedShares gives each input's share in the spread of each test that may have a null. It is
// for a sweep of tolerances alone, and has none for any other. Its only error is an interruption.
func (s *Sweep) computedShares() (map[string][]float64, error) {
	if len(s.loops) > 0 || len(s.header.Inputs) < 2 || slices.ContainsFunc(s.variations, variation.isAbsolute) {
		return nil, nil
	}
	cases, err := s.corners.Of(s.base)
	if err != nil {
		return nil, err
	}
	var tests [][]measure.Test
	for _, in := range cases {
		tests = append(tests, slices.DeleteFunc(s.limits.Apply(in.Tests()), func(t measure.Test) bool { return s.header.index(t.ID) < 0 || !computed.HasNull(t.ID) }))
	}
	m := computed.New(cases, tests)
	nominal := m.Read(cases)
	if len(nominal) == 0 {
		return nil, nil
	}
	pushes, err := s.pushes(m, cases, nominal)
	if scenarios.Interrupted(err) {
		return nil, err
	} else if pushes == nil {
		return nil, nil
	}
	return totalEffects(m, nominal, pushes), nil
}

// pushes returns one for each input, or none if any cannot be computed.
func (s *Sweep) pushes(m *computed.Model, cases []*scenarios.Scenario, nominal []complex128) (all []push, err error) {
	for i, v := range s.variations {
		for component := range max(s.widths[i], 1) {
			if component < s.widths[i] {
				all = append(all, push{make([]complex128, len(nominal)), v.gaussian})
			}
			moved, scale, err := s.moved(m, cases, v, component)
			if moved == nil {
				return nil, err
			}
			input := len(all) - 1
			if v.group != "" {
				input = slices.Index(s.header.Inputs, v.groupInput())
			}
			for k := range moved {
				all[input].readings[k] += (moved[k] - nominal[k]) * complex(scale, 0)
			}
		}
	}
	return all, nil
}

// moved returns the readings with one of v's inputs moved, and how many such moves make up its width.
func (s *Sweep) moved(m *computed.Model, cases []*scenarios.Scenario, v variation, component int) (readings []complex128, scale float64, err error) {
	const nudge = 1e-3
	n := -1
	value, err := v.value(s.base, func() float64 {
		if n++; n != component {
			return 0.5
		} else if v.gaussian {
			return distuv.UnitNormal.CDF(1)
		}
		return 1
	})
	if err != nil {
		return nil, 0, err
	}
	q, _ := s.base.Quantity(v.key) // its value has just been drawn
	if part, ok := computed.Part(v.key); ok && *q.Number != 0 {
		drawn, _ := netlist.ParseValue(value)
		readings, err = m.Nudged(cases, part, 1+nudge)
		return readings, (drawn / *q.Number - 1) / nudge, err
	}
	varied, err := s.base.With(v.key + "=" + value)
	if err == nil {
		cases, err = s.corners.Of(varied)
	}
	if err != nil {
		return nil, 0, err
	}
	return m.Read(cases), 1, nil
}

// totalEffects draws cards whose readings are linear in the inputs, and finds how far each test's margin
// moves when one input is drawn again: Sobol's total effect, by Jansen's estimator, as a share of their sum.
func totalEffects(m *computed.Model, nominal []complex128, pushes []push) map[string][]float64 {
	const cards = 150
	random, shares := rand.New(rand.NewPCG(1, 1)), map[string][]float64{}
	draw := func(p push) float64 {
		if p.gaussian {
			return random.NormFloat64()
		}
		return 2*random.Float64() - 1
	}
	pushed := func(dst, readings []complex128, p push, by float64) {
		for k, g := range readings {
			dst[k] = g + p.readings[k]*complex(by, 0)
		}
	}
	card, again, drawn := make([]complex128, len(nominal)), make([]complex128, len(nominal)), make([]float64, len(pushes))
	for range cards {
		copy(card, nominal)
		for input, p := range pushes {
			drawn[input] = draw(p)
			pushed(card, card, p, drawn[input])
		}
		margins := m.Margins(card)
		for input, p := range pushes {
			pushed(again, card, p, draw(p)-drawn[input])
			for id, margin := range m.Margins(again) {
				if shares[id] == nil {
					shares[id] = make([]float64, len(pushes))
				}
				shares[id][input] += (margin - margins[id]) * (margin - margins[id])
			}
		}
	}
	for id, squares := range shares {
		// A margin that moves by less than a meter can read has nothing to blame.
		sum := floats.Sum(squares)
		if sum < cards*rounding*rounding {
			delete(shares, id)
		}
		for input := range squares {
			squares[input] = math.Round(1e4*squares[input]/sum) / 1e4
		}
	}
	return shares
}
