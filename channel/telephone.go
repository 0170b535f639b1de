package channel

import (
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
)

// Telephone sits at the far end of a loop, whose termination is its impedance.
// Its transducers are flat, so its loudness ratings are plain losses.
type Telephone struct {
	Balance hybrid.Impedance // of its own hybrid, which sets the sidetone

	// The loudness ratings of the set alone: from the mouth to a matched line,
	// and from the line to the ear.
	SLRdB, RLRdB float64
	// DFactorDB is how much better it hears the talker than the room (Q.552
	// equation I-10). No signal depends on it.
	DFactorDB float64

	Earth hybrid.Earth

	// OnHook takes the telephone off the line.
	OnHook bool
	// Extension is across the line beside it; the zero value is nothing.
	Extension hybrid.Impedance
}

// WholeLoop returns the loop with all that terminates it: the telephone, unless
// it is on hook, and the extension.
func (e End) WholeLoop() hybrid.Loop {
	loop := e.Loop
	if e.Telephone.OnHook {
		loop.Termination = hybrid.Open()
	}
	loop.Termination = hybrid.Parallel(loop.Termination, e.Telephone.Extension)
	return loop
}

// share returns the part of the telephone's EMF that the extension leaves.
func (t Telephone) share(own hybrid.Impedance, hz float64) complex128 {
	switch {
	case t.OnHook || own.IsOpen():
		return 0
	case t.Extension.IsOpen() || own.IsShort():
		return 1
	}
	return hybrid.Hybrid{Impedance: own, Balance: t.Extension}.Expected(hz)
}

func (t Telephone) gain(ratingDB float64) complex128 {
	if t.OnHook {
		return 0
	}
	return complex(dsp.Amplitude(-ratingDB), 0)
}

// ear returns what the receiver gives for a line voltage, while the microphone
// drives mouthEMF.
func (t Telephone) ear(volts, mouthEMF complex128, own hybrid.Impedance, hz float64) complex128 {
	switch {
	case own.IsShort():
		volts -= mouthEMF
	case !own.IsOpen():
		volts -= mouthEMF * hybrid.Hybrid{Impedance: own, Balance: t.Balance}.Expected(hz)
	}
	return volts * t.gain(t.RLRdB)
}
