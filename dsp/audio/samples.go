package audio

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/tipring/tipring/internal/g711"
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
		for i := range dst {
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
		for i, x := range src {
			le.PutUint16(dst[2*i:], uint16(quantise(x, 1<<15)))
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

// quantise rounds to the nearest integer from -fullScale to fullScale-1.
func quantise(x float32, fullScale float64) int32 {
	v := math.RoundToEven(float64(x) * fullScale)
	switch {
	case v >= fullScale:
		v = fullScale - 1
	case v < -fullScale:
		v = -fullScale
	}
	return int32(v)
}

// swapBytes changes the byte order of each sample, in place.
func (e Encoding) swapBytes(data []byte) {
	for n := e.bytes(); n > 1 && len(data) >= n; data = data[n:] {
		slices.Reverse(data[:n])
	}
}
