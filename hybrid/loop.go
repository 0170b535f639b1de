package hybrid

import (
	"fmt"
	"iter"
	"math"
	"math/cmplx"
	"slices"
)

// The limits of a [Loop].
const (
	MaxSections = 64
	MaxLengthKm = 100
)

// Loop is a subscriber line: sections of cable from the port outwards, and
// what is connected at the far end.
type Loop struct {
	Sections    []Section
	Termination Impedance
}

// Section is a length of one cable.
type Section struct {
	Cable    Cable
	LengthKm float64
	// BridgedTap hangs the section across the pair, with its far end open,
	// instead of putting it in the path.
	BridgedTap bool
	Loading    Loading
	// Coil is in series at the section's start; the zero value is none. With no
	// length, the section is that coil alone.
	Coil Impedance
}

// Loading puts coils in series with a section: the first half a spacing from
// its start, then one every spacing. The zero value is no loading.
type Loading struct {
	Coil      Impedance
	SpacingKm float64
}

// Validate reports whether the loop is physical and within the limits.
func (l Loop) Validate() error {
	if len(l.Sections) > MaxSections {
		return fmt.Errorf("%d sections are past the limit of %d", len(l.Sections), MaxSections)
	}
	totalKm := 0.0
	for i, s := range l.Sections {
		c := s.Cable
		switch {
		case !(s.LengthKm >= 0):
			return fmt.Errorf("section %d is %g km long; give a length of 0 or more", i+1, s.LengthKm)
		case !(min(c.OhmsPerKm, c.MillihenriesPerKm, c.NanofaradsPerKm, c.MicrosiemensPerKm) >= 0):
			return fmt.Errorf("section %d has a negative constant; give R, L, G and C of 0 or more", i+1)
		case s.Loading.SpacingKm != 0 && (!(s.Loading.SpacingKm >= 0.1) || s.Loading.Coil.IsOpen()):
			return fmt.Errorf("section %d needs coils that conduct, at least 0.1 km apart", i+1)
		}
		totalKm += s.LengthKm
	}
	if totalKm > MaxLengthKm {
		return fmt.Errorf("%g km of cable is past the limit of %d km", totalKm, MaxLengthKm)
	}
	return nil
}

// spans yields the section's stretches of plain cable in km, each with the coil
// that follows it, or nil.
func (s *Section) spans() iter.Seq2[float64, *Impedance] {
	return func(yield func(float64, *Impedance) bool) {
		if !s.Coil.IsOpen() && !yield(0, &s.Coil) {
			return
		}
		leftKm, spacing := s.LengthKm, s.Loading.SpacingKm
		for km := spacing / 2; spacing > 0 && km < leftKm; km = spacing {
			if !yield(km, &s.Loading.Coil) {
				return
			}
			leftKm -= km
		}
		yield(leftKm, nil)
	}
}

// backward is spans from the far end, so each coil comes before its stretch.
func (s *Section) backward() iter.Seq2[float64, *Impedance] {
	return func(yield func(float64, *Impedance) bool) {
		type span struct {
			km   float64
			coil *Impedance
		}
		spans := make([]span, 0, 8)
		for km, coil := range s.spans() {
			spans = append(spans, span{km, coil})
		}
		for _, next := range slices.Backward(spans) {
			if !yield(next.km, next.coil) {
				return
			}
		}
	}
}

func (s *Section) chain(hz float64) chain {
	m := chain{a: 1, d: 1}
	for km, coil := range s.spans() {
		m = m.then(s.Cable.chain(hz, km))
		if coil != nil {
			m = m.then(chain{a: 1, b: coil.At(hz), d: 1})
		}
	}
	if s.BridgedTap {
		return chain{a: 1, c: m.c / m.a, d: 1}
	}
	return m
}

func (l Loop) chain(hz float64) chain {
	m := chain{a: 1, d: 1}
	for i := range l.Sections {
		m = m.then(l.Sections[i].chain(hz))
	}
	return m
}

// InputImpedance returns the ohms that the port sees (Q.552 equation I-6). They
// are infinite for an open end with no cable.
func (l Loop) InputImpedance(hz float64) complex128 {
	m := l.chain(hz)
	v, i := l.Termination.phasors(hz)
	current := m.c*v + m.d*i
	if current == 0 {
		return cmplx.Inf()
	}
	return (m.a*v + m.b*i) / current
}

// InsertionLoss returns the loss in dB that the loop adds between two equal resistances.
func (l Loop) InsertionLoss(ohms, hz float64) float64 {
	l.Termination = Resistor(ohms)
	fromPort, _ := l.Solve(l.Termination, hz)
	return lossDB(4 * squared(fromPort.Line))
}

// Ends is a pair of voltages across tip and ring.
type Ends struct {
	Port complex128 // at the port
	Line complex128 // across the termination
}

// Solve returns the voltages that one volt of EMF makes: first from behind
// the port's impedance, then from behind the termination.
func (l Loop) Solve(port Impedance, hz float64) (fromPort, fromLine Ends) {
	m, zt := l.chain(hz), port.At(hz)
	v, i := l.Termination.phasors(hz)
	portVolts := m.a*v + m.b*i
	perEMF := 1 / (portVolts + zt*(m.c*v+m.d*i))
	across := perEMF * complex(math.Exp(-m.nepers), 0)
	return Ends{portVolts * perEMF, v * across}, Ends{zt * i * across, (m.b + zt*m.d) * i * perEMF}
}
