package kernel

import (
	"math"
	"unsafe"
)

// Lanes is the number of samples in the widest vector. The length of a row of
// taps is a positive multiple of it.
const Lanes = 16

// Aligned returns n zeros that start on a cache line.
func Aligned(n int) []float32 {
	s := make([]float32, n+Lanes-1)
	skip := int(-uintptr(unsafe.Pointer(&s[0])) / 4 % Lanes)
	return s[skip : skip+n : skip+n]
}

// Filter sets dst[m] to the dot product of taps and x[m*stride:], or adds that
// to it.
func Filter(dst, taps, x []float32, stride int, add bool) {
	if len(dst) == 0 {
		return
	}
	if len(taps) == 0 || len(taps)%Lanes != 0 || stride < 0 || (len(dst)-1)*stride+len(taps) > len(x) {
		panic("kernel: Filter out of range")
	}
	filter(dst, taps, x, stride, add)
}

// Dots sets dst[m] to the dot product of row m and x[origin+starts[m]:], or
// adds that to it. The rows have width taps each, and starts never decreases.
// It rounds exactly as Filter does.
func Dots(dst, rows []float32, width int, x []float32, origin int, starts []int32, add bool) {
	if len(dst) == 0 {
		return
	}
	if width <= 0 || width%Lanes != 0 || len(dst)*width > len(rows) ||
		origin+int(starts[0]) < 0 || origin+int(starts[len(dst)-1])+width > len(x) {
		panic("kernel: Dots out of range")
	}
	dots(dst, rows, width, x, origin, starts, add)
}

// Flush copies src to dst with zero for anything smaller than 2⁻⁴⁰ (−240 dB).
// What remains is a multiple of 2⁻⁶³, so no sum of products of such numbers
// is denormal. That needs no CPU mode, which would cost more to set than a
// short block takes to filter.
func Flush(dst, src []float32) {
	dst = dst[:len(src)]
	for i := flush(dst, src); i < len(src); i++ {
		dst[i] = Flushed(src[i])
	}
}

// Flushed is Flush for one number.
func Flushed(x float32) float32 {
	if math.Float32bits(x)<<1 < (127-40)<<24 {
		return 0
	}
	return x
}

func filterGo(dst, taps, x []float32, stride int, add bool) {
	for m := range dst {
		var a, b, c, d float32
		for h, x := taps, x[m*stride:]; len(h) >= 4 && len(x) >= 4; h, x = h[4:], x[4:] {
			a += h[0] * x[0]
			b += h[1] * x[1]
			c += h[2] * x[2]
			d += h[3] * x[3]
		}
		y := (a + c) + (b + d)
		if add {
			y += dst[m]
		}
		dst[m] = y
	}
}

// dotsSingly is dots by way of filter.
func dotsSingly(dst, rows []float32, width int, x []float32, origin int, starts []int32, add bool) {
	for m := range dst {
		filter(dst[m:m+1], rows[m*width:(m+1)*width], x[origin+int(starts[m]):], 0, add)
	}
}

// Peak keeps the vector units full of fused multiply-adds, as a yardstick for
// benchmarks. It returns how many it did, which is none on the Go path.
func Peak(rounds int) int { return rounds * peak(rounds) }
