package scenarios

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/tipring/tipring/measure"
)

func limited(t *testing.T, path string, tests []measure.Test) map[string]measure.Mask {
	t.Helper()
	l, err := LoadLimits(path, tests)
	if err != nil {
		t.Fatal(err)
	}
	masks := map[string]measure.Mask{}
	for _, test := range l.Apply(tests) {
		masks[test.ID] = test.Mask
	}
	return masks
}

func TestLimitsOfVersion1(t *testing.T) {
	masks, none := limited(t, "testdata/limits-version1.toml", load(t, Default, "test.four_wire_exchange=true").Tests()), math.Inf(1)
	for _, c := range []struct {
		id           string
		x, low, high float64
		grade        measure.Grade
	}{
		{"q552.noise.in", 0, none, -70, measure.User},
		{"q552.noise.out", 0, none, -74, measure.User},
		{"q552.return-loss", 600, 18, none, measure.User},
		{"q552.lcl", 600, 50, none, measure.User},
		{"q552.lcl", 800, none, none, measure.User},
		{"g123.weighted-noise", 0, none, none, measure.User},
		{"q552.loss.in", 1020, -0.3, 0.7, measure.Text},
	} {
		is := func(got *float64, want float64) bool {
			return got == nil && want == none || got != nil && math.Abs(*got-want) < 1e-9
		}
		if low, high := masks[c.id].At(c.x); !is(low, c.low) || !is(high, c.high) || masks[c.id].Grade != c.grade {
			t.Errorf("%s is %+v, want %g to %g at %g", c.id, masks[c.id], c.low, c.high, c.x)
		}
	}
}

func TestPrintedLimitsChangeNothing(t *testing.T) {
	for _, name := range Builtins() {
		tests := load(t, name).Tests()
		masks := limited(t, saved(t, "ours.toml", LimitsOf(tests).TOML()), tests)
		for _, test := range tests {
			if !reflect.DeepEqual(masks[test.ID], test.Mask) {
				t.Errorf("%s: %s came back as %+v, from %+v", name, test.ID, masks[test.ID], test.Mask)
			}
		}
	}
}

func TestLimitErrorsNameThePlaceAndTheFix(t *testing.T) {
	const tbrl = "[q552.tbrl]\n"
	tests := load(t, Default).Tests()
	for text, want := range map[string]string{
		"":                                  "holds no mask",
		"version = 2\n" + tbrl + "min = 1":  `:1: version: "2" is not`,
		"[port]\nlaw = 'a'":                 ":2: port.law: not under a test's heading",
		"[q552.tblr]\nmin = 1":              `:1: q552.tblr: unknown test; did you mean "q552.tbrl"?`,
		tbrl:                                ":1: q552.tbrl: the table is empty",
		tbrl + "mn = 1":                     ":2: q552.tbrl.mn: ",
		tbrl + "min = nan":                  ":2: q552.tbrl.min: ",
		tbrl + "min = [[500, 1], [300, 1]]": "x goes back from 500 to 300",
		tbrl + "min = [[0, 1], [300, 2]]":   "cannot start at 0",
		tbrl + "max = 3":                    "nothing could pass",
		"[q552.noise]\nmax = [[1, 2, 3]]":   "has no x",
	} {
		if _, err := LoadLimits(saved(t, "ours.toml", text), tests); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
