package kernel

import (
	"math/cmplx"
	"unsafe"
)

// PartLength is the taps in one part of a long filter, and the outputs that are made together.
const PartLength = 64

// Part is the transform of 2·PartLength samples: the real parts, then the imaginary.
//
// The samples are a polynomial, taken modulo z⁶⁴ − j. That makes the older half the real
// parts and the newer half the imaginary, with none of a real FFT's untangling. Each node
// of a tree splits a remainder modulo z²ⁿ − w² into those modulo zⁿ − w and zⁿ + w, and
// the leaves are the transform. A product of two wraps round into its real parts alone.
type Part = [2 * PartLength]float32

// GainsByParts reports whether so many taps run faster by transforms. NEON has no transforms.
func GainsByParts(taps int) bool {
	return taps > [...]int{Go: 160, NEON: 512, AVX2: 112, AVX512: 128}[active]
}

// BlockGainsByParts is GainsByParts for a whole block of known inputs, where no taps need run directly.
func BlockGainsByParts(taps int) bool {
	return taps > [...]int{Go: 160, NEON: 512, AVX2: 48, AVX512: 80}[active]
}

// NewParts returns n silent parts that start on a cache line.
func NewParts(n int) []Part {
	return unsafe.Slice((*Part)(Aligned(n*len(Part{}))), n)
}

// TransformParts sets dst[i] to the transform of x[i·PartLength:]. They must not overlap.
func TransformParts(dst []Part, x []float32) {
	x = x[:(len(dst)+1)*PartLength]
	transformParts(dst, 0, x, x[PartLength:], PartLength)
}

// TransformReversed sets dst to the transforms with which [ConvolveParts] correlates: its
// output m is then the dot product of taps and the inputs' samples from m on.
func TransformReversed(dst []Part, taps []float32) {
	// Swapping the real and imaginary parts reverses the taps in time.
	transformParts(dst, PartLength, taps[:len(dst)*PartLength], silence[:], 0)
}

var silence [2 * PartLength]float32

// ConvolveParts sums the products of taps[i] and inputs[oldest+i], round the ring, and sets
// dst to PartLength times the newer half of the signal that has that transform.
func ConvolveParts(dst *[PartLength]float32, taps, inputs []Part, oldest int) {
	if len(taps) != len(inputs) || oldest < 0 || oldest >= len(inputs) {
		panic("kernel: ConvolveParts out of range")
	}
	convolveParts(dst, taps, inputs, oldest)
}

// SlideParts is [ConvolveParts] for each whole part of dst in turn, with the inputs from that part's number on.
func SlideParts(dst []float32, taps, inputs []Part) {
	count := len(dst) / PartLength
	if len(taps) == 0 || len(taps)+count-1 > len(inputs) {
		panic("kernel: SlideParts out of range")
	}
	for i := slideParts(dst, taps, inputs); i < count; i++ {
		convolveParts((*[PartLength]float32)(dst[i*PartLength:]), taps, inputs[i:i+len(taps)], 0)
	}
}

// Deal gives x to the newer halves of the phases, a sample to each in turn.
func Deal(phases []Part, x []float32) {
	x = x[:PartLength*len(phases)]
	for i := deal(phases, x); i < len(phases); i++ {
		newer := phases[i][PartLength:]
		for k := range newer {
			newer[k] = x[k*len(phases)+i]
		}
	}
}

// roots holds the w of each node. Node 1 is the first, and n splits into 2n and 2n+1.
var roots = func() (narrow [PartLength]complex64) {
	wide := [PartLength]complex128{1: cmplx.Sqrt(1i)}
	for node := 1; node < PartLength; node++ {
		if narrow[node] = complex64(wide[node]); 2*node < PartLength {
			wide[2*node], wide[2*node+1] = cmplx.Sqrt(wide[node]), 1i*cmplx.Sqrt(wide[node])
		}
	}
	return narrow
}()

// leafAt returns where a leaf lies. The vector kernel's transposition moves its bits about.
func leafAt(k int) int { return k&0b11<<4 | k>>5<<3 | k&0b100 | k>>3&0b11 }

func transformPartGo(re, im, older, newer []float32) {
	var z [PartLength]complex64
	for k := range z {
		z[k] = complex(older[k], newer[k])
	}
	for node, n := 1, PartLength/2; n > 0; n /= 2 {
		for first := 0; first < PartLength; first, node = first+2*n, node+1 {
			for k := first; k < first+n; k++ {
				upper := times(roots[node], z[k+n])
				z[k], z[k+n] = z[k]+upper, z[k]-upper
			}
		}
	}
	for k, leaf := range z {
		re[leafAt(k)], im[leafAt(k)] = real(leaf), imag(leaf)
	}
}

func convolvePartsGo(dst *[PartLength]float32, taps, inputs []Part, oldest int) {
	var sums, z [PartLength]complex64
	for i := range taps {
		h, x := &taps[i], &inputs[(oldest+i)%len(inputs)]
		for k := range sums {
			sums[k] += times(complex(h[k], h[PartLength+k]), complex(x[k], x[PartLength+k]))
		}
	}
	for k := range z {
		z[k] = sums[leafAt(k)]
	}
	for n := 1; n < PartLength; n *= 2 {
		for first, node := 0, PartLength/(2*n); first < PartLength; first, node = first+2*n, node+1 {
			back := complex(real(roots[node]), -imag(roots[node]))
			for k := first; k < first+n; k++ {
				z[k], z[k+n] = z[k]+z[k+n], times(back, z[k]-z[k+n])
			}
		}
	}
	for k, y := range z {
		dst[k] = imag(y)
	}
}

// times is a·b in float32. Go's own product widens its operands first.
func times(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}
