package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/tipring/tipring/measure"
)

// Move is a way to gain margin in a test.
type Move struct {
	Key  string `json:"key"`
	Text string `json:"text"` // such as "raise Rb2 (0.31 dB)", for 1 %
}

// movesOf returns up to three. It leaves out couplings, which cannot move so far.
func movesOf(r measure.Result) (moves []Move) {
	const most, leastGain = 3, 0.0005
	for _, s := range r.Sensitivity {
		name, way := strings.TrimPrefix(s.Key, "port.part."), "raise"
		if len(moves) == most || math.Abs(s.MarginPerPercent) < leastGain || name[0] == 'K' || name[0] == 'k' {
			continue
		}
		if s.MarginPerPercent < 0 {
			way = "lower"
		}
		key, _, _ := strings.Cut(s.Key, " ") // a network's component follows its key
		moves = append(moves, Move{key, fmt.Sprintf("%s %s (%s %s)", way, name, number(math.Abs(s.MarginPerPercent)), marginUnit(r.Unit))})
	}
	return moves
}

// Moves words the ways to gain margin in a test.
func Moves(r measure.Result) (texts []string) {
	for _, m := range movesOf(r) {
		texts = append(texts, m.Text)
	}
	return texts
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
