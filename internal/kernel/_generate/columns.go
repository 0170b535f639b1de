package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// addColumns keeps 32 rows in registers, and then 8. It waits on their sums, so AVX-512 would be no faster.
func addColumns() {
	f := avx2.begin("addColumns", "func(dst, start, matrix, weights []float64)")
	sums, weight := f.vectors(8), f.vector()
	dst, start, matrix, weights := base("dst"), base("start"), base("matrix"), base("weights")
	left, columns := length("dst"), length("weights")
	stride, column, j := copyOf(left), GP64(), GP64()
	SHLQ(U8(3), stride)
	for _, width := range []int{len(sums), 2} {
		label := func(name string) string { return fmt.Sprint(name, width) }
		Label(label("rows"))
		CMPQ(left, U8(4*width))
		JLT(LabelRef(label("done")))
		for i, sum := range sums[:width] {
			VMOVUPD(Mem{Base: start, Disp: 32 * i}, sum)
		}
		MOVQ(matrix, column)
		XORQ(j, j)
		Label(label("column"))
		VBROADCASTSD(Mem{Base: weights, Index: j, Scale: 8}, weight)
		for i, sum := range sums[:width] {
			VFMADD231PD(Mem{Base: column, Disp: 32 * i}, weight, sum)
		}
		ADDQ(stride, column)
		INCQ(j)
		CMPQ(j, columns)
		JLT(LabelRef(label("column")))
		for i, sum := range sums[:width] {
			VMOVUPD(sum, Mem{Base: dst, Disp: 32 * i})
		}
		for _, pointer := range []reg.Register{dst, start, matrix} {
			ADDQ(U32(32*width), pointer)
		}
		SUBQ(U8(4*width), left)
		JMP(LabelRef(label("rows")))
		Label(label("done"))
	}
	f.end()
}

// largest compares sizes as integers, among which a NaN is the greatest.
func largest() {
	f := avx2.begin("largest", "func(samples []float32) uint32")
	samples, size, most, x := base("samples"), f.bits(1<<31-1), f.vector(), f.vector()
	zero(most)
	counted(length("samples"), func(at func(reg.Register) Mem) {
		VMOVUPS(at(samples), x)
		VPAND(size, x, x)
		VPMAXUD(x, most, most)
	})
	VEXTRACTI128(U8(1), most, x.AsX())
	VPMAXUD(x.AsX(), most.AsX(), most.AsX())
	for _, order := range []uint8{0b01001110, 0b10110001} {
		VPSHUFD(U8(order), most.AsX(), x.AsX())
		VPMAXUD(x.AsX(), most.AsX(), most.AsX())
	}
	result := GP32()
	VMOVD(most.AsX(), result)
	Store(result, ReturnIndex(0))
	f.end()
}
