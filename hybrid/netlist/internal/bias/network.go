package bias

import (
	"math"

	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
	"github.com/tipring/tipring/hybrid/netlist/internal/linear"
)

// leakSiemens is from each node to earth, as SPICE has it too.
const leakSiemens = 1e-12

// lowering is a network in the making. Its first parts are the port's elements, in their order.
type lowering struct {
	*linear.Network
	port *flat.Port
	at   *Point
	// steady holds what each source gives when its inputs are all 0.
	steady map[int]float64
	// open leaves the formulas that are not linear without their inputs.
	open bool
}

// Network returns a port's small-signal network at a point, which may be nil if the port is linear.
func Network(p *flat.Port, at *Point) *linear.Network { return lower(p, at, false).Network }

func lower(p *flat.Port, at *Point, open bool) *lowering {
	l := &lowering{port: p, at: at, open: open, steady: map[int]float64{}, Network: &linear.Network{
		Nodes: p.Nodes, Tip: p.Tip, Ring: p.Ring, Decoder: p.Decoder, Encoder: p.Encoder, Parts: make([]linear.Part, len(p.Elements)),
	}}
	if at != nil {
		l.LeakSiemens = leakSiemens
	}
	for _, a := range p.Amplifiers {
		l.Amplifiers = append(l.Amplifiers, linear.Amplifier{Name: a.Name, Output: a.Output})
	}
	for i, e := range p.Elements {
		before := len(l.Parts)
		if l.element(i, e); e.Amplifier > 0 {
			a := &l.Amplifiers[e.Amplifier-1]
			for a.Parts = append(a.Parts, i); before < len(l.Parts); before++ {
				a.Parts = append(a.Parts, before)
			}
		}
	}
	return l
}

func (l *lowering) element(i int, e *flat.Element) {
	part := &l.Parts[i]
	if *part = (linear.Part{Name: e.Name, Kind: linear.Kind(e.Kind), Value: e.Value, DelayS: e.DelayS}); e.Kind == 'K' {
		part.Windings = [2]int{e.Windings[0].Index, e.Windings[1].Index}
		return
	}
	part.Across = linear.Pair(e.Nodes)
	switch {
	case e.Kind == 'T':
		part.Far = linear.Pair(e.Nodes[2:])
	case e.Kind == 'R' && e.Value != 0:
		l.noise(i, 4*flat.Boltzmann*e.Noise.Kelvin/math.Abs(e.Value), 0)
	case e.Kind == 'V', e.Kind == 'I':
		l.steady[i], part.Value = e.Value, 0
		power := e.Noise.PerRootHz * e.Noise.PerRootHz
		l.noise(i, power, power*e.Noise.KneeHz)
	case e.Formula != nil:
		l.formula(i, e)
	case e.Foreign():
		part.Kind = linear.CurrentSource
		l.device(e, l.at.Devices[i])
	}
}

func (l *lowering) noise(part int, white, flicker float64) {
	l.noises([2]int{part, part}, Covariance{First: white}, Covariance{First: flicker})
}

// noises splits the noise of two parts into independent signals.
func (l *lowering) noises(parts [2]int, white, flicker Covariance) {
	for i, c := range []Covariance{white, flicker} {
		shared := 0.0
		if c.First > 0 {
			shared = c.Both / math.Sqrt(c.First)
			l.Noises = append(l.Noises, linear.Noise{Parts: parts, PerRootHz: [2]float64{math.Sqrt(c.First), shared}, Flicker: i == 1})
		}
		if rest := c.Second - shared*shared; rest > 0 {
			l.Noises = append(l.Noises, linear.Noise{Parts: parts, PerRootHz: [2]float64{0, math.Sqrt(rest)}, Flicker: i == 1})
		}
	}
}

// Input returns a probe as the input of a source.
func Input(p flat.Probe) linear.Input {
	if p.Through != nil {
		return linear.Input{Through: p.Through.Index + 1}
	}
	return linear.Input{Across: p.Nodes}
}

func (l *lowering) formula(i int, e *flat.Element) {
	part := &l.Parts[i]
	if part.Kind, part.Value = linear.CurrentSource, 0; e.Holds {
		part.Kind = linear.VoltageSource
	}
	inputs, slopes := make([]float64, len(e.Probes)), make([]float64, len(e.Probes))
	if !e.Linear() {
		if l.open {
			return
		}
		inputs = l.at.Inputs(e)
	}
	output := e.Formula.Compile(len(inputs)).At(slopes, inputs)
	l.steady[i] = output
	for k, probe := range e.Probes {
		in := Input(probe)
		if in.Gain = slopes[k]; e.Kind == 'D' {
			in.PerS = e.Junction.Farads(inputs[k], slopes[k])
		}
		if in.Gain != 0 || in.PerS != 0 {
			part.Inputs = append(part.Inputs, in)
		}
	}
	white, flicker := e.Junction.Noise(output)
	l.noise(i, white, flicker)
}

func (l *lowering) device(e *flat.Element, d *Device) {
	first := len(l.Parts)
	for _, pin := range d.Pins {
		part := linear.Part{Name: e.Name, Kind: linear.CurrentSource, Across: pin.Across}
		steady := pin.Amperes
		for k, other := range d.Pins {
			part.Inputs = append(part.Inputs, linear.Input{Across: other.Across, Gain: pin.Siemens[k], PerS: pin.Farads[k], LagS: d.LagS})
			steady -= pin.Siemens[k] * other.Volts
		}
		l.steady[len(l.Parts)], l.Parts = steady, append(l.Parts, part)
	}
	l.noises([2]int{first, min(first+1, len(l.Parts)-1)}, d.White, d.Flicker)
}
