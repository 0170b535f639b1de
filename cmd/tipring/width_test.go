package main

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/scenarios"
)

// checkWidth lets a command to paste stay on one line.
func checkWidth(t *testing.T, printed string) {
	t.Helper()
	for line := range strings.SplitSeq(printed, "\n") {
		if width := utf8.RuneCountInString(line); width > 100 && !strings.HasPrefix(line, "  tipring ") {
			t.Errorf("this line takes %d columns:\n%s", width, line)
		}
	}
}

func TestEverySuiteFitsAHundredColumnsAndNamesItsTests(t *testing.T) {
	row := regexp.MustCompile(`(?m)^([a-z]\w+\.[\w.-]+)  +(\S+) .* (pass|FAIL|info|inconclusive|not shown)$`)
	for _, arguments := range append(scenarios.Builtins(), "--only g168", "--markets etsi,germany,bt,usa,ntt --only q552.return-loss,q552.crosstalk") {
		t.Run(arguments, func(t *testing.T) {
			t.Parallel()
			printed := reader{t, t.TempDir()}.enter("tipring test " + arguments)
			checkWidth(t, printed)
			rows := row.FindAllStringSubmatch(printed, -1)
			if len(rows) == 0 {
				t.Errorf("there is no row in\n%s", printed)
			}
			for _, cells := range rows {
				if name := report.TestName(cells[1]); name == cells[1] || !strings.HasPrefix(name, cells[2]) {
					t.Errorf("this row has no plain name; give it one in names.go:\n%s", cells[0])
				}
			}
		})
	}
}
