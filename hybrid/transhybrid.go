package hybrid

import (
	"errors"
	"fmt"
	"math"

	"github.com/tipring/tipring/dsp"
)

// Transhybrid is the whole way from a decoder to its encoder, without the codec's
// filters. On a line, its gain is Matched·[Hybrid.Echo] − Digital.
type Transhybrid struct {
	Hybrid  Hybrid
	Matched dsp.Response // both directions between matched ends; nil is 1
	Digital dsp.Response // a digital balance filter; nil is none
	// Filters is the gain of the codec's filters, both ways together; nil is 1. It counts
	// towards stability alone, which is often least outside the band that they pass.
	Filters dsp.Response
}

func (t Transhybrid) filtered(hz float64) complex128 {
	if t.Filters == nil {
		return 1
	}
	return t.Filters(hz)
}

func (t Transhybrid) gains(hz float64) (matched, digital complex128) {
	if matched = 1; t.Matched != nil {
		matched = t.Matched(hz)
	}
	if t.Digital != nil {
		digital = t.Digital(hz)
	}
	return matched, digital
}

// Validate reports whether t can be balanced for the loops.
func (t Transhybrid) Validate(loops Population) error {
	if z := t.Hybrid.Impedance; z.IsOpen() || z.IsShort() {
		return fmt.Errorf("a port's impedance cannot be %v; give it a value", z)
	}
	if matched, _ := t.gains(1000); !(squared(matched) > 0) {
		return errors.New("nothing passes from the decoder by way of the line to the encoder; check the circuit's nodes")
	}
	return loops.Validate()
}

// Echo returns the gain with lineOhms connected.
func (t Transhybrid) Echo(lineOhms complex128, hz float64) complex128 {
	matched, digital := t.gains(hz)
	return matched*t.Hybrid.Echo(lineOhms, hz) - digital
}

// EchoPath returns the gain with a loop connected.
func (t Transhybrid) EchoPath(l Loop) dsp.Response {
	return func(hz float64) complex128 { return t.Echo(l.InputImpedance(hz), hz) }
}

// faults are the open and the shorted port of Q.552 3.1.8.2.
var faults = Population{{Loop{Termination: Open()}, 1}, {Loop{Termination: Short()}, 1}}

// StabilityLoss returns the least [StabilityLoss] on any of the loops, and the
// least with the port open or shorted.
func (t Transhybrid) StabilityLoss(loops Population) (onLoopsDB, openOrShortDB float64) {
	onLoopsDB, _, _ = t.leastStable(loops)
	openOrShortDB, _, _ = t.leastStable(faults)
	return onLoopsDB, openOrShortDB
}

func (t Transhybrid) leastStable(loops Population) (leastDB, hz float64, index int) {
	leastDB = math.Inf(1)
	for i, l := range loops {
		if dB, at := StabilityLoss(func(hz float64) complex128 { return t.filtered(hz) * t.Echo(l.InputImpedance(hz), hz) }); dB < leastDB {
			leastDB, hz, index = dB, at, i
		}
	}
	return leastDB, hz, index
}

// watch is a line at one frequency, where a design has to keep its loss.
type watch struct {
	hz       float64
	lineOhms complex128
}

// stabilise calls design until what it returns has leastDB of stability loss on
// the loops, open and shorted. Each time, it adds the place where the last design
// had the least to those that the next must watch. It gives up when the place is
// one of those already, since design has then done what it can.
func stabilise(loops Population, leastDB float64, design func([]watch) Transhybrid) {
	const mostRounds, stepHz = 40, 40
	loops = append(loops.shares(), faults...)
	var watches []watch
	known := map[watch]bool{}
	add := func(l Loop, hz float64) (isNew bool) {
		w := watch{hz, l.InputImpedance(hz)}
		if isNew = !known[w]; isNew {
			known[w], watches = true, append(watches, w)
		}
		return isNew
	}
	for range mostRounds {
		dB, hz, i := design(watches).leastStable(loops)
		if dB >= leastDB || !add(loops[i].Loop, hz) {
			return
		}
		for _, l := range append(Population{loops[i]}, faults...) {
			for at := 0.0; at <= 4000; at += stepHz {
				add(l.Loop, max(at, 1))
			}
		}
	}
}
