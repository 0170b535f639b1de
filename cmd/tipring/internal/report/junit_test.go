package report

import (
	"strings"
	"testing"

	"github.com/tipring/tipring/measure"
)

func TestJUnitClassIsTheScenariosName(t *testing.T) {
	for scenario, want := range map[string]string{"etsi": "etsi", "card.toml": "card", "../cards/rev1.2.TOML": "rev1_2"} {
		var out strings.Builder
		err := (&Suite{Scenario: scenario, Tests: []measure.Result{{ID: "q552.tbrl", Pass: true}}}).WriteJUnit(&out)
		if err != nil || !strings.Contains(out.String(), `classname="`+want+`"`) {
			t.Errorf("%s: want the class %s; got %v\n%s", scenario, want, err, &out)
		}
	}
}
