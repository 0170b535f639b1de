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
	lineCircuit hybrid.LineCircuit
	line        *hybrid.Line
	// The flat gains between a converter's scale and the line circuit's.
	inGain, outGain complex128
	// The factors that trim the filters.
	inTrim, outTrim complex128
}

func newCircuit(e End) *circuit {
	p := e.Port
	scale := p.Law.Peak() / zeroDBmPeak
	lineCircuit, outGain, inGain := p.lineCircuit()
	c := &circuit{
		End: e, lineCircuit: lineCircuit, line: e.Line(),
		inGain: complex(inGain*scale, 0), outGain: complex(outGain/scale, 0), inTrim: 1, outTrim: 1,
	}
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
	// Drive's Decoder is on the converter's scale, and its Line is without the mouth.
	hybrid.Drive
	encoder  complex128 // before the input filters
	leak     complex128 // straight into the encoder
	mouthEMF complex128 // behind the termination, and known to the telephone's balance network
}

// response returns the gain from a source to a probe.
func (c *circuit) response(from source, to probe) dsp.Response {
	return func(hz float64) complex128 { return c.solve(c.excite(from, hz), to, hz) }
}

func (c *circuit) excite(from source, hz float64) (d drive) {
	switch from {
	case fromDecoder:
		d.Decoder = c.outputFilter(hz)
		d.encoder = -d.Decoder * c.Port.DigitalBalance.At(hz)
	case fromAmplifier:
		d.Decoder = 1
	case fromFeed:
		d.Feed = 2
	case fromCable:
		d.Series = 2
	case fromLine:
		d.Line.Transverse = 2
	case fromMouth:
		d.mouthEMF = 2 * c.Telephone.gain(c.Telephone.SLRdB)
	case fromNeighbourDecoder:
		return c.crosstalk(c.excite(fromDecoder, hz), hz)
	case fromNeighbourLine:
		return c.crosstalk(c.excite(fromLine, hz), hz)
	case fromInduction:
		d.Induced = 1
	case fromPortEarth:
		d.PortEarth = 1
	case fromLineEarth:
		d.Line.Longitudinal = 1
	}
	return d
}

// crosstalk returns what reaches this port when its twin is driven by d.
func (c *circuit) crosstalk(d drive, hz float64) drive {
	x, zt := c.Port.Crosstalk, c.lineCircuit.Impedance().At(hz)
	y := complex(0, 2*math.Pi*hz*x.CapacitancePF*1e-12)
	// The capacitor's current flows through both ports, each Zt beside its loop.
	portOhms := zt * c.solve(drive{Drive: hybrid.Drive{Feed: 1}}, atPort, hz)
	current := c.solve(d, atPort, hz) * y / (1 + 2*portOhms*y)
	leak := complex(x.OnChipDB.amplitude(), 0) * (d.Decoder + c.solve(d, atEncoder, hz))
	return drive{Drive: hybrid.Drive{Decoder: leak, Feed: current * zt}, leak: leak}
}

func (c *circuit) solve(d drive, to probe, hz float64) complex128 {
	d.Decoder *= c.outGain
	d.Line.Transverse = (d.Line.Transverse + d.mouthEMF) * c.Telephone.share(c.Loop.Termination, hz)
	s := c.lineCircuit.Solve(c.line, d.Drive, hz)
	switch to {
	case atPort:
		return s.Port.Transverse
	case atLine:
		return s.Line.Transverse
	case atEar:
		return c.Telephone.ear(s.Line.Transverse, d.mouthEMF, c.Loop.Termination, hz)
	case atPortEarth:
		return s.Port.Longitudinal
	case atLineEarth:
		return s.Line.Longitudinal
	}
	filter := c.inputFilter(hz)
	return d.leak + c.inGain*filter*s.Encoder + filter*d.encoder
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
