package hybrid_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/tipring/tipring/hybrid"
	"pgregory.net/rapid"
)

var halfMillimetre = hybrid.Cable{OhmsPerKm: 168, MillihenriesPerKm: 0.7, NanofaradsPerKm: 50, MicrosiemensPerKm: 1}

func plainLoop(km float64, termination hybrid.Impedance) hybrid.Loop {
	return hybrid.Loop{Sections: []hybrid.Section{{Cable: halfMillimetre, LengthKm: km}}, Termination: termination}
}

func TestThreeKilometresInto600Ohms(t *testing.T) {
	loop := plainLoop(3, hybrid.Resistor(600))
	if got := loop.InputImpedance(1020); cmplx.Abs(got-(766.90-454.39i)) > 0.01 {
		t.Errorf("got %.2f Ω", got)
	}
	loop.Sections[0].Cable.MicrosiemensPerKm = 0
	if got := loop.InputImpedance(1020); cmplx.Abs(got-(767.34-455.76i)) > 0.01 {
		t.Errorf("with no leakage got %.2f Ω, where ngspice gives 767.34 − j455.76", got)
	}
}

func TestSolveAgreesWithEquationsI2AndI6(t *testing.T) {
	h := hybrid.Hybrid{Impedance: parse(t, "etsi"), Balance: parse(t, "230 + 1040 || 160n")}
	termination := parse(t, "usa")
	rapid.Check(t, func(t *rapid.T) {
		km, hz := rapid.Float64Range(0, 20).Draw(t, "km"), rapid.Float64Range(10, 1e5).Draw(t, "hz")
		z, y := complex(168, 2*math.Pi*hz*0.7e-3), complex(1e-6, 2*math.Pi*hz*50e-9)
		zc, tanh, zl := cmplx.Sqrt(z/y), cmplx.Tanh(cmplx.Sqrt(z*y)*complex(km, 0)), termination.At(hz)
		z2, zt, zb := (zl+zc*tanh)/(1+zl/zc*tanh), h.Impedance.At(hz), h.Balance.At(hz)
		want := 1 / ((zt + zb) / (2 * zt) * (z2 + zt) / (z2 - zb))

		loop := plainLoop(km, termination)
		fromPort, fromLine := loop.Solve(h.Impedance, hz)
		for _, got := range []complex128{2 * (fromPort.Port - h.Expected(hz)), h.Echo(loop.InputImpedance(hz), hz)} {
			if cmplx.Abs(got-want) > 1e-9 {
				t.Fatalf("echo %v, want %v", got, want)
			}
		}
		if there, back := fromPort.Line/zl, fromLine.Port/zt; cmplx.Abs(there/back-1) > 1e-9 {
			t.Fatalf("not reciprocal: %v A and %v A", there, back)
		}
	})
}

func TestHugeLossesDoNotOverflow(t *testing.T) {
	thin, loaded := plainLoop(100, hybrid.Resistor(600)), plainLoop(100, hybrid.Resistor(600))
	thin.Sections[0].Cable = hybrid.Cable{OhmsPerKm: 1e4, NanofaradsPerKm: 1000}
	loaded.Sections[0].Loading = hybrid.Loading{Coil: hybrid.Inductor(0.088), SpacingKm: 0.1}
	if got, want := thin.InputImpedance(4000), cmplx.Sqrt(1e4/complex(0, 2*math.Pi*4000*1e-6)); !(cmplx.Abs(got-want) < 1e-6) {
		t.Errorf("an endless line shows %v Ω, want %v", got, want)
	}
	if v, _ := loaded.Solve(hybrid.Resistor(600), 1e5); !(cmplx.Abs(v.Port) < 1) || v.Line != 0 {
		t.Errorf("got %v", v)
	}
}
