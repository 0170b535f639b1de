// Package g711 converts blocks of samples to and from the codes of ITU-T G.711.
package g711

import (
	"math"

	"github.com/zaf/g711"
)

// Law is a companding law.
type Law uint8

// The laws of G.711.
const (
	ALaw Law = iota
	MuLaw
)

func (l Law) encode(x int16) byte {
	if l == ALaw {
		return g711.EncodeAlawFrame(x)
	}
	return g711.EncodeUlawFrame(x)
}

func (l Law) decode(c byte) int16 {
	if l == ALaw {
		return g711.DecodeAlawFrame(c)
	}
	return g711.DecodeUlawFrame(c)
}

func (l Law) encodeFloat(x float32) byte {
	if l == MuLaw && math.Float32bits(x) == 1<<31 {
		return 0x7F
	}
	return l.encode(int16(min(max(math.Floor(float64(x)*32768), -32768), 32767)))
}

func (l Law) decodeFloat(c byte) float32 {
	if l == MuLaw && c == 0x7F {
		return math.Float32frombits(1 << 31)
	}
	return float32(l.decode(c)) / 32768
}

// Encode writes the code of each sample of src to dst.
func (l Law) Encode(dst []byte, src []int16) {
	for i, x := range src {
		dst[i] = l.encode(x)
	}
}

// Decode writes the value of each code of src to dst.
func (l Law) Decode(dst []int16, src []byte) {
	for i, c := range src {
		dst[i] = l.decode(c)
	}
}

// EncodeFloat is Encode for samples whose full scale is ±1.
func (l Law) EncodeFloat(dst []byte, src []float32) {
	for i, x := range src {
		dst[i] = l.encodeFloat(x)
	}
}

// DecodeFloat is Decode for samples whose full scale is ±1.
func (l Law) DecodeFloat(dst []float32, src []byte) {
	for i, c := range src {
		dst[i] = l.decodeFloat(c)
	}
}

// Quantise is EncodeFloat then DecodeFloat. dst may be src.
func (l Law) Quantise(dst, src []float32) {
	for i, x := range src {
		dst[i] = l.decodeFloat(l.encodeFloat(x))
	}
}
