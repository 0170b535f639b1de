package report

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rivo/uniseg"
	"github.com/tipring/tipring/measure"
)

func checkWidth(t *testing.T, text string) {
	t.Helper()
	for line := range strings.SplitSeq(text, "\n") {
		if width := uniseg.StringWidth(line); width > 100 {
			t.Errorf("this line takes %d columns:\n%s", width, line)
		}
	}
}

func unspaced(text string) string { return strings.Join(strings.Fields(text), "") }

func randomText(random *rand.Rand, mostWords int) string {
	words := []string{"a", "loss", "-3.5", "dB", "≥", "2.16µF", "回線", "", "q552.crosstalk.analogue-next", strings.Repeat("/folder", 20), strings.Repeat("線", 70)}
	var chosen []string
	for range random.IntN(mostWords) {
		chosen = append(chosen, words[random.IntN(len(words))])
	}
	return strings.Join(chosen, " ")
}

func TestFoldedTextFitsAndLosesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		text := randomText(random, 40)
		folded := Paragraph(text)
		if checkWidth(t, folded); unspaced(folded) != unspaced(text) {
			t.Fatalf("%q became %q", text, folded)
		}
	}
}

func TestANumberStaysWithItsSignAndUnit(t *testing.T) {
	for width := 9; width < 20; width++ {
		if lines := fold("the limit is ≥ 18.5 dB there", width, width); !strings.Contains(strings.Join(lines, "\n"), "≥ 18.5 dB") {
			t.Errorf("in %d columns: %q", width, lines)
		}
	}
}

func TestAnyTableFitsAndLosesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 300 {
		rows, columns := make([][]string, 1+random.IntN(3)), 1+random.IntN(9)
		for i := range rows {
			for range columns {
				rows[i] = append(rows[i], randomText(random, 5))
			}
		}
		table, cells := Columns(gap, rows), unspaced(strings.Join(slices.Concat(rows...), ""))
		checkWidth(t, table)
		for _, letter := range "af3µ線" {
			if got, want := strings.Count(table, string(letter)), strings.Count(cells, string(letter)); got < want {
				t.Fatalf("%d of %d %c are left in\n%s", got, want, letter, table)
			}
		}
	}
}

func TestARowKeepsItsIDAndVerdictTogetherInAnyNumberOfCorners(t *testing.T) {
	const id = "q552.crosstalk.analogue-next"
	part, limit, margin := strings.Repeat("Xstage.", 30)+"U1", -73.0, -12.25
	for corners := 1; corners <= 10; corners++ {
		for _, name := range []string{"bt", "long-loop-and-hot", strings.Repeat("port.part.R1=10k, ", 9)} {
			s := Suite{Scenario: strings.Repeat("folder/", 40), Earlier: &Earlier{}}
			for n := range corners {
				s.Add(measure.Result{
					ID: id, Clause: "Q.552 3.1.4.1", Unit: "dBm0", XUnit: "Hz", Corner: fmt.Sprint(name, n), Margin: &margin, LimitedBy: part,
					Points: []measure.Point{{X: 1020, Reading: measure.Reading{Value: -60.75}, Max: &limit}},
				})
			}
			var b strings.Builder
			if err := s.WriteText(&b); err != nil {
				t.Fatal(err)
			}
			text := b.String()
			if checkWidth(t, text); !regexp.MustCompile(`(?m)^` + id + ` +Near-end .* -60.75 dBm0 .* -12.25 .*FAIL$`).MatchString(text) {
				t.Errorf("the row is broken up:\n%s", text)
			}
			for _, want := range []string{s.Scenario, part, "Q.552 3.1.4.1", "1020 Hz", "≤ -73", "new", fmt.Sprint(name, 0)} {
				if !strings.Contains(unspaced(text), unspaced(want)) {
					t.Errorf("%q is lost from\n%s", want, text)
				}
			}
		}
	}
}

func TestATerminalHasDetailsOnlyOfFailuresAndMarkedLimits(t *testing.T) {
	margin, s := 1.0, Suite{Fold: true}
	for _, r := range []measure.Result{
		{ID: "q552.lcl", Clause: "plain", Pass: true}, {ID: "q552.tcl", Clause: "missed"}, {ID: "q552.tbrl", Clause: "doubted", Pass: true, Grade: measure.Unconfirmed},
	} {
		r.Margin = &margin
		s.Add(r)
	}
	if text := s.tableText(s.Tests); strings.Contains(text, "plain") || !strings.Contains(text, "missed") || !strings.Contains(text, "doubted") {
		t.Error(text)
	}
}
