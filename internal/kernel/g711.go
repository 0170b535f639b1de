package kernel

// The G.711 kernels convert whole vectors from the front of src, and return
// how many samples that was. Their twins are the tables of package g711, which
// convert the rest: everything, on a path without these kernels.

// Encode compresses 16-bit samples by A-law or µ-law.
func Encode(dst []byte, src []int16, muLaw bool) int {
	return encode(dst[:len(src)], src, muLaw)
}

// EncodeFloat compresses samples whose full scale is ±1.
func EncodeFloat(dst []byte, src []float32, muLaw bool) int {
	return encodeFloat(dst[:len(src)], src, muLaw)
}

// Quantise compresses and expands samples whose full scale is ±1.
func Quantise(dst, src []float32, muLaw bool) int {
	return quantise(dst[:len(src)], src, muLaw)
}

// Segments is a law in two forms. The assembly knows where the fields lie.
type Segments struct {
	// As sixteen straight lines, code c has the value Offsets[c>>4] + Slopes[c>>4]·(c^Inverted), modulo 2¹⁶.
	Slopes, Offsets [16]int16
	// In bytes, it is the sum of Weights[k][c>>4]·Ramps[k][c&15].
	Ramps    [2][16]uint8
	Weights  [2][16]int8
	Inverted uint16
}

// Decode expands codes to 16-bit samples.
func Decode(dst []int16, src []byte, law *Segments) int {
	return decode(dst[:len(src)], src, law)
}
