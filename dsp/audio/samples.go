package audio

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/tipring/tipring/internal/g711"
	"github.com/tipring/tipring/internal/kernel"
)

// decode converts len(dst) little-endian samples.
func (e Encoding) decode(dst []float32, src []byte) {
	le := binary.LittleEndian
	switch e {
	case ALaw:
		g711.ALaw.DecodeFloat(dst, src)
	case MuLaw:
		g711.MuLaw.DecodeFloat(dst, src)
	case U8:
		for i := range dst {
			dst[i] = float32(int(src[i])-128) * 0x1p-7
		}
	case S8:
		for i := range dst {
			dst[i] = float32(int8(src[i])) * 0x1p-7
		}
	case S16:
		for i := kernel.FromPCM16(dst, src); i < len(dst); i++ {
			dst[i] = float32(int16(le.Uint16(src[2*i:]))) * 0x1p-15
		}
	case S24:
		for i := range dst {
			dst[i] = float32(int32(int8(src[3*i+2]))<<16|int32(le.Uint16(src[3*i:]))) * 0x1p-23
		}
	case S32:
		for i := range dst {
			dst[i] = float32(int32(le.Uint32(src[4*i:]))) * 0x1p-31
		}
	case F32:
		for i := range dst {
			dst[i] = math.Float32frombits(le.Uint32(src[4*i:]))
		}
	case F64:
		for i := range dst {
			dst[i] = float32(math.Float64frombits(le.Uint64(src[8*i:])))
		}
	}
}

// encode converts finite samples to little-endian ones in a writable encoding.
func (e Encoding) encode(dst []byte, src []float32) {
	le := binary.LittleEndian
	switch e {
	case ALaw:
		g711.ALaw.EncodeFloat(dst, src)
	case MuLaw:
		g711.MuLaw.EncodeFloat(dst, src)
	case S16:
		for i := kernel.ToPCM16(dst, src); i < len(src); i++ {
			le.PutUint16(dst[2*i:], uint16(quantise(src[i], 1<<15)))
		}
	case S24:
		for i, x := range src {
			v := quantise(x, 1<<23)
			dst[3*i], dst[3*i+1], dst[3*i+2] = byte(v), byte(v>>8), byte(v>>16)
		}
	case F32:
		for i, x := range src {
			le.PutUint32(dst[4*i:], math.Float32bits(x))
		}
	}
}

// oneBits is 1.0 as a float32. Magnitudes order as their bits do, with
// infinity and NaN above all the rest.
const oneBits = 0x3F800000

func magnitudeBits(x float32) uint32 { return math.Float32bits(x) &^ (1 << 31) }

// quantise rounds to the nearest integer from -fullScale to fullScale-1. Adding
// 2²³ leaves the rounded magnitude in the low bits, with no branch or conversion.
func quantise(x float32, fullScale int32) int32 {
	magnitude := math.Float32frombits(min(magnitudeBits(x), oneBits)) * float32(fullScale)
	v := int32(math.Float32bits(magnitude+0x1p23) - math.Float32bits(0x1p23))
	sign := int32(math.Float32bits(x)) >> 31
	return min((v^sign)-sign, fullScale-1)
}

// swapBytes changes the byte order of each sample, in place.
func (e Encoding) swapBytes(data []byte) {
	for n := e.bytes(); n > 1 && len(data) >= n; data = data[n:] {
		slices.Reverse(data[:n])
	}
}
