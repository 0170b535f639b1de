package kernel

import "math"

// ColumnRows is the multiple that the columns of [AddColumns] are padded to.
const ColumnRows = 8

// AddColumns sets dst to start plus a matrix times weights. The matrix is stored by columns,
// each as long as dst: a positive multiple of [ColumnRows]. dst may be start.
func AddColumns(dst, start, matrix, weights []float64) {
	if len(dst) == 0 || len(dst)%ColumnRows != 0 || len(weights) == 0 {
		panic("kernel: not whole columns")
	}
	start, matrix = start[:len(dst)], matrix[:len(dst)*len(weights)]
	if addColumns(dst, start, matrix, weights) {
		return
	}
	copy(dst, start)
	for j, weight := range weights {
		for i, x := range matrix[j*len(dst):][:len(dst)] {
			dst[i] += weight * x
		}
	}
}

// Largest returns the greatest size of any sample. A NaN is larger than any number.
func Largest(samples []float32) float32 {
	most, done := largest(samples)
	for _, x := range samples[done:] {
		most = max(most, math.Float32bits(x)&^(1<<31))
	}
	return math.Float32frombits(most)
}
