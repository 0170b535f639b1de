package channel

import (
	"math"
	"math/cmplx"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/internal/largesignal"
)

// card returns the line circuit if it is a netlist's, which can tell of its own flaws.
func (c *circuit) card() (card *netlist.Circuit, ok bool) {
	card, ok = c.lineCircuit.(*netlist.Circuit)
	return card, ok
}

// fedBy returns the circuit with one of its own sources in the decoder's place, on the analogue scale.
func (c circuit) fedBy(inner hybrid.LineCircuit) *circuit {
	c.lineCircuit, c.output = inner, half{gain: 1}
	return &c
}

// bridge is the port against which the waves on the wires are counted.
var bridge = &hybrid.Ideal{
	Hybrid: hybrid.Hybrid{Impedance: hybrid.Resistor(2 * hybrid.BridgeOhms), Balance: hybrid.Open()},
	Earth:  hybrid.Earth{Impedance: hybrid.Resistor(hybrid.BridgeOhms / 2)},
}

// toTerminal returns the way from a source to where it enters the model of a card's non-linear
// parts. It is false for a source too faint to matter there, which stays linear.
func (c circuit) toTerminal(from source) (t transfer, at largesignal.Terminal, ok bool) {
	c.lineCircuit = bridge
	switch {
	case from == fromDecoder, from == fromAmplifier:
		return transfer{circuit: c.alone(from), from: from, to: atDecoderPin}, largesignal.Pin, true
	case from == fromLine, from == fromMouth, from == fromCable:
		return c.between(from, atPort), largesignal.Transverse, true
	case from.longitudinal():
		return c.between(from, atPortEarth), largesignal.Longitudinal, true
	}
	return t, 0, false
}

// alone keeps only the half of the codec that a source passes.
func (c *circuit) alone(from source) circuit {
	if from == fromAmplifier {
		return circuit{output: half{gain: c.output.gain}}
	}
	return circuit{output: c.output, droops: c.droops}
}

// fromTerminal returns the way from that model to a probe.
func (c circuit) fromTerminal(to probe) (t transfer, at largesignal.Terminal) {
	c.lineCircuit = bridge
	switch {
	case to == atEncoder:
		return transfer{circuit: circuit{input: c.input}, from: fromEncoderPin, to: to}, largesignal.Pin
	case to == atEncoderPin:
		return transfer{circuit: circuit{input: half{gain: c.input.gain}}, from: fromEncoderPin, to: to}, largesignal.Pin
	case to.longitudinal():
		t = c.between(fromPortEarth, to)
		t.doubled = true // an EMF sends out half of itself as a wave
		return t, largesignal.Longitudinal
	}
	return c.between(fromFeed, to), largesignal.Transverse
}

// The model's samples stand for the end of each of its steps, so the ways into it are a
// step early, and those out of it a step late. That leaves time to join its samples by
// straight lines for the encoder, which takes them with no latency.
type timing int8

const early, late timing = 1, -1

func (t transfer) timed(shift timing) transfer {
	t.shift = shift
	return t
}

func (t *transfer) stepped(hz float64) complex128 {
	x, size := math.Pi*hz/largesignal.RateHz, 1.0
	if t.to == atEncoder {
		size = math.Pow(math.Sin(x)/x, 2)
	}
	return cmplx.Rect(size, 2*x*float64(t.shift))
}
