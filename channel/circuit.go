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
	fromSupply     // one of a schematic's
	fromEncoderPin // what a schematic's non-linear parts add there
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
	atEncoderPin
	atDecoderPin
)

var (
	sourceAt = map[Point]source{
		Pin: fromAmplifier, Supply: fromSupply, Line: fromLine, Mouth: fromMouth, NeighbourPCM: fromNeighbourDecoder, NeighbourLine: fromNeighbourLine,
		Longitudinal: fromInduction, PortLongitudinal: fromPortEarth, LineLongitudinal: fromLineEarth,
	}
	probeAt = map[Point]probe{
		Pin: atEncoderPin, TipRing: atPort, Line: atLine, Ear: atEar,
		Longitudinal: atPortEarth, PortLongitudinal: atPortEarth, LineLongitudinal: atLineEarth,
	}
)

// held reports whether a source is a decoder, whose images reach the circuit.
func (s source) held() bool { return s == fromDecoder || s == fromNeighbourDecoder }

func (s source) neighbours() bool { return s == fromNeighbourDecoder || s == fromNeighbourLine }

func (s source) longitudinal() bool {
	return s == fromInduction || s == fromPortEarth || s == fromLineEarth
}
func (p probe) longitudinal() bool { return p == atPortEarth || p == atLineEarth }

// circuit is everything between an end's converters, in the frequency domain.
type circuit struct {
	input, output  half
	droops         bool
	digitalBalance DigitalBalance
	coupling       Crosstalk
	lineCircuit    hybrid.LineCircuit
	line           *hybrid.Line
	telephone      Telephone
	termination    hybrid.Impedance // the telephone's own
}

// half is one direction of the codec.
type half struct {
	filters []dsp.Roots
	delayUs float64
	trim    complex128 // of the filters, to unit gain
	gain    complex128 // flat, between the converter's scale and the line circuit's
}

func newCircuit(e End) *circuit {
	p := e.Port
	scale := p.Law.Peak() / zeroDBmPeak
	lineCircuit, outGain, inGain := p.lineCircuit()
	c := &circuit{
		input:  half{p.Input.Filters, p.Input.DelayUs, 1, complex(inGain*scale, 0)},
		output: half{p.Output.Filters, p.Output.DelayUs, 1, complex(outGain/scale, 0)},
		droops: p.Converter.Droops, digitalBalance: p.DigitalBalance, coupling: p.Crosstalk,
		lineCircuit: lineCircuit, line: e.Line(), telephone: e.Telephone, termination: e.Loop.Termination,
	}
	c.input.trim = complex(1/cmplx.Abs(c.inputFilter(ReferenceHz)), 0)
	c.output.trim = complex(1/cmplx.Abs(c.outputFilter(ReferenceHz)), 0)
	return c
}

func (d *half) filter(hz float64) complex128 {
	h := complex(1, 0)
	if d.delayUs > 0 {
		h = cmplx.Rect(1, -2*math.Pi*hz*d.delayUs*1e-6)
	}
	for _, f := range d.filters {
		h *= f.At(hz)
	}
	return h
}

func (c *circuit) inputFilter(hz float64) complex128 { return c.input.trim * c.input.filter(hz) }

// droopEqualiser peaks at 5800 Hz with a Q of 1.858, which follows x/sin x
// within 0.01 dB up to 3400 Hz.
var droopEqualiser = dsp.Roots{PolesHz: []complex128{-1561 + 5586i, -1561 - 5586i}}

// outputFilter includes the decoder's hold.
func (c *circuit) outputFilter(hz float64) complex128 {
	x := math.Pi * hz / FrameRateHz
	sin, cos := math.Sincos(x)
	h := c.output.trim * complex(sin/x*cos, -sin/x*sin) * c.output.filter(hz)
	if !c.droops {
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

// transfer is the way from a source to a probe. It is both the key of a compiled
// path and all that the path is made from, so the two cannot disagree. The zero value is silent.
type transfer struct {
	circuit
	from source
	to   probe
	// These are for the ways to and from the model of a schematic's non-linear parts.
	shift   timing
	doubled bool
}

// between leaves out what the signal does not pass, so that ends which differ only
// there share the path.
func (c *circuit) between(from source, to probe) transfer {
	ideal, isIdeal := c.lineCircuit.(*hybrid.Ideal)
	if isIdeal && from.longitudinal() != to.longitudinal() && ideal.CommonModeGain == 0 &&
		(hybrid.Pair{PortEarth: ideal.Earth, Cable: c.line.Cable, LineEarth: c.line.Earth}).Balanced() {
		return transfer{} // nothing passes from one mode to the other
	}
	t := transfer{circuit: *c, from: from, to: to}
	if from.neighbours() {
		return t
	}
	t.coupling = Crosstalk{}
	if to != atEncoder {
		t.input = half{}
	}
	if to == atEncoderPin {
		t.input.gain = c.input.gain
	}
	if from != fromDecoder {
		t.output, t.droops = half{}, false
	}
	if from == fromAmplifier || from == fromSupply {
		t.output.gain = c.output.gain
	}
	if echoes := (to == atEncoder || to == atEncoderPin) && (from == fromDecoder || from == fromAmplifier); !echoes {
		t.digitalBalance = DigitalBalance{}
		if isIdeal {
			bare := *ideal
			bare.Hybrid.Balance = hybrid.Open()
			t.lineCircuit = &bare
		}
	}
	if from != fromMouth && to != atEar {
		t.telephone = Telephone{OnHook: c.telephone.OnHook, Extension: c.telephone.Extension}
	}
	return t
}

func (t *transfer) at(hz float64) (gain complex128) {
	switch {
	case t.to == atDecoderPin:
		gain = t.excite(t.from, hz).Decoder * t.output.gain
	case t.from == fromEncoderPin && t.to == atEncoder:
		gain = t.input.gain * t.inputFilter(hz)
	case t.from == fromEncoderPin:
		gain = t.input.gain
	case t.lineCircuit != nil:
		gain = t.solve(t.excite(t.from, hz), t.to, hz)
	}
	if t.doubled {
		gain *= 2
	}
	if t.shift != 0 {
		gain *= t.stepped(hz)
	}
	return gain
}

func (c *circuit) excite(from source, hz float64) (d drive) {
	switch from {
	case fromDecoder:
		d.Decoder = c.outputFilter(hz)
		d.encoder = -d.Decoder * c.digitalBalance.At(hz)
	case fromAmplifier, fromSupply:
		d.Decoder = 1
	case fromFeed:
		d.Feed = 2
	case fromCable:
		d.Series = 2
	case fromLine:
		d.Line.Transverse = 2
	case fromMouth:
		d.mouthEMF = 2 * c.telephone.gain(c.telephone.SLRdB)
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
	x, zt := c.coupling, c.lineCircuit.Impedance().At(hz)
	y := complex(0, 2*math.Pi*hz*x.CapacitancePF*1e-12)
	// The capacitor's current flows through both ports, each Zt beside its loop.
	portOhms := zt * c.solve(drive{Drive: hybrid.Drive{Feed: 1}}, atPort, hz)
	current := c.solve(d, atPort, hz) * y / (1 + 2*portOhms*y)
	leak := complex(x.OnChipDB.amplitude(), 0) * (d.Decoder + c.solve(d, atEncoder, hz))
	return drive{Drive: hybrid.Drive{Decoder: leak, Feed: current * zt}, leak: leak}
}

func (c *circuit) solve(d drive, to probe, hz float64) complex128 {
	d.Decoder *= c.output.gain
	d.Line.Transverse = (d.Line.Transverse + d.mouthEMF) * c.telephone.share(c.termination, hz)
	s := c.lineCircuit.Solve(c.line, d.Drive, hz)
	switch to {
	case atPort:
		return s.Port.Transverse
	case atLine:
		return s.Line.Transverse
	case atEar:
		return c.telephone.ear(s.Line.Transverse, d.mouthEMF, c.termination, hz)
	case atPortEarth:
		return s.Port.Longitudinal
	case atLineEarth:
		return s.Line.Longitudinal
	case atEncoderPin:
		return c.input.gain * s.Encoder
	}
	filter := c.inputFilter(hz)
	return d.leak + c.input.gain*filter*s.Encoder + filter*d.encoder
}

// filterPoles returns the poles of the codec's filters on the way.
func (t *transfer) filterPoles() (polesHz []complex128) {
	through := func(h half, passes bool) {
		for _, f := range h.filters {
			if passes {
				polesHz = append(polesHz, f.PolesHz...)
			}
		}
	}
	through(t.output, t.from.held())
	through(t.input, t.from.neighbours()) // the neighbour's own
	through(t.input, t.to == atEncoder)
	return polesHz
}
