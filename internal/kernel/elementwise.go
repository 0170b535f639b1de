package kernel

// AddScaled adds gain times src to dst, and flushes the sums as [Flush] does.
// Both have the same length, a positive multiple of [Lanes].
func AddScaled(dst, src []float32, gain float32) {
	checkVectors(dst, src)
	addScaled(dst, src, gain)
}

// Multiply multiplies dst by src, and flushes the products as [Flush] does.
// Both have the same length, a positive multiple of [Lanes].
func Multiply(dst, src []float32) {
	checkVectors(dst, src)
	multiply(dst, src)
}

// Widen copies src to dst, flushed as by [Flush].
func Widen(dst []float64, src []float32) {
	dst = dst[:len(src)]
	for i := widen(dst, src); i < len(src); i++ {
		dst[i] = float64(Flushed(src[i]))
	}
}

// Narrow rounds src into dst, flushed as by [Flush].
func Narrow(dst []float32, src []float64) {
	dst = dst[:len(src)]
	for i := narrow(dst, src); i < len(src); i++ {
		dst[i] = Flushed(float32(src[i]))
	}
}

func checkVectors(dst, src []float32) {
	if len(dst) != len(src) || len(src) == 0 || len(src)%Lanes != 0 {
		panic("kernel: not whole vectors")
	}
}

func addScaledGo(dst, src []float32, gain float32) {
	for i, x := range src[:len(dst)] {
		dst[i] = Flushed(dst[i] + gain*x)
	}
}

func multiplyGo(dst, src []float32) {
	for i, x := range src[:len(dst)] {
		dst[i] = Flushed(dst[i] * x)
	}
}

// Copy fills dst from the start of src. For a sample or two, it spares the call that copy makes.
func Copy(dst, src []float32) {
	if last := len(dst) - 1; last == 0 || last == 1 {
		dst[0], dst[last] = src[0], src[last]
	} else {
		copy(dst, src[:len(dst)])
	}
}

// Add adds src to dst, of any length.
func Add(dst, src []float32) {
	src = src[:len(dst)]
	for i := add(dst, src); i < len(src); i++ {
		dst[i] += src[i]
	}
}

// AddProducts adds the products of a and b to dst, of any length. Each is rounded first.
func AddProducts(dst, a, b []float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := addProducts(dst, a, b); i < len(dst); i++ {
		dst[i] += float32(a[i] * b[i])
	}
}

// AddWeighted adds gainA·a + gainB·b to dst, of any length. Each product is rounded first.
func AddWeighted(dst, a, b []float32, gainA, gainB float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := addWeighted(dst, a, b, gainA, gainB); i < len(dst); i++ {
		dst[i] += float32(gainA*a[i]) + float32(gainB*b[i])
	}
}
