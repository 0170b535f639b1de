package dsp

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A bank of many rows is not transformed row by row. A grid of rows with
// gridPerCycle to a cycle of the highest frequency is, and Lagrange's polynomial
// through gridPoints of those gives the rest, to 2e-7 in the pass band.
const (
	gridPerCycle, gridPoints = 8, 12
	// mostDirectWork, in rows times points of a transform, is a tenth of a second or so.
	mostDirectWork = 1 << 24
	// gridPeak is cos(π/gridPerCycle): the least share of a peak that the grid sees.
	gridPeak = 0.92
)

// rowGrid is an impulse response at equal steps of the offset, and a little
// beyond 0 and 1.
type rowGrid struct {
	steps int
	rows  [][]float64
	out   []float64
}

func newRowGrid(steps int, taps func(offset float64) []float64) *rowGrid {
	g := &rowGrid{steps: steps}
	for row := range steps + gridPoints {
		g.rows = append(g.rows, slices.Clone(taps(float64(row-gridPoints/2+1)/float64(steps))))
	}
	g.out = make([]float64, len(g.rows[0]))
	return g
}

// taps returns the response at an offset from 0 to 1.
func (g *rowGrid) taps(offset float64) []float64 {
	first := int(offset * float64(g.steps))
	x := offset*float64(g.steps) - float64(first) + gridPoints/2 - 1
	clear(g.out)
	for i, row := range g.rows[first:][:gridPoints] {
		above, below := 1.0, 1.0
		for k := range gridPoints {
			if k != i {
				above, below = above*(x-float64(k)), below*float64(i-k)
			}
		}
		floats.AddScaled(g.out, above/below, row)
	}
	return g.out
}
