package realtime

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist/internal/linear"
	"github.com/tipring/tipring/internal/rational"
	"gonum.org/v1/gonum/floats"
)

// Line is how a line reflects each mode's wave. Only the corrections see it, so it need not be exact.
type Line struct{ transverse, longitudinal rational.Model }

// Reflection is the share of a wave that an admittance sends back to the bridge's.
func Reflection(siemens, bridge complex128) complex128 {
	if cmplx.IsInf(siemens) {
		return -1
	}
	return (bridge - siemens) / (bridge + siemens)
}

// FitLine finds a few poles for the transverse mode. To the longitudinal one the line is its resistance at 1 kHz.
func FitLine(l *hybrid.Line) (*Line, error) {
	// The offset makes the fit's tolerance one of the reflection itself, however small that is.
	const offset, tolerance, mostPoles, voiceRadians = 2, 3e-4, 30, 2 * math.Pi * 4000
	radians := slices.Concat(floats.LogSpan(make([]float64, 12), 60, 1500), floats.Span(make([]float64, 90), 1800, voiceRadians), floats.LogSpan(make([]float64, 30), 1.05*voiceRadians, 12*voiceRadians))
	wanted := make([]complex128, len(radians))
	for i, w := range radians {
		var siemens complex128
		if ohms := l.Loop.InputImpedance(w / (2 * math.Pi)); !cmplx.IsInf(ohms) && !cmplx.IsNaN(ohms) {
			siemens = 1 / ohms
		}
		wanted[i] = offset + Reflection(siemens, linear.Bridge.Transverse)
	}
	fit := rational.FitStable(radians, [][]complex128{wanted}, tolerance, mostPoles)
	fit.Constants[0] -= offset
	// It must give back no more than it gets, at any frequency.
	peak := 1.0
	for _, w := range floats.LogSpan(make([]float64, 400), 1, 32*voiceRadians) {
		peak = max(peak, cmplx.Abs(fit.At(0, complex(0, w))))
	}
	fit.Constants[0] /= peak
	for k := range fit.Poles {
		fit.Residues[0][k] /= complex(peak, 0)
	}
	for i, w := range radians {
		if w <= voiceRadians && !(cmplx.Abs(fit.At(0, complex(0, w))+offset-wanted[i]) < 0.05) {
			return nil, errors.New("the line is too intricate for a card that can clip; simplify the loop or its termination")
		}
	}
	const leakSiemens = 1e-7
	earth := cmplx.Abs(l.Admittance(2i*math.Pi*1000).Longitudinal) + leakSiemens
	if math.IsNaN(earth) {
		earth = leakSiemens
	}
	return &Line{fit, rational.Model{Constants: []float64{real(Reflection(complex(earth, 0), linear.Bridge.Longitudinal))}}}, nil
}

// term is part of a sum of unknowns.
type term struct {
	span   linear.Span
	weight float64
}

// attach hangs a mode of the line on the bridge. It returns the row that takes the wave of the
// line's own sources, and the wave that leaves the port.
func attach(m *linear.System, volts []term, bridgeSiemens float64, reflection rational.Model) (arriving linear.Span, leaving []term) {
	unknown := func() linear.Span { m.Size++; return linear.Alone(m.Size - 1) }
	arriving = unknown()
	leaving = append(slices.Clone(volts), term{arriving, -1})
	follow := func(row linear.Span, gain float64) {
		for _, t := range leaving {
			m.Add(row, t.span, -gain*t.weight, 0)
		}
	}
	for _, t := range volts {
		m.Add(t.span, arriving, -2*bridgeSiemens*t.weight, 0)
	}
	m.Add(arriving, arriving, 1, 0)
	follow(arriving, reflection.Constants[0])
	for k, pole := range reflection.Poles {
		if imag(pole) < 0 {
			continue
		}
		// The state is the leaving wave times |pole|/(s − pole).
		size, re := cmplx.Abs(pole), unknown()
		residue := reflection.Residues[0][k] / complex(size, 0)
		m.Add(re, re, -real(pole)/size, 1/size)
		follow(re, 1)
		if imag(pole) > 0 {
			im := unknown()
			residue *= 2
			m.Add(im, im, -real(pole)/size, 1/size)
			m.Add(re, im, imag(pole)/size, 0)
			m.Add(im, re, -imag(pole)/size, 0)
			m.Add(arriving, im, imag(residue), 0)
		}
		m.Add(arriving, re, -real(residue), 0)
	}
	return arriving, leaving
}
