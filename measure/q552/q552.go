// Package q552 measures a two-wire port against ITU-T Q.552 (11/2001).
//
// Every test is made at the port with the loop taken off, and with the network
// that its clause names in the loop's place.
package q552

import (
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

// Interface is a kind of two-wire interface (clause 2).
type Interface string

// The interfaces.
const (
	Z   Interface = "Z"   // a subscriber line
	C21 Interface = "C21" // a trunk that may end an international connection
	C22 Interface = "C22" // a local trunk
)

// Spec holds the choices that Q.552 leaves to the operator.
type Spec struct {
	Interface Interface
	// SeparateSignalling says that a C2 interface signals on wires of its own,
	// which tightens its noise and distortion limits.
	SeparateSignalling bool
	// ReturnLoss is the row of Table 2 that limits the return loss.
	ReturnLoss Operator
	// LongCabling eases Figure 5 for the longest cabling in the exchange.
	LongCabling bool
	// EqualisesLine lifts Figure 5 from an interface Z that corrects its line's distortion.
	EqualisesLine bool
	// OutOfBandDBm0 is the worst out-of-band tone in the network (3.1.6.2).
	OutOfBandDBm0 float64
	// FDMStopDB is the stop band of the carrier channel that the port feeds
	// (3.1.7.2). 40 dB is what separates that limit from the one of 3.1.7.1.
	FDMStopDB float64

	BalanceTestNetwork hybrid.Impedance
	// MoreBalanceTestNetworks stand for other kinds of cable; the worst counts.
	MoreBalanceTestNetworks []hybrid.Impedance
	TBRLMethod              TBRLMethod
	// StabilityLossDB is the least stability loss; 6 dB ensures G.122.
	StabilityLossDB float64
	// StabilityNetworks are tried besides the open and the short circuit.
	StabilityNetworks []hybrid.Impedance
}

// DefaultSpec returns the usual choices for a subscriber line.
func DefaultSpec(port channel.Port) Spec {
	return Spec{
		Interface: Z, ReturnLoss: ETSI, OutOfBandDBm0: -40, FDMStopDB: 40,
		BalanceTestNetwork: port.Nominal, TBRLMethod: MeasuredLosses, StabilityLossDB: 6,
	}
}

// Tests returns the tests of a port, in the order of their clauses.
func Tests(port channel.Port, spec Spec) []measure.Test {
	s := suite{port: port, Spec: spec}
	tests := slices.Concat(
		s.returnLoss(), s.loss(), s.drift(), s.gainTracking(), s.frequencyResponse(), s.groupDelay(),
		s.singleFrequencyNoise(), s.crosstalk(), s.totalDistortion(), s.outOfBandInput(), s.outOfBandOutput(),
		s.fdmInterference(), s.tbrl(), s.stability(), s.weightedNoise(),
	)
	for i := range tests {
		tests[i].OwnLoad = true
	}
	return tests
}

const (
	referenceHz   = channel.ReferenceHz
	referenceDBm0 = -10
	// wideRateHz carries everything up to 115 kHz.
	wideRateHz = 256000
)

var (
	pcm  = channel.Tap{Point: channel.PCM, RateHz: channel.FrameRateHz}
	line = channel.Tap{Point: channel.Line, RateHz: channel.FrameRateHz}
)

// lineAt is the two-wire side with a wider band.
func lineAt(rateHz int) channel.Tap { return channel.Tap{Point: channel.Line, RateHz: rateHz} }

type suite struct {
	port channel.Port
	Spec
	device channel.Device // under test in the port's place, or nil
}

// across returns the device under test with z on its line. One that is not the
// simulated port keeps whatever is on it.
func (s suite) across(z hybrid.Impedance) channel.Device {
	if s.device != nil {
		return s.device
	}
	return s.port.Terminated(z)
}

// matched is the port with its nominal impedance across it.
func (s suite) matched() channel.Device { return s.across(s.port.Nominal) }

// direction is an input or an output connection (clause 3).
type direction struct {
	name     string
	from, to channel.Tap
}

var (
	input  = direction{"in", line, pcm}
	output = direction{"out", pcm, line}
)

// halfConnection is one direction on a rig.
type halfConnection struct {
	*measure.Rig
	bench *measure.Bench
}

// bothWays makes an input and an output test of one procedure.
func bothWays(t measure.Test, end channel.Device, mask func(direction) measure.Mask, procedure func(halfConnection) []measure.Point) []measure.Test {
	var tests []measure.Test
	for _, d := range []direction{input, output} {
		half := t
		half.ID += "." + d.name
		half.Mask = mask(d)
		half.Measure = func(b *measure.Bench) []measure.Point {
			return procedure(halfConnection{b.Connect(end, d.from, d.to), b})
		}
		tests = append(tests, half)
	}
	return tests
}

// same is a mask that holds in both directions.
func same(m measure.Mask) func(direction) measure.Mask {
	return func(direction) measure.Mask { return m }
}
