package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An output's sums are two halves of eight lanes, and the last eight taps go to the upper one.
// The fields of kernel.Ahead that follow them are:
const aheadTaps, aheadWindow, aheadOffsets = 512, 544, 576

// startAhead is strided for eight outputs, cut short before its last eight taps.
func (s isa) startAhead() {
	f := s.begin("startAhead", "func(ahead *float32, taps, x []float32)")
	ahead, taps, x, left := argument("ahead"), base("taps"), base("x"), length("taps")
	sums, tap, half := f.vectors(8), f.vector(), f.vector().AsY()
	for _, sum := range sums {
		zero(sum)
	}
	Label("taps")
	VMOVUPS(Mem{Base: taps}, tap)
	for j, sum := range sums {
		VFMADD231PS(Mem{Base: x, Disp: 4 * j}, tap, sum)
	}
	ADDQ(U8(s.bytes()), taps)
	ADDQ(U8(s.bytes()), x)
	SUBQ(U8(s.lanes), left)
	CMPQ(left, U8(s.lanes))
	JGT(LabelRef("taps"))
	zero(half.(reg.VecPhysical))
	last := 0
	if s.wide() {
		VMOVUPS(Mem{Base: taps}, tap.AsY())
		last = 32
	}
	for j, sum := range sums {
		lower, upper := half, sum.AsY()
		if s.wide() {
			lower, upper = upper, lower
			VEXTRACTF64X4(U8(1), sum, upper)
			VFMADD231PS(Mem{Base: x, Disp: 4 * j}, tap.AsY(), lower)
		}
		VMOVUPS(lower, Mem{Base: ahead, Disp: 64 * j})
		VMOVUPS(upper, Mem{Base: ahead, Disp: 64*j + 32})
	}
	VMOVUPS(Mem{Base: taps, Disp: last}, half)
	VMOVUPS(half, Mem{Base: ahead, Disp: aheadTaps})
	VMOVUPS(Mem{Base: x, Disp: last - 4}, half)
	VMOVUPS(half, Mem{Base: ahead, Disp: aheadWindow})
	f.end()
}

// finishAhead slides each input into a window of its own. A vector loaded from
// where samples were just stored one by one would have to wait for the cache.
func finishAhead() {
	f := avx2.begin("finishAhead", "func(ahead, dst, x *float32, first, end int, add bool)")
	ahead, dst, x, i, end, add := argument("ahead"), argument("dst"), argument("x"), argument("first"), argument("end"), Load(Param("add"), GP8())
	window, older, sum, spare, sums := f.vector(), f.vector(), f.vector(), f.vector(), GP64()
	VMOVUPS(Mem{Base: ahead, Disp: aheadWindow}, window)
	VMOVUPS(f.laneBits(func(lane int) uint32 { return uint32(lane + 1) }), older)
	Label("loop")
	IMUL3Q(U8(64), i, sums)
	VPERMPS(window, older, window)
	VBROADCASTSS(Mem{Base: x}, spare)
	VBLENDPS(U8(0x80), spare, window, window)
	VMOVUPS(Mem{Base: ahead, Index: sums, Scale: 1, Disp: 32}, sum)
	VFMADD231PS(Mem{Base: ahead, Disp: aheadTaps}, window, sum)
	VADDPS(Mem{Base: ahead, Index: sums, Scale: 1}, sum, sum)
	y := f.total(sum, spare)
	VADDSS(Mem{Base: ahead, Index: i, Scale: 4, Disp: aheadOffsets}, y, y)
	TESTB(add, add)
	JZ(LabelRef("store"))
	VADDSS(Mem{Base: dst}, y, y)
	Label("store")
	VMOVSS(y, Mem{Base: dst})
	ADDQ(U8(4), dst)
	ADDQ(U8(4), x)
	INCQ(i)
	CMPQ(i, end)
	JLT(LabelRef("loop"))
	VMOVUPS(window, Mem{Base: ahead, Disp: aheadWindow})
	f.end()
}
