package hybrid

import (
	"math"
	"math/cmplx"
	"testing"
)

// The values are V.56bis's, as spandsp tabulates them. Its impedance of loop 3 at 1 kHz is misprinted.
func TestTheEIALoopsMatchTheirTable(t *testing.T) {
	table := [7]struct{ loss, ohms, degrees [3]float64 }{
		{[3]float64{0.0, 1.2, 0.2}, [3]float64{766, 761, 715}, [3]float64{-2.0, -6.7, -19.3}},
		{[3]float64{-0.2, 3.2, 1.5}, [3]float64{1079, 976, 617}, [3]float64{-7.3, -22.5, -43.6}},
		{[3]float64{-0.3, 3.8, 2.0}, [3]float64{1165, 0, 594}, [3]float64{-8.8, 0, -45.0}},
		{[3]float64{-0.8, 6.1, 3.9}, [3]float64{1520, 1086, 539}, [3]float64{-15.6, -38.3, -47.1}},
		{[3]float64{-1.3, 7.0, 5.4}, [3]float64{1541, 1015, 531}, [3]float64{-18.3, -39.8, -43.6}},
		{[3]float64{-0.2, 6.6, 4.9}, [3]float64{1642, 1161, 2730}, [3]float64{-15.9, -23.4, -21.8}},
		{[3]float64{0.3, 5.9, 2.8}, [3]float64{1785, 944, 2128}, [3]float64{-16.2, -16.6, 6.6}},
	}
	leastDB, mostDB := math.Inf(1), 0.0
	for n, loop := range NamedLoops() {
		loop.Termination = Resistor(600)
		for i, hz := range []float64{300, 1000, 3000} {
			loss := loop.InsertionLoss(600, hz)
			if hz != 1000 {
				loss -= loop.InsertionLoss(600, 1000)
			}
			returnLoss := math.Inf(1)
			if row := table[n]; row.ohms[i] > 0 {
				returnLoss = lossDB(squared(Reflection(loop.InputImpedance(hz), cmplx.Rect(row.ohms[i], row.degrees[i]*math.Pi/180))))
			}
			miss := math.Abs(loss - table[n].loss[i])
			if leastDB, mostDB = min(leastDB, returnLoss), max(mostDB, miss); returnLoss < 50 || miss > 0.2 {
				t.Errorf("%s at %g Hz: %.1f dB of return loss, and a loss of %.2f dB", loop.Name, hz, returnLoss, loss)
			}
		}
	}
	t.Logf("at least %.1f dB of return loss; losses within %.2f dB", leastDB, mostDB)
}

// The values are those of 7 CFR 1755.403, in dB a mile at 1 kHz.
func TestPlainCableHasItsAttenuation(t *testing.T) {
	for name, want := range map[string]float64{"26awg": 2.90, "24awg": 2.28, "22awg": 1.80, "19awg": 1.25} {
		cable, err := LookUpCable(name)
		if err != nil {
			t.Fatal(err)
		}
		loss := func(miles float64) float64 {
			return Loop{Sections: []Section{{Cable: cable.Cable, LengthKm: 1.609344 * miles}}}.InsertionLoss(600, 1000)
		}
		got := (loss(50) - loss(30)) / 20
		if t.Logf("%s: %+.1f %%", name, 100*(got/want-1)); math.Abs(got/want-1) > 0.02 {
			t.Errorf("%s: %.3f dB a mile", name, got)
		}
	}
}

// A loop is reciprocal, so turning it round swaps the corners of its chain matrix.
func TestAReversedLoop(t *testing.T) {
	cable := NamedCables()[2].Cable
	loops := []Loop{{Sections: []Section{
		{Cable: cable, LengthKm: 0.3}, {Coil: LoadingCoil(22)}, {Cable: cable, LengthKm: 20, Loading: Loading{LoadingCoil(88), 0.15}},
	}}}
	for _, loop := range NamedLoops() {
		loops = append(loops, loop.Loop)
	}
	for i, loop := range loops {
		m, r := loop.chain(2000), loop.Reversed().chain(2000)
		if err := loop.Reversed().Validate(); err != nil || cmplx.Abs(r.a/m.d-1)+cmplx.Abs(r.d/m.a-1)+cmplx.Abs(r.b/m.b-1) > 1e-6 {
			t.Errorf("loop %d: %v, %v and %v", i, err, m, r)
		}
	}
}
