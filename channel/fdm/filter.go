package fdm

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/kernel"
)

// envelopeRateHz is the rate of every envelope, and of the limiter.
const envelopeRateHz = 32000

// lowpass designs the filter about the middle of its band.
func (f BandFilter) lowpass() (dsp.Roots, error) {
	const lowestHz, highestHz = -4000, 8000
	if !(f.LowHz >= lowestHz && f.LowHz < ReferenceHz && f.HighHz > ReferenceHz && f.HighHz <= highestHz) {
		return dsp.Roots{}, fmt.Errorf("a channel filter from %g to %g Hz must pass %d Hz, and lie within %d to %d Hz",
			f.LowHz, f.HighHz, ReferenceHz, lowestHz, highestHz)
	}
	return dsp.Prototype{Family: f.Family, Order: f.Order, EdgeHz: (f.HighHz - f.LowHz) / 2, RippleDB: f.RippleDB, StopDB: f.StopDB}.Lowpass()
}

func (f BandFilter) middleHz() float64 { return (f.LowHz + f.HighHz) / 2 }

// channelFilter returns a side's band filter, with the stop filters that touch channel n.
func (t Terminal) channelFilter(s Side, n int) *filter {
	const depth = 0.01         // what a crystal's loss leaves
	r, _ := s.Filter.lowpass() // Connect has validated it
	f := newFilter(r, s.Filter.middleHz(), ReferenceHz)
	for _, p := range t.Pilots() {
		if beside := p.Neighbours(); s.PilotStopHz > 0 && slices.Contains(beside[:], n) {
			f.addNotch(CarrierHz(n)-p.GroupHz(), s.PilotStopHz, depth)
		}
	}
	return f
}

// pickOff returns a Butterworth filter centred on its carrier.
func pickOff(order int, widthHz float64) *filter {
	r, _ := dsp.Prototype{Family: dsp.Butterworth, Order: order, EdgeHz: widthHz / 2}.Lowpass() // Connect has validated the width
	return newFilter(r, 0, 0)
}

// filter is an analogue band filter, as a recursion on the envelope of its
// middle frequency. Its sharp edges ring for 20 ms and more, which a FIR would
// pay for in every sample.
//
// Its frequencies are voice frequencies, which count down from the carrier.
type filter struct {
	middleHz, referenceHz float64

	biquads []kernel.Biquad // the low-pass, whose coefficients are real
	notches []kernel.Notch
	gain    float64 // trims it at referenceHz; for the caller to apply
}

// mapped takes a root from the s plane, in hertz, to the z plane.
func mapped(hz complex128) complex128 { return cmplx.Exp(hz * 2 * math.Pi / envelopeRateHz) }

// newFilter maps each root of a low-pass by z = e^(sT).
//
// A pole so mapped gains (ωT)²/24 on the analogue one, and is half a sample
// early. A zero's error cancels that. Where the zeros are missing, or too far
// out to map, the numerator is made to droop as they would have. A real pole
// is then left half a sample late.
func newFilter(lowpass dsp.Roots, middleHz, referenceHz float64) *filter {
	const furthestZeroHz = 12000
	f := &filter{middleHz: middleHz, referenceHz: referenceHz, gain: 1}
	for i, root := range lowpass.PolesHz {
		pole, zeroHz := mapped(root), math.Inf(1)
		if i < len(lowpass.ZerosHz) {
			zeroHz = cmplx.Abs(lowpass.ZerosHz[i])
		}
		// The numerator's magnitude goes as 1 − (ωT)²/(2 + b1).
		angle := 2 * math.Pi * zeroHz / envelopeRateHz
		s := kernel.Biquad{B1: 1/(1/(angle*angle)+1.0/12) - 2, A1: -2 * real(pole), A2: real(pole * cmplx.Conj(pole))}
		switch {
		case math.Abs(imag(root)) < 1e-9*cmplx.Abs(root):
			s = kernel.Biquad{B1: 24 - 2, A1: -real(pole)}
		case imag(root) < 0:
			continue
		case zeroHz < furthestZeroHz:
			s.B1 = -2 * math.Cos(angle)
		}
		f.biquads = append(f.biquads, s)
		z := f.reference()
		f.gain *= cmplx.Abs((z*(z+complex(s.A1, 0)) + complex(s.A2, 0)) / (z*(z+complex(s.B1, 0)) + 1))
	}
	return f
}

// addNotch adds a resonator that leaves a share of one frequency.
func (f *filter) addNotch(hz, widthHz, depth float64) {
	n := kernel.Notch{Zero: mapped(complex(-widthHz/2*depth, f.middleHz-hz)), Pole: mapped(complex(-widthHz/2, f.middleHz-hz))}
	f.notches = append(f.notches, n)
	f.gain *= cmplx.Abs((f.reference() - n.Pole) / (f.reference() - n.Zero))
}

// reference is the point of the z plane at which the gain is trimmed.
func (f *filter) reference() complex128 { return mapped(complex(0, f.middleHz-f.referenceHz)) }

// newOscillator returns a carrier whose phase is zero after lateFrames.
func newOscillator(hz, size float64, lateFrames int) kernel.Oscillator {
	return kernel.Oscillator{Phasor: cmplx.Rect(size, -2*math.Pi*hz*seconds(lateFrames)), Step: mapped(complex(0, hz))}
}
