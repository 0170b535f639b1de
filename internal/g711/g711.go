// Package g711 converts blocks of samples to and from the codes of ITU-T G.711.
//
// In every conversion dst is at least as long as src. Vector kernels take as
// much of a block as they can, and tables, which give the same bits, the rest.
package g711

import (
	"math"

	"github.com/tipring/tipring/internal/kernel"
)

// Law is a companding law.
type Law uint8

// The laws of G.711.
const (
	ALaw Law = iota
	MuLaw
)

// TopStep lies between the two greatest values of either law, on a full scale of ±1.
const TopStep = 0.97

// Encode writes the code of each sample of src to dst.
func (l Law) Encode(dst []byte, src []int16) {
	t := &tables[l]
	dst = dst[:len(src):len(dst)]
	for i := kernel.Encode(dst, src, l == MuLaw); i < len(src); i++ {
		dst[i] = t.code(src[i])
	}
}

// Decode writes the value of each code of src to dst.
func (l Law) Decode(dst []int16, src []byte) {
	t := &tables[l]
	dst = dst[:len(src):len(dst)]
	for i := kernel.Decode(dst, src, &t.segments); i < len(src); i++ {
		dst[i] = t.values[src[i]]
	}
}

// EncodeFloat is Encode for samples whose full scale is ±1. It encodes
// floor(32768·x), and clips what lies beyond, NaN included. In µ-law, −0 has
// its own code, 0x7F.
func (l Law) EncodeFloat(dst []byte, src []float32) {
	t := &tables[l]
	dst = dst[:len(src):len(dst)]
	for i := kernel.EncodeFloat(dst, src, l == MuLaw); i < len(src); i++ {
		dst[i] = t.code(l.floor(src[i]))
	}
}

// DecodeFloat is Decode for samples whose full scale is ±1. µ-law's 0x7F gives
// −0, so EncodeFloat restores every code.
func (l Law) DecodeFloat(dst []float32, src []byte) {
	t := &tables[l]
	dst = dst[:len(src):len(dst)]
	for i, c := range src {
		dst[i] = t.floats[c]
	}
}

// Quantise is EncodeFloat and then DecodeFloat, in one pass. dst may be src.
func (l Law) Quantise(dst, src []float32) {
	t := &tables[l]
	dst = dst[:len(src):len(dst)]
	i := 0
	if len(src) >= kernel.Width {
		i = kernel.Quantise(dst, src, l == MuLaw)
	}
	for ; i < len(src); i++ {
		dst[i] = t.floats[t.code(l.floor(src[i]))]
	}
}

// floor returns floor(32768·x), clipped. For negative x that is the complement
// of the truncated magnitude of the next float towards zero. Working on the
// bits keeps NaNs and denormals out of the arithmetic.
func (l Law) floor(x float32) int16 {
	const least, most = (127 - 16) << 23, 127<<23 - 1 // 2⁻¹⁶, and just under 1
	bits := int32(math.Float32bits(x))
	if l == ALaw && bits == math.MinInt32 {
		return 0
	}
	negative := bits >> 31
	magnitude := min(max(bits&math.MaxInt32+negative, least), most)
	const point = 127 + 23 - 15 // the exponent at which the fraction's last bit is worth 1/32768
	return int16((magnitude&(1<<23-1)|1<<23)>>((point-magnitude>>23)&31) ^ negative)
}
