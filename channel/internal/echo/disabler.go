package echo

import (
	"math"

	"github.com/tipring/tipring/internal/kernel"
)

const (
	disablingHz = 2100
	// Half a block resolves the tone to about ±40 Hz.
	toneSpan = block / 2
	// tonePurity is the share of the power that the tone must have.
	tonePurity = 0.7

	operateBlocks = 300 * rateHz / 1000 / block
	releaseBlocks = 250 * rateHz / 1000 / block
	// missPenalty is what a block without the tone takes off the count. A phase
	// reversal spoils one block.
	missPenalty = 3
)

var (
	faintestTone = dBm0(-33)
	faintestHold = dBm0(-36)

	toneCos, toneSin = quadrature()
)

func quadrature() (cos, sin []float32) {
	cos, sin = kernel.Aligned(toneSpan), kernel.Aligned(toneSpan)
	for i := range cos {
		s, c := math.Sincos(2 * math.Pi * disablingHz * float64(i) / rateHz)
		cos[i], sin[i] = float32(c), float32(s)
	}
	return cos, sin
}

// disabler listens both ways for a modem's answer tone, with or without phase
// reversals. It stays tripped until both ways fall silent.
type disabler struct {
	tripped         bool
	far, near, idle int // counts of blocks
}

func (d *disabler) listen(far []float32, farPower float64, near []float32, nearPower float64) {
	if !d.tripped {
		d.far, d.near = countTone(d.far, far, farPower), countTone(d.near, near, nearPower)
		d.tripped = max(d.far, d.near) >= operateBlocks
		return
	}
	if d.idle++; max(farPower, nearPower) > faintestHold {
		d.idle = 0
	}
	if d.idle >= releaseBlocks {
		*d = disabler{}
	}
}

// countTone returns the count of blocks with the tone, after the block x.
func countTone(count int, x []float32, power float64) int {
	if power > faintestTone {
		var re, im [block / toneSpan]float32
		kernel.Filter(re[:], toneCos, x, toneSpan, false)
		kernel.Filter(im[:], toneSin, x, toneSpan, false)
		sum := 0.0
		for i := range re {
			sum += float64(re[i])*float64(re[i]) + float64(im[i])*float64(im[i])
		}
		if 2*sum/(toneSpan*block) > tonePurity*power {
			return count + 1
		}
	}
	return max(count-missPenalty, 0)
}
