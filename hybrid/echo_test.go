package hybrid_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/tipring/tipring/hybrid"
)

const calculatedBalance = "230 + 1040 || 160n" // Q.552 I.8.2

func network(text string) hybrid.Impedance {
	z, err := hybrid.ParseImpedance(text)
	if err != nil {
		panic(err)
	}
	return z
}

// appendixLoop is the cable of Q.552 I.8.
func appendixLoop(km float64, termination string) hybrid.Loop {
	cable, _ := hybrid.LookUpCable("0.5mm")
	return hybrid.Loop{Sections: []hybrid.Section{{Cable: cable.Cable, LengthKm: km}}, Termination: network(termination)}
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4f, want %.4f ± %g", what, got, want, tolerance)
	}
}

func TestFiguresI11AndI12(t *testing.T) {
	etsi := network("etsi")
	for km, want := range map[float64][6]float64{
		0:   {17.87, 200, 15.45, 27.15, 200, 20.51},
		1.7: {30.30, 26.31, 22.95, 43.21, 19.77, 36.36},
		4:   {25.69, 21.80, 39.53, 27.34, 16.16, 23.14},
	} {
		for i, balance := range []string{"etsi", calculatedBalance} {
			h := hybrid.Hybrid{Impedance: etsi, Balance: network(balance)}
			for j, set := range []string{"600", "etsi"} {
				got := min(hybrid.EchoLoss(h.EchoPath(appendixLoop(km, set)))+7, 200)
				wantNear(t, "echo loss of "+set+" against "+balance, got, want[2*i+j], 0.02)
			}
			wantNear(t, "sidetone loss against "+balance, hybrid.SidetoneLoss(h.SidetonePath(appendixLoop(km, "open"), etsi)), want[4+i], 0.02)
		}
	}
}

func TestSidetoneIsTheEchoOfTheReversedLoop(t *testing.T) {
	h, port := hybrid.Hybrid{Impedance: network("600"), Balance: network("bt")}, network("usa")
	first, second := appendixLoop(1, "open").Sections[0], hybrid.Section{Cable: hybrid.Cable{OhmsPerKm: 275, NanofaradsPerKm: 50}, LengthKm: 2}
	path := h.SidetonePath(hybrid.Loop{Sections: []hybrid.Section{first, second}, Termination: network("2k")}, port)
	line := hybrid.Loop{Sections: []hybrid.Section{second, first}, Termination: port}.InputImpedance(900)
	wantNear(t, "the difference", cmplx.Abs(path(900)-h.Echo(1/(1/line+1.0/2000), 900)), 0, 1e-12)
}

func TestG122TableB1(t *testing.T) {
	got, err := hybrid.EchoLossTabulated(
		[]float64{300, 500, 800, 1000, 1500, 2000, 2500, 3000, 3400},
		[]float64{math.Inf(1), 9.05, 5.56, 4.46, 3.19, 3.09, 4.08, 7.45, math.Inf(1)})
	if err != nil {
		t.Fatal(err)
	}
	wantNear(t, "the echo loss", got, 3.24-10*math.Log10(0.5804), 0.01)

	for _, hz := range [][]float64{nil, {300, 3400}, {300, 300, 3400}, {300, 4000, 3400}, {200, 1000, 3400}} {
		if _, err := hybrid.EchoLossTabulated(hz, []float64{1, 2, 3}); err == nil {
			t.Errorf("%v is accepted", hz)
		}
	}
}

func TestG122IntegralOfASlope(t *testing.T) {
	slope := func(hz float64) complex128 { return complex(0, hz/4000) }
	want := 3.85 - 10*math.Log10((3400*3400-300*300)/(2*4000.0*4000))
	wantNear(t, "the integral", hybrid.EchoLossIntegral(slope), want, 0.005)
	wantNear(t, "one trapezoid", hybrid.EchoLossTrapezoid(slope, 1), -10*math.Log10((0.075*0.075+0.85*0.85)/2), 1e-9)
}

func TestStabilityLossFindsAResonance(t *testing.T) {
	dB, hz := hybrid.StabilityLoss(func(hz float64) complex128 { return 0.5 / complex(1, 50*(hz/1237-1237/hz)) })
	wantNear(t, "the loss", dB, 6.0206, 0.001)
	wantNear(t, "its frequency", hz, 1237, 0)
}
