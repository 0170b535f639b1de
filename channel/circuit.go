package channel

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
)

// source is a place where a signal enters the linear part of an end.
type source uint8

const (
	fromDecoder source = iota
	fromAmplifier
	fromFeed  // the port's battery feed
	fromCable // in series with the pair, beside the port
	fromLine
	fromMouth
	fromNeighbourDecoder
	fromNeighbourLine
	fromInduction
	fromPortEarth
	fromLineEarth
)

// probe is a place where a signal leaves it.
type probe uint8

const (
	atEncoder probe = iota
	atPort
	atLine
	atEar
	atPortEarth
	atLineEarth
)

var (
	sourceAt = map[Point]source{
		Line: fromLine, Mouth: fromMouth, NeighbourPCM: fromNeighbourDecoder, NeighbourLine: fromNeighbourLine,
		Longitudinal: fromInduction, PortLongitudinal: fromPortEarth, LineLongitudinal: fromLineEarth,
	}
	probeAt = map[Point]probe{
		TipRing: atPort, Line: atLine, Ear: atEar,
		Longitudinal: atPortEarth, PortLongitudinal: atPortEarth, LineLongitudinal: atLineEarth,
	}
)

// held reports whether a source is a decoder, whose images reach the circuit.
func (s source) held() bool { return s == fromDecoder || s == fromNeighbourDecoder }

// circuit is everything between an end's converters, in the frequency domain.
type circuit struct {
	End
	pair     hybrid.Pair
	balanced bool
	// The flat gains between a converter's scale and the port's.
	inGain, outGain complex128
	// The factors that trim the filters.
	inTrim, outTrim complex128
}

func newCircuit(e End) *circuit {
	p := e.Port
	scale := p.Law.Peak() / zeroDBmPeak
	c := &circuit{
		End: e,
		pair: hybrid.Pair{
			Port: p.Hybrid.Impedance, PortEarth: p.Earth, Cable: e.CableEarth, LineEarth: e.Telephone.Earth,
			Loop: e.WholeLoop(),
		},
		inGain:  complex(dsp.Amplitude(p.Input.GainErrorDB-p.Input.LevelDBr)*scale, 0),
		outGain: complex(dsp.Amplitude(p.Output.GainErrorDB+p.Output.LevelDBr)/scale, 0),
		inTrim:  1, outTrim: 1,
	}
	if p.Earth.Impedance.IsOpen() {
		// Even a floating port leaks, which settles its longitudinal voltage.
		c.pair.PortEarth.Impedance = hybrid.Resistor(1e7)
	}
	c.balanced = c.pair.Balanced() && !p.CommonModeRejectionDB.On
	c.inTrim = complex(1/cmplx.Abs(c.inputFilter(ReferenceHz)), 0)
	c.outTrim = complex(1/cmplx.Abs(c.outputFilter(ReferenceHz)), 0)
	return c
}

func (d Direction) filter(hz float64) complex128 {
	h := complex(1, 0)
	if d.DelayUs > 0 {
		h = cmplx.Rect(1, -2*math.Pi*hz*d.DelayUs*1e-6)
	}
	for _, f := range d.Filters {
		h *= f.At(hz)
	}
	return h
}

func (c *circuit) inputFilter(hz float64) complex128 { return c.inTrim * c.Port.Input.filter(hz) }

// droopEqualiser peaks at 5800 Hz with a Q of 1.858, which follows x/sin x
// within 0.01 dB up to 3400 Hz.
var droopEqualiser = dsp.Roots{PolesHz: []complex128{-1561 + 5586i, -1561 - 5586i}}

// outputFilter includes the decoder's hold.
func (c *circuit) outputFilter(hz float64) complex128 {
	x := math.Pi * hz / FrameRateHz
	sin, cos := math.Sincos(x)
	h := c.outTrim * complex(sin/x*cos, -sin/x*sin) * c.Port.Output.filter(hz)
	if !c.Port.Converter.Droops {
		h *= droopEqualiser.At(hz)
	}
	return h
}

// drive is what excites the circuit.
type drive struct {
	amplifier complex128 // the output amplifier's input, on the converter's scale
	encoder   complex128 // straight into the encoder

	strayEMF complex128 // behind Zt, but unknown to the balance network
	cableEMF complex128 // in series with the pair
	lineEMF  complex128 // behind the termination
	mouthEMF complex128 // there too, but known to the telephone's balance network

	// Longitudinal EMFs: along the cable, and in each end's path to earth.
	inducedEMF, portEarthEMF, lineEarthEMF complex128
}

// response returns the gain from a source to a probe.
func (c *circuit) response(from source, to probe) dsp.Response {
	return func(hz float64) complex128 { return c.solve(c.excite(from, hz), to, hz) }
}

// filterPoles returns the poles of the codec's filters between a source and a probe.
func (c *circuit) filterPoles(from source, to probe) (polesHz []complex128) {
	through := func(d Direction, passes bool) {
		for _, f := range d.Filters {
			if passes {
				polesHz = append(polesHz, f.PolesHz...)
			}
		}
	}
	through(c.Port.Output, from.held())
	through(c.Port.Input, from == fromNeighbourDecoder || from == fromNeighbourLine) // the neighbour's own
	through(c.Port.Input, to == atEncoder)
	return polesHz
}

func (c *circuit) excite(from source, hz float64) drive {
	switch from {
	case fromDecoder:
		return drive{amplifier: c.outputFilter(hz)}
	case fromAmplifier:
		return drive{amplifier: 1}
	case fromFeed:
		return drive{strayEMF: 2}
	case fromCable:
		return drive{cableEMF: 2}
	case fromMouth:
		return drive{mouthEMF: 2 * c.Telephone.gain(c.Telephone.SLRdB)}
	case fromNeighbourDecoder:
		return c.crosstalk(c.excite(fromDecoder, hz), hz)
	case fromNeighbourLine:
		return c.crosstalk(c.excite(fromLine, hz), hz)
	case fromInduction:
		return drive{inducedEMF: 1}
	case fromPortEarth:
		return drive{portEarthEMF: 1}
	case fromLineEarth:
		return drive{lineEarthEMF: 1}
	}
	return drive{lineEMF: 2}
}

// crosstalk returns what reaches this port when its twin is driven by d.
func (c *circuit) crosstalk(d drive, hz float64) drive {
	x, zt := c.Port.Crosstalk, c.Port.Hybrid.Impedance.At(hz)
	y := complex(0, 2*math.Pi*hz*x.CapacitancePF*1e-12)
	// The capacitor's current flows through both ports, each Zt beside its loop.
	portOhms := zt * c.solve(drive{strayEMF: 1}, atPort, hz)
	current := c.solve(d, atPort, hz) * y / (1 + 2*portOhms*y)
	leak := complex(x.OnChipDB.amplitude(), 0) * (d.amplifier + c.solve(d, atEncoder, hz))
	return drive{amplifier: leak, strayEMF: current * zt, encoder: leak}
}

func (c *circuit) solve(d drive, to probe, hz float64) complex128 {
	emf := 2 * c.outGain * d.amplifier
	port, line := c.voltages(d, emf, hz)
	switch to {
	case atPort:
		return port.Transverse
	case atLine:
		return line.Transverse
	case atEar:
		return c.Telephone.ear(line.Transverse, d.mouthEMF, c.Loop.Termination, hz)
	case atPortEarth:
		return port.Longitudinal
	case atLineEarth:
		return line.Longitudinal
	}
	sensed := port.Transverse
	if emf != 0 {
		sensed -= emf * c.Port.Hybrid.Expected(hz)
	}
	if rejection := c.Port.CommonModeRejectionDB; rejection.On {
		sensed += port.Longitudinal / complex(rejection.amplitude(), 0)
	}
	return d.encoder + c.inGain*c.inputFilter(hz)*sensed
}

// voltages solves for two conductors, or for three if earth plays a part.
func (c *circuit) voltages(d drive, emf complex128, hz float64) (port, line hybrid.Modes) {
	// To the loop, an EMF in series with the pair is one behind Zt.
	portEMF := emf + d.strayEMF - d.cableEMF
	lineEMF := (d.lineEMF + d.mouthEMF) * c.Telephone.share(c.Loop.Termination, hz)
	if c.balanced && d.inducedEMF == 0 && d.portEarthEMF == 0 && d.lineEarthEMF == 0 {
		perPort, perLine := c.pair.Loop.Solve(c.pair.Port, hz)
		port.Transverse = portEMF*perPort.Port + lineEMF*perLine.Port
		line.Transverse = portEMF*perPort.Line + lineEMF*perLine.Line
	} else {
		port, line = c.pair.Solve(hybrid.Modes{Transverse: portEMF, Longitudinal: d.portEarthEMF},
			hybrid.Modes{Transverse: lineEMF, Longitudinal: d.lineEarthEMF}, d.inducedEMF, hz)
	}
	port.Transverse += d.cableEMF
	return port, line
}
