package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// interleave transposes two or four columns, four rows at a time. Its stores
// are narrow, so AVX-512 has nothing to add.
func interleave(columns int) {
	const length = 160
	f := avx2.begin(fmt.Sprint("interleave", columns),
		fmt.Sprintf("func(dst []float32, stride int, columns *[%d]float32, rows int, add bool)", length))
	dst, stride := Mem{Base: base("dst")}, Load(Param("stride"), GP64())
	src, rows := Mem{Base: Load(Param("columns"), GP64())}, Load(Param("rows"), GP64())
	first, y := f.vector().AsX(), f.vector().AsX()
	// pairs[p][h] holds columns 2p and 2p+1 of rows 2h and 2h+1.
	var pairs [2][2]reg.Register
	for p := range pairs {
		pairs[p] = [2]reg.Register{f.vector().AsX(), f.vector().AsX()}
	}
	move := map[int]func(from, to Op){2: VMOVQ, 4: func(from, to Op) { VMOVUPS(from, to) }}[columns]

	loop := func(name string, add bool) {
		Label(name)
		for p, pair := range pairs[:columns/2] {
			second := src.Offset(4 * length * (2*p + 1))
			VMOVUPS(src.Offset(4*length*2*p), first)
			VUNPCKLPS(second, first, pair[0])
			VUNPCKHPS(second, first, pair[1])
		}
		for row := range 4 {
			left, right := pairs[0][row/2], pairs[columns/2-1][row/2]
			if row%2 == 0 {
				VUNPCKLPD(right, left, y)
			} else {
				VUNPCKHPD(right, left, y)
			}
			if add {
				move(dst, first)
				VADDPS(first, y, y)
			}
			move(y, dst)
			LEAQ(dst.Idx(stride, 4), dst.Base)
		}
		ADDQ(U8(16), src.Base)
		SUBQ(U8(4), rows)
		JG(LabelRef(name))
		f.end()
	}
	add := Load(Param("add"), GP8())
	TESTB(add, add)
	JNZ(LabelRef("add"))
	loop("store", false)
	loop("add", true)
}
