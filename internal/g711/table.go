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
	tables[ALaw].fill(g711.EncodeAlawFrame, g711.DecodeAlawFrame, 0x55)
	tables[MuLaw].fill(g711.EncodeUlawFrame, g711.DecodeUlawFrame, 0xFF)
}

func (t *table) code(x int16) byte { return t.codes[uint16(x)>>2] }

// fill tabulates a law that inverts the given bits of its codes on the line.
func (t *table) fill(encode func(int16) byte, decode func(byte) int16, inverted byte) {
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

		// A segment is a multiple of 132, 140 and so on, less a bias. Steps is negative so that the biases are not.
		const firstStep = 132 / 2
		sign := int16(nibble/8*2) - 1
		scale := sign * slope / 8
		s.Scales[nibble], s.Biases[nibble] = uint8(scale), uint8(firstStep*scale-sign*t.values[first]/2)
		s.Signs[nibble], s.Steps[nibble] = int8(-sign), -firstStep-4*int8(nibble^inverted&0x0F)
	}
}
