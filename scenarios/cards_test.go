package scenarios

import "testing"

// cards are the built-in scenarios whose port is a schematic.
var cards = []string{"electronic", "programmable", "single-rail", "transformer"}

func TestTheCardsMeetEveryLimit(t *testing.T) {
	for _, name := range cards {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := load(t, name)
			if err := s.CheckStability(); err != nil || !s.HasSchematic() || len(s.Warnings()) > 0 {
				t.Fatal(err, s.Warnings())
			}
			for _, r := range results(t, s) {
				if !r.Pass {
					t.Errorf("%s fails: %+v", r.ID, r.Worst())
				}
			}
		})
	}
}

func TestTheProgrammableCardHasNoOtherHybrid(t *testing.T) {
	if r := results(t, load(t, "programmable", "port.digital_balance.taps=[0]"), "q552.tbrl")[0]; r.Worst().Value > 1 {
		t.Errorf("without its taps, the TBRL is %+v", r.Worst())
	}
}
