package netlist

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
	"github.com/tipring/tipring/hybrid/netlist/internal/ngspice"
)

// suspect is a part that may be the cause of distortion, with the probes that would show it.
type suspect struct {
	name    string
	probes  []flat.Probe
	element *flat.Element // nil for an op-amp, whose probe is across its inputs
}

func (c *Circuit) suspects() (all []suspect) {
	p, at := c.port, c.biased().Point
	watched := make([]bool, len(p.Amplifiers)+1)
	for i, a := range p.Amplifiers {
		// With feedback, its inputs are the two pins that are nearest in voltage.
		pins := slices.Clone(a.Others)
		slices.SortFunc(pins, func(m, n int) int { return int(math.Copysign(1, at.Volts[m]-at.Volts[n])) })
		nearest, apart := [2]int{}, math.Inf(1)
		for k := 1; k < len(pins); k++ {
			if pair := [2]int{pins[k], pins[k-1]}; at.Across(pair) < apart && (!p.Steady(pair[0]) || !p.Steady(pair[1])) {
				nearest, apart = pair, at.Across(pair)
			}
		}
		if watched[i+1] = nearest != [2]int{}; watched[i+1] {
			all = append(all, suspect{name: a.Name, probes: []flat.Probe{{Nodes: nearest}}})
		}
	}
	for _, e := range p.Elements {
		switch {
		case e.Linear(), watched[e.Amplifier]:
		case e.Foreign():
			all = append(all, suspect{p.PartOf(e), []flat.Probe{{Nodes: [2]int{e.Nodes[1], e.Nodes[2%len(e.Nodes)]}}}, e})
		default:
			all = append(all, suspect{p.PartOf(e), e.Probes, e})
		}
	}
	return all
}

// culprit ranks the suspects by roughly how many volts of harmonics each puts on the outputs. A
// part that only passes another's distortion on has none between its inputs, and no correction.
func (c *Circuit) culprit(suspects []suspect, waves []ngspice.Wave, hz float64) (name string) {
	const usualGain = 5 // from an op-amp's inputs to the outputs
	most := -1.0
	for _, s := range suspects {
		wave, gain := waves[0], 1.0
		if s.element == nil {
			gain = usualGain
		} else if !s.element.Foreign() {
			wave = c.correction(s.element, waves)
			t := c.inside(hz).From(s.element.Index)
			gain = max(cmplx.Abs(t.Encoder.PerVolt), cmplx.Abs(t.Transverse.PerVolt))
		}
		if volts := gain * math.Hypot(cmplx.Abs(wave.Harmonic(2)), cmplx.Abs(wave.Harmonic(3))); volts > most {
			name, most = s.name, volts
		}
		waves = waves[len(s.probes):]
	}
	return name
}

// correction is what a formula gives for the waves of its inputs, less what its slopes at the bias do.
func (c *Circuit) correction(e *flat.Element, waves []ngspice.Wave) (w ngspice.Wave) {
	inputs, n := c.biased().Inputs(e), len(e.Probes)
	program, slopes, spare := e.Formula.Compile(n), make([]float64, n), make([]float64, n)
	program.At(slopes, inputs)
	for i := range w {
		for k := range inputs {
			inputs[k] = waves[k][i]
			w[i] -= slopes[k] * inputs[k]
		}
		w[i] += program.At(spare, inputs)
	}
	return w
}
