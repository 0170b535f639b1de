package channel

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist"
)

func forget() { compiled, noiseWeights = recent[*dsp.Path]{}, recent[float64]{} }

// heard returns every output of an end, with noise at every input.
func heard(t *testing.T, e End) []float32 {
	t.Helper()
	const frames = 400
	var w Wiring
	var in, out [][]float32
	for _, p := range []Point{PCM, Line, Mouth, NeighbourPCM} {
		w.In, in = append(w.In, Tap{p, FrameRateHz}), append(in, make([]float32, frames))
		dsp.NewGaussian(1, string(p)).Add(in[len(in)-1], 0.02)
	}
	for _, p := range []Point{PCM, Line, Ear} {
		w.Out, out = append(w.Out, Tap{p, FrameRateHz}), append(out, make([]float32, frames))
	}
	s, err := e.Connect(w)
	if err != nil {
		t.Fatal(err)
	}
	s.Process(out, in, frames)
	return slices.Concat(out...)
}

func schematic(t *testing.T, parts string) Schematic {
	t.Helper()
	n, err := netlist.Parse("card", "* card\nRs dac tip 600\nVr ring 0 0\nEin adc 0 tip ring 1\n"+parts)
	if err != nil {
		t.Fatal(err)
	}
	c, err := n.Circuit(netlist.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return Schematic{Circuit: c, DecoderVrms: 1, EncoderVrms: 1}
}

// bump is 600 Ω to the last bit, but for a smooth rise about 1500 Hz.
func bump(ohms *float64) hybrid.Impedance {
	return hybrid.Computed("bump", func(hz float64) complex128 {
		return complex(600+*ohms*math.Exp(-(hz-1500)*(hz-1500)/(75*75)), 0)
	})
}

func plainEnd() End {
	e := Default()
	e.Loop = hybrid.Loop{Termination: hybrid.Resistor(600)}
	e.Port.Crosstalk.CapacitancePF = 1000
	return e
}

func TestEachEndReadsAsItDoesAloneInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(23, 2))
	ends := []End{plainEnd()}
	for _, change := range []func(e *End, x float64){
		func(e *End, x float64) { e.Loop.Termination = bump(new(x - 1)) },
		func(e *End, x float64) { e.Loop.Termination = hybrid.Resistor(600 * x) },
		func(e *End, x float64) {
			e.Loop.Sections = []hybrid.Section{{Cable: hybrid.NamedCables()[0].Cable, LengthKm: x}}
		},
		func(e *End, x float64) { e.Port.Hybrid.Impedance = hybrid.Resistor(600 * x) },
		func(e *End, x float64) { e.Port.Hybrid.Balance = hybrid.Resistor(600 * x) },
		func(e *End, x float64) { e.Port.Nominal = hybrid.Resistor(600 * x) },
		func(e *End, x float64) { e.Port.Input.GainErrorDB = x },
		func(e *End, x float64) { e.Port.Output.DelayUs = 10 * x },
		func(e *End, x float64) { e.Port.DigitalBalance = DigitalBalance{[]float64{0, x / 10}, 16000} },
		func(e *End, x float64) { e.Port.Crosstalk.CapacitancePF *= x },
		func(e *End, x float64) { e.Telephone.SLRdB = x },
		func(e *End, x float64) { e.Telephone.Extension = hybrid.Resistor(1000 * x) },
		func(e *End, x float64) { e.Port.Schematic = schematic(t, fmt.Sprintf("Rp tip ring %g\n", 5000*x)) },
	} {
		for _, x := range []float64{1.01 + random.Float64()/100, 1.03 + random.Float64()/100} {
			e := plainEnd()
			change(&e, x)
			ends = append(ends, e)
		}
	}
	var alone [][]float32
	for i, e := range ends {
		forget()
		own := heard(t, e)
		if slices.ContainsFunc(alone, func(other []float32) bool { return slices.Equal(own, other) }) {
			t.Fatalf("end %d reads as another does, so it would show nothing", i)
		}
		alone = append(alone, own)
	}
	for round := range 3 {
		forget()
		for _, i := range random.Perm(len(ends)) {
			if !slices.Equal(heard(t, ends[i]), alone[i]) {
				t.Errorf("round %d: end %d reads otherwise after others", round, i)
			}
		}
	}
}

func TestWhatAPathLeavesOutDoesNotBearOnIt(t *testing.T) {
	for i, change := range []func(e *End){
		func(*End) {},
		func(e *End) { e.Port.Earth.MismatchOhms = 1 },
		func(e *End) { e.Telephone.Earth.TipPF = 100 },
		func(e *End) { e.CableEarth.ResistanceUnbalancePercent = 1 },
		func(e *End) { e.Port.CommonModeRejectionDB = DB(60) },
		func(e *End) { e.Port.Schematic = schematic(t, "") },
	} {
		e := Default()
		e.Port.DigitalBalance, e.Telephone.Extension = DigitalBalance{[]float64{0, 0.1}, 16000}, hybrid.Resistor(2000)
		e.Port.Crosstalk = Crosstalk{100, DB(-60)}
		change(&e)
		c := newCircuit(e)
		for from := range fromLineEarth + 1 {
			for to := range atLineEarth + 1 {
				whole, part := transfer{circuit: *c, from: from, to: to}, c.between(from, to)
				if got, want := part.at(777), whole.at(777); got != want {
					t.Errorf("end %d, from source %d to probe %d: got %v, want %v", i, from, to, got, want)
				}
			}
		}
	}
}

func TestAComputedLoadIsAskedAfresh(t *testing.T) {
	e, ohms := plainEnd(), 0.0
	e.Loop.Termination = bump(&ohms)
	flat := heard(t, e)
	if ohms = 0.02; slices.Equal(heard(t, e), flat) {
		t.Error("the load has changed, and the end reads the same")
	}
}

func TestOnlyThePathsThatDifferAreCompiledAgain(t *testing.T) {
	forget()
	e := plainEnd()
	heard(t, e)
	before := len(compiled.index)
	e.Port.Hybrid.Balance = hybrid.Resistor(900)
	heard(t, e)
	heard(t, plainEnd())
	if added := len(compiled.index) - before; added != 4 {
		t.Errorf("a new balance compiled %d of %d paths; want the echo and the neighbour's three", added, before)
	}
}

func TestStabilityIsUnknownOnAComputedLoad(t *testing.T) {
	port := Default().Port
	port.Schematic = schematic(t, "C1 tip ring 1u\nGn tip ring tip ring -2m\n")
	e := port.Terminated(bump(new(0.0)))
	if err := e.CheckStability(); !errors.Is(err, hybrid.ErrStabilityUnknown) || e.Validate() != nil {
		t.Errorf("the check gives %v, and Validate %v", err, e.Validate())
	}
	// The port is −3 kΩ, and so runs away on any load of more than that.
	for _, ohms := range []float64{2500, 3500} {
		loop := hybrid.Loop{Sections: []hybrid.Section{{Cable: hybrid.NamedCables()[0].Cable, LengthKm: 0.1}}, Termination: hybrid.Resistor(ohms)}
		err := port.Terminated(loop.AsImpedance("a loop")).CheckStability()
		if _, grows := errors.AsType[*hybrid.Oscillation](err); grows != (ohms > 3000) || !grows && err != nil {
			t.Errorf("on a loop into %g Ω: %v", ohms, err)
		}
	}
}
