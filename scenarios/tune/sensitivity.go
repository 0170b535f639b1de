package tune

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/internal/computed"
)

// SensitivitySpec says how [Sensitivity] is to go about it.
type SensitivitySpec struct {
	// Corners holds those that the results name, if they name any.
	Corners scenarios.Corners
	// OnSamples measures the tests that have no closed form, twice for each part. Without it they are left as they are.
	OnSamples bool
	Seed      uint64
}

// Sensitivity gives each result that has a margin what that gains when each part rises by 1 %: half
// the difference between 1 % more and 1 % less. The parts are those of the near port's schematic
// outside its subcircuits, with its parameters, or else the components of its impedance and its balance.
func Sensitivity(ctx context.Context, s *scenarios.Scenario, results []measure.Result, spec SensitivitySpec) error {
	corners := spec.Corners
	if corners == nil {
		corners = scenarios.Corners{{}}
	}
	for _, c := range corners {
		var closed, sampled []*measure.Result
		for i := range results {
			switch r := &results[i]; {
			case r.Margin == nil || r.ID == scenarios.OscillationID || spec.Corners != nil && r.Corner != c.Name:
			case computed.Covers(r.ID):
				closed = append(closed, r)
			case spec.OnSamples:
				sampled = append(sampled, r)
			}
		}
		if len(closed)+len(sampled) == 0 || !s.HasPort() {
			continue
		}
		in, err := c.Of(s)
		if err != nil {
			return err
		}
		parts := partsOf(in)
		if err := fill(ctx, parts, closed, byForms(in, closed)); err != nil {
			return err
		}
		if err := fill(ctx, parts, sampled, bySamples(ctx, in, sampled, spec.Seed)); err != nil {
			return err
		}
	}
	return nil
}

// part is a value that can be scaled.
type part struct {
	key     string
	setting func(factor float64) string
}

func partsOf(s *scenarios.Scenario) (parts []part) {
	if circuit, ok := s.Near().Port.Schematic.Circuit.(*netlist.Circuit); ok {
		for _, p := range circuit.Parts() {
			if key := "port.part." + p.Name; !strings.Contains(p.Name, ".") {
				parts = append(parts, part{key, func(factor float64) string { return key + "=" + netlist.FormatValue(p.Value*factor) }})
			}
		}
		return parts
	}
	for _, key := range []string{"port.impedance", "port.balance"} {
		q, _ := s.Quantity(key) // an ideal port has both
		for i, c := range q.Network.Components() {
			if q.Measured {
				break
			}
			parts = append(parts, part{key + " (" + c.String() + ")", func(factor float64) string {
				n := -1
				return key + "=" + q.Network.Scaled(func() float64 {
					if n++; n == i {
						return factor
					}
					return 1
				}).String()
			}})
		}
	}
	return parts
}

// gains is what each test's margin gains for 1 % of a part.
type gains func(part) (map[string]float64, error)

// fill gives 0 for a part that cannot be moved.
func fill(ctx context.Context, parts []part, results []*measure.Result, of gains) error {
	if len(results) == 0 {
		return nil
	}
	found, errs := make([]map[string]float64, len(parts)), make([]error, len(parts))
	inParallel(len(parts), func(i int) {
		if errs[i] = ctx.Err(); errs[i] == nil {
			found[i], errs[i] = of(parts[i])
		}
	})
	if i := slices.IndexFunc(errs, scenarios.Interrupted); i >= 0 {
		return errs[i]
	}
	for _, r := range results {
		r.Sensitivity = nil
		for i, p := range parts {
			r.Sensitivity = append(r.Sensitivity, measure.Sensitivity{Key: p.key, MarginPerPercent: math.Round(found[i][r.ID]*1e6)/1e6 + 0})
		}
		slices.SortStableFunc(r.Sensitivity, func(a, b measure.Sensitivity) int {
			return cmp.Compare(math.Abs(b.MarginPerPercent), math.Abs(a.MarginPerPercent))
		})
	}
	return nil
}

func byForms(s *scenarios.Scenario, results []*measure.Result) gains {
	var tests []measure.Test
	for _, r := range results {
		tests = append(tests, measure.Test{ID: r.ID, Mask: r.Mask})
	}
	cases := []*scenarios.Scenario{s}
	m := computed.New(cases, [][]measure.Test{tests})
	nominal := m.Read(cases)
	read := func(p part, factor float64) ([]complex128, error) {
		if name, ok := computed.Part(p.key); ok {
			return m.Nudged(cases, name, factor)
		}
		moved, err := s.With(p.setting(factor))
		if err != nil {
			return nil, err
		}
		return m.Read([]*scenarios.Scenario{moved}), nil
	}
	return func(p part) (map[string]float64, error) {
		// A coupling may have no room above it, and little below.
		var moved []complex128
		var nudge float64
		var err error
		for _, nudge = range []float64{1e-4, -1e-4, -1e-6} {
			if moved, err = read(p, 1+nudge); err == nil || scenarios.Interrupted(err) {
				break
			}
		}
		if moved == nil || nominal == nil {
			return nil, err
		}
		at := func(change float64) map[string]float64 {
			readings := slices.Clone(nominal)
			for i := range readings {
				readings[i] += (moved[i] - nominal[i]) * complex(change/nudge, 0)
			}
			return m.Margins(readings)
		}
		return halfDifference(at(0.01), at(-0.01)), nil
	}
}

func bySamples(ctx context.Context, s *scenarios.Scenario, results []*measure.Result, seed uint64) gains {
	at := func(setting string) (map[string]float64, error) {
		moved, err := s.With(setting)
		if err != nil {
			return nil, err
		}
		var tests []measure.Test
		for _, t := range moved.Tests() {
			if i := slices.IndexFunc(results, func(r *measure.Result) bool { return r.ID == t.ID }); i >= 0 {
				t.Mask = results[i].Mask
				tests = append(tests, t)
			}
		}
		margins := map[string]float64{}
		_, err = moved.RunContext(ctx, tests, seed, func(r measure.Result) error {
			if r.Margin != nil {
				margins[r.ID] = *r.Margin
			}
			return nil
		})
		return margins, err
	}
	return func(p part) (map[string]float64, error) {
		above, err := at(p.setting(1.01))
		if err != nil {
			return nil, err
		}
		below, err := at(p.setting(0.99))
		return halfDifference(above, below), err
	}
}

func halfDifference(above, below map[string]float64) map[string]float64 {
	gains := map[string]float64{}
	for id, margin := range above {
		if other, ok := below[id]; ok {
			gains[id] = (margin - other) / 2
		}
	}
	return gains
}
