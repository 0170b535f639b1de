package dsp

import (
	"errors"
	"fmt"
	"math"

	"github.com/tipring/tipring/internal/kernel"
)

// Bank is a polyphase filter between two sample rates.
//
// Output m lies at t = m·InRateHz/OutRateHz input samples. With n = floor(t),
//
//	y[m] = Σ row[k]·x[n−Delay−k]
//
// where the fraction t−n chooses the row.
type Bank struct {
	// Phases holds rows of equal length. There are L of them, where L is
	// OutRateHz over the greatest common divisor of the rates, and the row
	// for an output is Phases[(t−n)·L].
	Phases [][]float32

	InRateHz, OutRateHz int

	// Delay is in input samples. It costs memory, but no multiplications.
	Delay int

	// Interpolate is for rates whose L is too large. Phases then has any P+1
	// rows, and the row for an output lies on the straight line between
	// Phases[floor((t−n)·P)] and the next.
	Interpolate bool
}

// Bounds that keep every position in the delay line within 32 bits.
const (
	maxBankRateHz = 1 << 28
	maxBankDelay  = 1 << 28
)

// ratio returns OutRateHz/InRateHz in its lowest terms.
func (b Bank) ratio() (up, down int) {
	divisor := greatestDivisor(b.InRateHz, b.OutRateHz)
	return b.OutRateHz / divisor, b.InRateHz / divisor
}

func (b Bank) validate() error {
	switch {
	case min(b.InRateHz, b.OutRateHz) < 1 || max(b.InRateHz, b.OutRateHz) > maxBankRateHz:
		return fmt.Errorf("rates of %d Hz in and %d Hz out; give rates from 1 to %d Hz", b.InRateHz, b.OutRateHz, maxBankRateHz)
	case b.Delay < 0 || b.Delay > maxBankDelay:
		return fmt.Errorf("a delay of %d samples; give one from 0 to %d", b.Delay, maxBankDelay)
	case len(b.Phases) == 0 || len(b.Phases[0]) == 0:
		return errors.New("no taps; give at least one")
	case b.Interpolate && len(b.Phases) < 2:
		return errors.New("one phase to interpolate; give at least two")
	}
	if up, _ := b.ratio(); !b.Interpolate && len(b.Phases) != up {
		return fmt.Errorf("%d phases from %d Hz to %d Hz; give %d, or set Interpolate", len(b.Phases), b.InRateHz, b.OutRateHz, up)
	}
	for p, row := range b.Phases {
		if len(row) != len(b.Phases[0]) {
			return fmt.Errorf("phase %d has %d taps; give it %d, as phase 0 has", p, len(row), len(b.Phases[0]))
		}
		for k, h := range row {
			if !(h >= -math.MaxFloat32 && h <= math.MaxFloat32) {
				return fmt.Errorf("tap %d of phase %d is %v; give a finite number", k, p, h)
			}
		}
	}
	return nil
}

// layOut returns the rows as the kernels take them: oldest tap first, padded
// in front to whole vectors, and in the order in which outputs use them. Row m
// meets the inputs from starts[m] after the start of its period. To be
// interpolated, rows keep their order and have no starts.
func (b Bank) layOut() (rows []float32, width int, starts []int32) {
	up, down := b.ratio()
	width = (len(b.Phases[0]) + kernel.Lanes - 1) / kernel.Lanes * kernel.Lanes
	rows = kernel.Aligned(len(b.Phases) * width)
	if !b.Interpolate {
		starts = make([]int32, up)
	}
	for m, phase := range b.Phases {
		if !b.Interpolate {
			t := int64(m) * int64(down)
			starts[m], phase = int32(t/int64(up)), b.Phases[t%int64(up)]
		}
		for k, h := range phase {
			rows[(m+1)*width-1-k] = h
		}
	}
	kernel.Flush(rows, rows)
	return rows, width, starts
}
