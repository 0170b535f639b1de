package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (s isa) addScaled() {
	f := s.begin("addScaled", "func(dst, src []float32, gain float32)")
	x, gain, flush := f.vector(), f.broadcast("gain"), f.flusher()
	f.each(s.lanes, 4, 4, func(dst, src Mem) {
		VMOVUPS(dst, x)
		VFMADD231PS(src, gain, x)
		flush(x)
		VMOVUPS(x, dst)
	})
}

func (s isa) multiply() {
	f := s.begin("multiply", "func(dst, src []float32)")
	x, flush := f.vector(), f.flusher()
	f.each(s.lanes, 4, 4, func(dst, src Mem) {
		VMOVUPS(dst, x)
		VMULPS(src, x, x)
		flush(x)
		VMOVUPS(x, dst)
	})
}

// broadcast returns a register with a float argument in every lane.
func (f *function) broadcast(name string) reg.VecPhysical {
	v := f.vector()
	VBROADCASTSS(place(name), v)
	return v
}

func add() {
	f := avx2.begin("add", "func(dst, src []float32)")
	x := f.vector()
	f.each(f.lanes, 4, 4, func(dst, src Mem) {
		VMOVUPS(dst, x)
		VADDPS(src, x, x)
		VMOVUPS(x, dst)
	})
}

func addProducts() {
	f := avx2.begin("addProducts", "func(dst, a, b []float32)")
	dst, a, b, x := base("dst"), base("a"), base("b"), f.vector()
	counted(length("a"), func(at func(reg.Register) Mem) {
		VMOVUPS(at(a), x)
		VMULPS(at(b), x, x)
		VADDPS(at(dst), x, x)
		VMOVUPS(x, at(dst))
	})
	f.end()
}

func addWeighted() {
	f := avx2.begin("addWeighted", "func(dst, a, b []float32, gainA, gainB float32)")
	dst, a, b, gainA, gainB, v := base("dst"), base("a"), base("b"), f.broadcast("gainA"), f.broadcast("gainB"), f.vectors(2)
	counted(length("dst"), func(at func(reg.Register) Mem) {
		VMULPS(at(a), gainA, v[0])
		VMULPS(at(b), gainB, v[1])
		VADDPS(v[1], v[0], v[0])
		VADDPS(at(dst), v[0], v[0])
		VMOVUPS(v[0], at(dst))
	})
	f.end()
}

// widen and narrow stand beside scalar code, which AVX-512 would slow.

func widen() {
	f := avx2.begin("widen", "func(dst []float64, src []float32)")
	x, y, flush := f.vector(), f.vector(), f.flusher()
	f.each(f.lanes, 8, 4, func(dst, src Mem) {
		VMOVUPS(src, x)
		flush(x)
		VCVTPS2PD(x.AsX(), y)
		VMOVUPD(y, dst)
		VEXTRACTF128(U8(1), x, x.AsX())
		VCVTPS2PD(x.AsX(), y)
		VMOVUPD(y, dst.Offset(32))
	})
}

func narrow() {
	f := avx2.begin("narrow", "func(dst []float32, src []float64)")
	x, y, flush := f.vector(), f.vector(), f.flusher()
	f.each(f.lanes, 4, 8, func(dst, src Mem) {
		VCVTPD2PSY(src, x.AsX())
		VCVTPD2PSY(src.Offset(32), y.AsX())
		VINSERTF128(U8(1), y.AsX(), x, x)
		flush(x)
		VMOVUPS(x, dst)
	})
}
