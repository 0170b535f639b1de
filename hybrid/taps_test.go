package hybrid

import (
	"math"
	"testing"
)

func TestTapsFindAnEchoThatIsAFilter(t *testing.T) {
	want := Taps{RateHz: 8000, Words: []int{40, -17, 5}, FractionBits: 7}
	// An open line sends all back, so the echo is Matched.
	port := Transhybrid{Hybrid: Hybrid{Resistor(600), Resistor(600)}, Matched: want.At}
	got, err := port.BestTaps(Population{{Loop{Termination: Open()}, 1}}, TapSpec{Count: 3, RateHz: 8000, Bits: 8})
	if err != nil || got.FractionBits != 7 || [3]int(got.Words) != [3]int(want.Words) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestStableDesignsKeepTheirLoss(t *testing.T) {
	port := Transhybrid{Hybrid: Hybrid{Resistor(600), Resistor(600)}, Matched: func(float64) complex128 { return 0.4 }}
	loops := Population{{Loop{Termination: ThreeElement{270, 750, 150e-9}.Impedance()}, 1}}
	balancer, err := port.Balancer(loops)
	if err != nil {
		t.Fatal(err)
	}
	least := func(n ThreeElement) float64 {
		port := port
		port.Hybrid.Balance = n.Impedance()
		return min(port.StabilityLoss(loops))
	}
	const wantDB = 7
	stable := balancer.BestStable(WorstCase, E12, wantDB)
	if free := balancer.Best(WorstCase, E12); least(free) >= wantDB || least(stable) < wantDB {
		t.Fatalf("%v keeps %.2f dB, and %v %.2f dB", free, least(free), stable, least(stable))
	}
	stableDB, _ := balancer.EchoLoss(stable.Impedance())
	for _, rs := range E12.Between(100, 1000) {
		for _, rp := range E12.Between(100, 1000) {
			for _, cp := range E12.Between(10e-9, 1e-6) {
				n := ThreeElement{rs, rp, cp}
				if dB, _ := balancer.EchoLoss(n.Impedance()); dB > stableDB+1e-9 && least(n) >= wantDB {
					t.Errorf("%v is stable too, with %.2f dB against %.2f", n, dB, stableDB)
				}
			}
		}
	}

	taps, err := port.BestTaps(loops, TapSpec{Count: 8, RateHz: 16000, Bits: 10, StabilityDB: new(float64(wantDB))})
	before := EchoLoss(port.EchoPath(loops[0].Loop))
	port.Digital = taps.At
	if after := EchoLoss(port.EchoPath(loops[0].Loop)); err != nil || math.Min(port.StabilityLoss(loops)) < wantDB || after < before+3 {
		t.Errorf("%v: from %.2f to %.2f dB, %v", taps, before, after, err)
	}
}
