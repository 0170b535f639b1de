package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/tipring/tipring/measure"
)

// Moves returns up to three ways to gain margin in a test, such as "raise Rb2 (0.31 dB)", each for 1 %.
// It leaves out couplings, which cannot move so far.
func Moves(r measure.Result) (moves []string) {
	const most, leastGain = 3, 0.0005
	for _, s := range r.Sensitivity {
		name, way := strings.TrimPrefix(s.Key, "port.part."), "raise"
		if len(moves) == most || math.Abs(s.MarginPerPercent) < leastGain || name[0] == 'K' || name[0] == 'k' {
			continue
		}
		if s.MarginPerPercent < 0 {
			way = "lower"
		}
		moves = append(moves, fmt.Sprintf("%s %s (%s %s)", way, name, number(math.Abs(s.MarginPerPercent)), marginUnit(r.Unit)))
	}
	return moves
}

// movesSection returns none if no test has its sensitivity.
func (s *Suite) movesSection() []Section {
	section := Section{Heading: "The parts that move each test", Table: [][]string{{"Test", "To gain margin, for 1 % of each"}}}
	for _, r := range s.Tests {
		if moves := Moves(r); moves != nil {
			section.Table = append(section.Table, []string{r.ID, strings.Join(moves, ", ")})
		}
	}
	return []Section{section}[:min(len(section.Table)-1, 1)]
}
