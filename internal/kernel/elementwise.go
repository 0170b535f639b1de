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
