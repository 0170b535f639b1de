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
	t.segments.Inverted = inverted
	for segment := range byte(16) {
		first := segment<<4 | inverted&0x0F
		slope := t.values[first^1] - t.values[first]
		t.segments.Slopes[segment] = slope
		t.segments.Offsets[segment] = t.values[first] - slope*int16(first^inverted)
	}
}
