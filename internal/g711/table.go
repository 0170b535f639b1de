package g711

import (
	"math"

	"github.com/tipring/tipring/internal/kernel"
	"github.com/zaf/g711"
)

const fullScale = 32768

// table is one law in the forms that the conversions use.
type table struct {
	codes    [1 << 14]byte // neither law looks at a sample's two lowest bits
	values   [256]int16
	floats   [256]float32
	segments kernel.Segments
}

var tables [2]table

func init() {
	tables[ALaw].fill(g711.EncodeAlawFrame, g711.DecodeAlawFrame, 0x55, [2]int{130, 134})
	tables[MuLaw].fill(g711.EncodeUlawFrame, g711.DecodeUlawFrame, 0xFF, [2]int{132, 0})
}

func (t *table) code(x int16) byte { return t.codes[uint16(x)>>2] }

// fill tabulates a law that inverts the given bits of its codes on the line. From
// rampStarts, every segment is a sum of two ramps with weights that fit a byte.
func (t *table) fill(encode func(int16) byte, decode func(byte) int16, inverted byte, rampStarts [2]int) {
	for i := range t.codes {
		t.codes[i] = encode(int16(i << 2))
	}
	for c := range t.values {
		t.values[c] = decode(byte(c))
		// The top bit of a code is set when it is positive.
		t.floats[c] = float32(math.Copysign(float64(t.values[c])/fullScale, float64(c-0x80)))
	}
	s := &t.segments
	s.Inverted = uint16(inverted)
	for nibble := range byte(16) {
		first := nibble<<4 | inverted&0x0F
		slope := t.values[first^1] - t.values[first]
		s.Slopes[nibble], s.Offsets[nibble] = slope, t.values[first]-slope*int16(first^inverted)

		const rise = 8
		for k, start := range rampStarts {
			s.Ramps[k][nibble] = uint8(start) + rise*(nibble^inverted&0x0F)
		}
		// The weights give the segment its slope and its first value.
		weight := (int(t.values[first]) - int(slope/rise)*rampStarts[1]) / (rampStarts[0] - rampStarts[1])
		s.Weights[0][nibble], s.Weights[1][nibble] = int8(weight), int8(int(slope/rise)-weight)
	}
}
