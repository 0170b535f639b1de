package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// tiled makes the outputs of four rows in two periods at a time; see kernel.Tiles.
func (s isa) tiled() {
	f := s.begin("tiled", "func(dst, taps, x *float32, starts []int32, origin, pitch, pairs, up, down int, add bool)")
	dst, taps, x, starts, groups := argument("dst"), argument("taps"), argument("x"), base("starts"), length("starts")
	pitch, up, down := argument("pitch"), argument("up"), argument("down")
	LEAQ(Mem{Base: x, Index: argument("origin"), Scale: 4}, x)
	SHLQ(U8(4), pitch) // the bytes of a group
	sums, inputs, tap := f.vectors(8), f.vectors(2), f.vector()

	Label("group")
	from, to, pairs := GP64(), copyOf(dst), argument("pairs")
	MOVLQSX(Mem{Base: starts}, from)
	LEAQ(Mem{Base: x, Index: from, Scale: 4}, from)
	ADDQ(pitch, taps)
	Label("pair")
	at, h := copyOf(from), copyOf(taps)
	SUBQ(pitch, h)
	for _, sum := range sums {
		zero(sum)
	}
	Label("taps")
	VMOVUPS(Mem{Base: at}, inputs[0])
	VMOVUPS(Mem{Base: at, Index: down, Scale: 4}, inputs[1])
	for row := range 4 {
		VMOVUPS(Mem{Base: h, Disp: row * s.bytes()}, tap)
		VFMADD231PS(inputs[0], tap, sums[row])
		VFMADD231PS(inputs[1], tap, sums[row+4])
	}
	for line := 0; line < 4*s.bytes(); line += 64 {
		PREFETCHT0(Mem{Base: h, Disp: 1024 + line})
	}
	ADDQ(U8(s.bytes()), at)
	ADDQ(U32(4*s.bytes()), h)
	CMPQ(h, taps)
	JCS(LabelRef("taps"))

	y, later := f.totals(sums, tap), tap.AsX()
	first, second := Mem{Base: to}, Mem{Base: to, Index: up, Scale: 4}
	VEXTRACTF128(U8(1), y, later)
	CMPB(place("add"), U8(0))
	JEQ(LabelRef("store"))
	VADDPS(first, y.AsX(), y.AsX())
	VADDPS(second, later, later)
	Label("store")
	VMOVUPS(y.AsX(), first)
	VMOVUPS(later, second)
	LEAQ(Mem{Base: from, Index: down, Scale: 8}, from)
	LEAQ(Mem{Base: to, Index: up, Scale: 8}, to)
	DECQ(pairs)
	JNZ(LabelRef("pair"))

	ADDQ(U8(16), dst)
	ADDQ(U8(4), starts)
	DECQ(groups)
	JNZ(LabelRef("group"))
	f.end()
}
