package realtime

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/internal/largesignal"
)

// findQuietRanges gives each source its floor, and the range of its inputs in which its correction is under that.
func (e *equations) findQuietRanges(m *largesignal.Model) error {
	// swings is how far the drives move each control, and sways how far each source does.
	swings, sways := make([]float64, len(e.controls)), make([][]float64, len(e.sources))
	for i := range sways {
		sways[i] = make([]float64, len(e.controls))
	}
	for _, hz := range []float64{100, 1000, 4000} {
		err := e.respond(complex(0, 2*math.Pi*hz), slices.Concat(e.sources, e.drives[:largesignal.Longitudinal]), func(flow int, x func([]term) complex128) {
			most := swings
			if flow < len(e.sources) {
				most = sways[flow]
				m.Sources[flow].Gain = max(m.Sources[flow].Gain, cmplx.Abs(x(e.outputs[largesignal.Pin])), cmplx.Abs(x(e.outputs[largesignal.Transverse])))
			}
			for k, control := range e.controls {
				most[k] = max(most[k], cmplx.Abs(x(control)))
			}
		})
		if err != nil {
			return err
		}
	}
	for i := range m.Sources {
		s := &m.Sources[i]
		s.Floor = largesignal.FloorVolts / max(s.Gain, 1e-6)
		setQuiet(s, swings)
	}
	// A correction that cannot be heard by itself may yet push a source out of its range: another, as
	// ahead of a dead zone, or its own, as where feedback hides a current limit until the last.
	for range 4 {
		for i := range m.Sources {
			s := &m.Sources[i]
			floor := s.Floor
			for j, other := range m.Sources {
				for _, in := range other.Inputs {
					// A corner at the bias has no quiet range to keep.
					if in.Quiet > 0 && (j != i || in.Quiet > 1e-4*swings[in.Control]) {
						floor = min(floor, 0.02*in.Quiet/sways[i][in.Control])
					}
				}
			}
			if floor < 0.9*s.Floor {
				s.Floor = max(floor, 1e-3*s.Floor)
				setQuiet(s, swings)
			}
		}
	}
	return nil
}

// setQuiet widens a box about the bias, in which each input has the share that the drives give it,
// until the correction passes the floor at a corner or on an axis.
func setQuiet(s *largesignal.Source, swings []float64) {
	const narrowest, widest, widening = 1e-12, 1e6, 1.5
	program, n := s.Correction.Compile(len(s.Inputs)), len(s.Inputs)
	shares, inputs, slopes := make([]float64, n), make([]float64, n), make([]float64, n)
	for k, in := range s.Inputs {
		shares[k] = max(swings[in.Control], 1e-3*slices.Max(swings), 1e-9)
	}
	quietAt := func(size float64, side func(k int) float64) bool {
		for k := range inputs {
			inputs[k] = size * shares[k] * side(k)
		}
		return math.Abs(program.At(slopes, inputs)) <= s.Floor
	}
	quiet := func(size float64) bool {
		for corner := range 1 << min(n, 6) {
			if !quietAt(size, func(k int) float64 { return float64(1 - corner>>(k%6)&1*2) }) {
				return false
			}
		}
		for axis := 0; axis < 2*n && n > 1; axis++ {
			if !quietAt(size, func(k int) float64 {
				if k != axis/2 {
					return 0
				}
				return float64(1 - axis%2*2)
			}) {
				return false
			}
		}
		return true
	}
	inside, outside := 0.0, narrowest
	for outside < widest && quiet(outside) {
		inside, outside = outside, outside*widening
	}
	for range 10 {
		if middle := (inside + outside) / 2; quiet(middle) {
			inside = middle
		} else {
			outside = middle
		}
	}
	for k := range s.Inputs {
		s.Inputs[k].Quiet = inside * shares[k]
	}
}
