package kernel

import "math"

// Paths returns the paths that this CPU can run, slowest first.
func Paths() []Path { return []Path{Go, NEON} }

//go:noescape
func stridedNEON(dst, taps, x []float32, stride int, add bool)

func peakNEON(rounds int)

func filter(dst, taps, x []float32, stride int, add bool) {
	if active == NEON {
		stridedNEON(dst, taps, x, stride, add)
	} else {
		filterGo(dst, taps, x, stride, add)
	}
}

func peak(rounds int) (perRound int) {
	if active != NEON {
		return 0
	}
	peakNEON(rounds)
	return 16 * 4
}

//go:noescape
func flushNEON(dst, src []float32)

//go:noescape
func addScaledNEON(dst, src []float32, gain float32)

//go:noescape
func multiplyNEON(dst, src []float32)

//go:noescape
func addNEON(dst, src []float32)

//go:noescape
func gaussianNEON(dst []float32, state *Random, rms float32, constants *[20]float32)

//go:noescape
func decodeNEON(dst []int16, src []byte, slopes, offsets *[16]int16, inverted uint16)

//go:noescape
func encodeANEON(dst []byte, src []int16)

//go:noescape
func encodeMuNEON(dst []byte, src []int16)

//go:noescape
func encodeFloatANEON(dst []byte, src []float32)

//go:noescape
func encodeFloatMuNEON(dst []byte, src []float32)

//go:noescape
func quantiseANEON(dst, src []float32)

//go:noescape
func quantiseMuNEON(dst, src []float32)

// whole rounds n down to a multiple of Width. On the Go path it is zero.
func whole(n int) int {
	if active == Go {
		return 0
	}
	return n &^ (Width - 1)
}

func encode(dst []byte, src []int16, muLaw bool) int {
	n := whole(len(src))
	switch {
	case n == 0:
	case muLaw:
		encodeMuNEON(dst, src[:n])
	default:
		encodeANEON(dst, src[:n])
	}
	return n
}

func encodeFloat(dst []byte, src []float32, muLaw bool) int {
	n := whole(len(src))
	switch {
	case n == 0:
	case muLaw:
		encodeFloatMuNEON(dst, src[:n])
	default:
		encodeFloatANEON(dst, src[:n])
	}
	return n
}

func quantise(dst, src []float32, muLaw bool) int {
	n := whole(len(src))
	switch {
	case n == 0:
	case muLaw:
		quantiseMuNEON(dst, src[:n])
	default:
		quantiseANEON(dst, src[:n])
	}
	return n
}

func decode(dst []int16, src []byte, law *Segments) int {
	n := whole(len(src))
	if n > 0 {
		decodeNEON(dst, src[:n], &law.Slopes, &law.Offsets, law.Inverted)
	}
	return n
}

func flush(dst, src []float32) int {
	n := whole(len(src))
	if n > 0 {
		flushNEON(dst, src[:n])
	}
	return n
}

func add(dst, src []float32) int {
	n := whole(len(dst))
	if n > 0 {
		addNEON(dst, src[:n])
	}
	return n
}

func addScaled(dst, src []float32, gain float32) {
	if active == NEON {
		addScaledNEON(dst, src, gain)
	} else {
		addScaledGo(dst, src, gain)
	}
}

func multiply(dst, src []float32) {
	if active == NEON {
		multiplyNEON(dst, src)
	} else {
		multiplyGo(dst, src)
	}
}

// gaussianConstants are the series of −4·atanh, of the sine and of the cosine, and three factors.
var gaussianConstants = [20]float32{
	-4, -4.0 / 3, -4.0 / 5, -4.0 / 7,
	1, -1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880, -1.0 / 39916800,
	1, -1.0 / 2, 1.0 / 24, -1.0 / 720, 1.0 / 40320, -1.0 / 3628800, 1.0 / 479001600,
	-2 * math.Ln2, math.Pi / (1 << 32), math.Sqrt2 / 2,
}

func gaussian(dst []float32, state *Random, rms float32) {
	if active == NEON {
		gaussianNEON(dst, state, rms, &gaussianConstants)
	} else {
		gaussianGo(dst, state, rms)
	}
}
