package report

import (
	"slices"
	"testing"

	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
)

func TestEveryTestHasAPlainNameOfItsOwn(t *testing.T) {
	for _, name := range []string{"etsi", "voip-gateway", "fdm", "transformer"} {
		s, err := scenarios.Load(name)
		if err == nil && s.HasPort() {
			s, err = s.With("test.four_wire_exchange=true")
		}
		if err != nil {
			t.Fatal(err)
		}
		ids := map[string]string{}
		for _, test := range s.Tests() {
			plain := TestName(test.ID)
			if plain == test.ID || ids[plain] != "" {
				t.Errorf("%s is called %q; give it a name of its own in names.go", test.ID, plain)
			}
			ids[plain] = test.ID
		}
	}
	for id, want := range map[string]string{"port.overload.in": "Overload level, input", "port.new.in": "port.new.in", "in": "in", "": ""} {
		if got := TestName(id); got != want {
			t.Errorf("%q is called %q, want %q", id, got, want)
		}
	}
}

func TestTheWorstMissComesFirstInAnyUnit(t *testing.T) {
	var s Suite
	for _, r := range []struct {
		id, unit string
		margin   float64
	}{{"small", "dB", -0.08}, {"delay", "µs", -40}, {"passes", "dB", 3}, {"large", "dBm0", -16}, {scenarios.OscillationID, "loads", -1}} {
		s.Add(measure.Result{ID: r.id, Unit: r.unit, Margin: &r.margin, Pass: r.margin >= 0})
	}
	var order []string
	for _, f := range s.findings() {
		order = append(order, f.ID)
	}
	if want := []string{scenarios.OscillationID, "large", "delay", "small"}; !slices.Equal(order, want) {
		t.Errorf("the order is %v, want %v", order, want)
	}
}
