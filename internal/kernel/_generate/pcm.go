package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func fromPCM16() {
	f := avx2.begin("fromPCM16", "func(dst []float32, src []byte)")
	dst, src, x, scale := base("dst"), base("src"), f.vector(), f.float(0x1p-15)
	counted(length("dst"), func(at func(reg.Register) Mem) {
		VPMOVSXWD(Mem{Base: src, Index: at(src).Index, Scale: 2}, x)
		VCVTDQ2PS(x, x)
		VMULPS(scale, x, x)
		VMOVUPS(x, at(dst))
	})
	f.end()
}

// toPCM16 limits a sample from above before it is converted. All else saturates by itself.
func toPCM16() {
	f := avx2.begin("toPCM16", "func(dst []byte, src []float32)")
	x, high, one, scale := f.vector(), f.vector().AsX(), f.float(1), f.float(0x1p15)
	f.each(f.lanes, 2, 4, func(dst, src Mem) {
		VMOVUPS(src, x)
		VMINPS(one, x, x)
		VMULPS(scale, x, x)
		VCVTPS2DQ(x, x)
		VEXTRACTI128(U8(1), x, high)
		VPACKSSDW(high, x.AsX(), high)
		VMOVDQU(high, dst)
	})
}
