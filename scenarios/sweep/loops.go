package sweep

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/scenarios"
)

// loop is a row of a file of loops.
type loop struct {
	scenarios.Variant
	cumulative float64 // the share of the weight up to and with this row
	octiles    []int   // of each column that is an input
}

// cell returns what a row gives to a key of the loop, or nothing.
func (l loop) cell(column string) string {
	for _, setting := range l.Settings {
		if value, ok := strings.CutPrefix(setting, "loop."+column+"="); ok {
			return value
		}
	}
	return ""
}

// compareCells orders numbers by size, and anything else by its text.
func compareCells(a, b string) int {
	x, _ := strconv.ParseFloat(a, 64)
	y, _ := strconv.ParseFloat(b, 64)
	return cmp.Or(cmp.Compare(x, y), cmp.Compare(a, b))
}

func (s *Sweep) addLoops(path string) error {
	if path == "" {
		return nil
	}
	variants, warnings, err := scenarios.ReadLoops(path)
	if err != nil {
		return err
	}
	s.warnings = append(s.warnings, warnings...)
	total := 0.0
	for _, variant := range variants {
		scenario, err := s.base.WithVariant(variant)
		if err != nil {
			return err
		}
		s.noteFiles(s.base, scenario)
		total += variant.Weight
		s.loops = append(s.loops, loop{Variant: variant, cumulative: total})
	}
	for i := range s.loops {
		s.loops[i].cumulative /= total
	}
	for _, column := range []string{"name", "length_km", "cable", "termination", "loading"} {
		s.addColumn(column, total)
	}
	return nil
}

// addColumn makes a column an input, if its cells differ. Up to eight values
// have a group each; more are grouped in order, by weight.
func (s *Sweep) addColumn(column string, totalWeight float64) {
	weights := map[string]float64{}
	var cells []string
	for _, l := range s.loops {
		cell := l.cell(column)
		if _, seen := weights[cell]; !seen {
			cells = append(cells, cell)
		}
		weights[cell] += l.Weight / totalWeight
	}
	if len(cells) < 2 {
		return
	}
	slices.SortFunc(cells, compareCells)
	groups, below := map[string]int{}, 0.0
	for i, cell := range cells {
		if groups[cell] = i; len(cells) > octiles {
			groups[cell] = min(int((below+weights[cell]/2)*octiles), octiles-1)
		}
		below += weights[cell]
	}
	for i, l := range s.loops {
		s.loops[i].octiles = append(s.loops[i].octiles, groups[l.cell(column)])
	}
	s.header.Inputs = append(s.header.Inputs, "loops ("+column+")")
}

// longestLoop returns the scenario on which spreads are tried before the run.
func (s *Sweep) longestLoop() (*scenarios.Scenario, error) {
	if len(s.loops) == 0 {
		return s.base, nil
	}
	longest := slices.MaxFunc(s.loops, func(a, b loop) int { return compareCells(a.cell("length_km"), b.cell("length_km")) })
	return s.base.WithVariant(longest.Variant)
}

func (s *Sweep) drawLoop(trial *Trial) (*scenarios.Scenario, error) {
	if len(s.loops) == 0 {
		return s.base, nil
	}
	i, _ := slices.BinarySearchFunc(s.loops, s.stream(trial.Number, "loop").Float64(), func(l loop, share float64) int {
		return cmp.Compare(l.cumulative, share)
	})
	scenario, err := s.base.WithVariant(s.loops[i].Variant)
	if err != nil {
		return nil, err
	}
	trial.Octiles = append(trial.Octiles, s.loops[i].octiles...)
	for _, setting := range s.loops[i].Settings {
		// The scenario's form of a file's name works from any folder.
		if key, _, _ := strings.Cut(setting, "="); strings.Contains(strings.ToLower(setting), "file:") {
			value, _ := scenario.Value(key)
			setting = key + "=" + value
		}
		trial.Settings = append(trial.Settings, setting)
	}
	return scenario, nil
}
