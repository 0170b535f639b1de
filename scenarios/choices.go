package scenarios

import (
	"strings"

	"github.com/tipring/tipring/measure"
)

// choiceKeys gives the keys on which a test's verdict rests, where the
// Recommendation leaves a limit or a condition to the operator.
var choiceKeys = map[string][]string{
	"q552.return-loss":       {"test.return_loss_limits"},
	"q552.out-of-band-noise": {"test.out_of_band_dbm0"},
	"q552.fdm-interference":  {"test.fdm_stop_db"},
	"q552.tbrl":              {"port.balance_test_network"},
	"q552.stability":         {"test.stability_loss_db"},
	"q552.lcl":               {"test.bridge_ohms"},
	"g122.stability-loss":    {"test.loop_loss_db"},
	"g122.echo-loss":         {"test.loop_loss_db"},
	"call.lstr":              {"test.lstr_db"},
}

// withChoices lets each limited test name its choices. They are looked up when it
// runs, since most lists of tests are made only to pick a few from.
func (s *Scenario) withChoices(tests []measure.Test) []measure.Test {
	for i, t := range tests {
		keys := choiceKeys[strings.TrimSuffix(strings.TrimSuffix(t.ID, ".in"), ".out")]
		if keys == nil || !t.Mask.Limited() {
			continue
		}
		tests[i].Measure = func(b *measure.Bench) []measure.Point {
			for _, key := range keys {
				value, err := s.Value(key)
				b.Fail(err)
				b.Choose(key, value)
			}
			return t.Measure(b)
		}
	}
	return tests
}

// exempt takes the limits off tests whose clause does not apply.
func exempt(tests []measure.Test, why string) []measure.Test {
	for i, t := range tests {
		if t.Mask.Limited() {
			tests[i].Mask, tests[i].Note = measure.Mask{}, why
		}
	}
	return tests
}

// atLeast holds the limited tests to another least value than their own.
func atLeast(tests []measure.Test, least float64) []measure.Test {
	for i, t := range tests {
		for k, corner := range t.Mask.Min {
			if corner.Y != least {
				t.Mask.Min[k].Y, tests[i].Mask.Grade = least, measure.User
			}
		}
	}
	return tests
}
