package scenarios

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

func load(tb testing.TB, name string, settings ...string) *Scenario {
	tb.Helper()
	s, err := Load(name, settings...)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func results(tb testing.TB, s *Scenario, only ...string) []measure.Result {
	tb.Helper()
	tests := s.Tests()
	if NamesG168(only) {
		g168, abilities, err := s.G168Tests(nil)
		if err != nil {
			tb.Fatal(err)
		}
		tests = slices.Concat(g168, s.PracticeTests(nil, abilities))
	}
	tests, err := measure.Only(tests, only)
	if err != nil {
		tb.Fatal(err)
	}
	all := make([]measure.Result, len(tests))
	for i, test := range tests {
		if all[i], err = test.Run(1); err != nil {
			tb.Fatal(err)
		}
	}
	return all
}

// keyCase is a setting that must change an output: that of the named test, or
// else the samples of the scenario with noise at every input.
type keyCase struct {
	setting, test string
	base          string   // Default if empty
	given         []string // settings on both sides of the comparison
}

// keyCases is filled beside each feature's tests.
var keyCases []keyCase

func (c keyCase) output(t *testing.T, settings ...string) [sha256.Size]byte {
	if c.base == "" {
		c.base = Default
	}
	s, h := load(t, c.base, slices.Concat(c.given, settings)...), sha256.New()
	if c.test != "" {
		for _, r := range results(t, s, c.test) {
			fmt.Fprint(h, r.Mask, r.Figures)
			for _, p := range r.Points {
				fmt.Fprint(h, p.Value)
			}
		}
		return [sha256.Size]byte(h.Sum(nil))
	}
	for _, samples := range everyOutput(t, s) {
		if err := binary.Write(h, binary.LittleEndian, samples); err != nil {
			t.Fatal(err)
		}
	}
	return [sha256.Size]byte(h.Sum(nil))
}

func TestEveryKeyChangesSomeOutput(t *testing.T) {
	// The description shows in list, and the D factor in loop's LSTR.
	covered := map[string]bool{"description": true, "telephone.d_factor_db": true}
	for _, c := range keyCases {
		key, _, _ := strings.Cut(c.setting, "=")
		if strings.HasPrefix(key, "port.part.") {
			key = "port.part.*"
		}
		covered[key] = true
		t.Run(c.setting, func(t *testing.T) {
			t.Parallel()
			if c.output(t) == c.output(t, c.setting) {
				t.Error("changes nothing")
			}
		})
	}
	for _, key := range keys.AllKeys(reflect.TypeFor[document](), "") {
		// The far end is built by the near end's code.
		if !covered[strings.TrimPrefix(key, "far.")] {
			t.Errorf("%s has no case", key)
		}
	}
}

// fault is a scenario that must fail the tests that start with a prefix.
type fault struct {
	test     string
	base     string // Default if empty
	settings []string
}

// faults is filled beside each feature's tests.
var faults []fault

func TestEveryLimitCanBeMissed(t *testing.T) {
	for _, f := range faults {
		t.Run(f.test+" "+strings.Join(f.settings, " "), func(t *testing.T) {
			t.Parallel()
			if f.base == "" {
				f.base = Default
			}
			for _, r := range results(t, load(t, f.base, f.settings...), f.test) {
				if r.Pass {
					t.Errorf("%s passes: %+v", r.ID, r.Worst().Reading)
				}
			}
		})
	}
	for _, name := range Builtins() {
		for _, test := range load(t, name).Tests() {
			limited := len(test.Mask.Min)+len(test.Mask.Max) > 0
			if limited && !slices.ContainsFunc(faults, func(f fault) bool { return strings.HasPrefix(test.ID, f.test) }) {
				t.Errorf("%s of %s has no fault", test.ID, name)
			}
		}
	}
}
