package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// counted runs body for each vector of n floats, with their offset in bytes.
func counted(n reg.Register, body func(at func(base reg.Register) Mem)) {
	i := GP64()
	XORQ(i, i)
	Label("loop")
	body(func(base reg.Register) Mem { return Mem{Base: base, Index: i, Scale: 4} })
	ADDQ(U8(8), i)
	CMPQ(i, n)
	JLT(LabelRef("loop"))
}

// rotate multiplies re and im by a twiddle. It spoils spare.
func rotate(re, im, spare reg.VecPhysical, cos, sin Op) {
	VMULPS(sin, im, spare)
	VMULPS(cos, im, im)
	VFMADD231PS(sin, re, im)
	VFMSUB132PS(cos, spare, re)
}

func radix4() {
	f := avx2.begin("radix4", "func(dstRe, dstIm, srcRe, srcIm, twiddles *float32, n, stride int)")
	dst, src := [2]reg.Register{argument("dstRe"), argument("dstIm")}, [2]reg.Register{argument("srcRe"), argument("srcIm")}
	twiddles, quarter, stride := argument("twiddles"), argument("n"), argument("stride") // n floats are a quarter in bytes
	quarter3, stride3, end, left := GP64(), GP64(), GP64(), GP64()
	SHLQ(U8(2), stride)
	LEAQ(Mem{Base: quarter, Index: quarter, Scale: 2}, quarter3)
	LEAQ(Mem{Base: stride, Index: stride, Scale: 2}, stride3)
	LEAQ(Mem{Base: src[0], Index: quarter, Scale: 1}, end)
	nth := func(base, one, three reg.Register, k int) Mem {
		return [...]Mem{{Base: base}, {Base: base, Index: one, Scale: 1}, {Base: base, Index: one, Scale: 2}, {Base: base, Index: three, Scale: 1}}[k]
	}
	w, v, spare := f.vectors(6), [2][]reg.VecPhysical{f.vectors(4), f.vectors(4)}, f.vectors(2)

	Label("group")
	for k := range w {
		VBROADCASTSS(Mem{Base: twiddles, Disp: 4 * k}, w[k])
	}
	MOVQ(stride, left)
	Label("run")
	for part, x := range v { // a + c, b + d, a − c and b − d
		for k := range 2 {
			VMOVUPS(nth(src[part], quarter, quarter3, k), x[k])
			VMOVUPS(nth(src[part], quarter, quarter3, k+2), spare[k])
			VSUBPS(spare[k], x[k], x[k+2])
			VADDPS(spare[k], x[k], x[k])
		}
		VADDPS(x[1], x[0], spare[0])
		VMOVUPS(spare[0], Mem{Base: dst[part]})
		VSUBPS(x[1], x[0], x[0])
	}
	re, im := v[0], v[1]
	VADDPS(im[3], re[2], re[1])
	VSUBPS(re[3], im[2], im[1])
	VSUBPS(im[3], re[2], re[2])
	VADDPS(re[3], im[2], im[2])
	for k, held := range []int{1, 0, 2} {
		rotate(re[held], im[held], spare[k%2], w[2*k], w[2*k+1])
		VMOVUPS(re[held], nth(dst[0], stride, stride3, k+1))
		VMOVUPS(im[held], nth(dst[1], stride, stride3, k+1))
	}
	for _, r := range append(dst[:], src[:]...) {
		ADDQ(U8(32), r)
	}
	SUBQ(U8(32), left)
	JNZ(LabelRef("run"))
	ADDQ(stride3, dst[0])
	ADDQ(stride3, dst[1])
	ADDQ(U8(24), twiddles)
	CMPQ(src[0], end)
	JCS(LabelRef("group"))
	f.end()
}

func radix2() {
	f := avx2.begin("radix2", "func(dst, src []float32)")
	v := f.vectors(3)
	f.each(8, 4, 4, func(first, second Mem) {
		VMOVUPS(first, v[0])
		VMOVUPS(second, v[1])
		VADDPS(v[1], v[0], v[2])
		VSUBPS(v[1], v[0], v[0])
		VMOVUPS(v[2], first)
		VMOVUPS(v[0], second)
	})
}

func transpose() {
	f := avx2.begin("transpose", "func(dstRe, dstIm, srcRe, srcIm, cos, sin *float32, n int)")
	dst, src := [2]reg.Register{argument("dstRe"), argument("dstIm")}, [2]reg.Register{argument("srcRe"), argument("srcIm")}
	cos, sin, left := argument("cos"), argument("sin"), argument("n")
	row, out := copyOf(left), GP64()
	SHRQ(U8(1), row) // n/8 floats, in bytes
	a, b := f.vectors(8), f.vectors(8)
	turn := func(to reg.Register) {
		for i := 0; i < 8; i += 2 {
			VUNPCKLPS(a[i+1], a[i], b[i])
			VUNPCKHPS(a[i+1], a[i], b[i+1])
		}
		for i := 0; i < 8; i += 4 {
			for k := range 2 {
				VSHUFPS(U8(0x44), b[i+k+2], b[i+k], a[i+2*k])
				VSHUFPS(U8(0xEE), b[i+k+2], b[i+k], a[i+2*k+1])
			}
		}
		MOVQ(to, out)
		for i := range 8 {
			VPERM2F128(U8(0x20+0x11*(i/4)), a[i%4+4], a[i%4], b[i])
			VMOVUPS(b[i], Mem{Base: out})
			ADDQ(row, out)
		}
		ADDQ(U8(32), to)
	}
	Label("block")
	for i, re := range a {
		at := func(base reg.Register) Mem { return Mem{Base: base, Disp: 32 * i} }
		VMOVUPS(at(src[0]), re)
		VMOVUPS(at(src[1]), b[0])
		rotate(re, b[0], b[1], at(cos), at(sin))
		VMOVUPS(b[0], at(src[1]))
	}
	turn(dst[0])
	for i, im := range a {
		VMOVUPS(Mem{Base: src[1], Disp: 32 * i}, im)
	}
	turn(dst[1])
	for _, r := range []reg.Register{src[0], src[1], cos, sin} {
		ADDQ(U32(256), r)
	}
	SUBQ(U8(64), left)
	JNZ(LabelRef("block"))
	f.end()
}

func untangle() {
	f := avx2.begin("untangle", "func(dstRe, dstIm, srcRe, srcIm, cos, sin *float32, n int, gain float32)")
	dst, src := [2]reg.Register{argument("dstRe"), argument("dstIm")}, [2]reg.Register{argument("srcRe"), argument("srcIm")}
	cos, sin, n := argument("cos"), argument("sin"), argument("n")
	gain, a, b, mixed, spare := f.broadcast("gain"), f.vectors(2), f.vectors(2), f.vectors(2), f.vector()
	back := [2]reg.GPVirtual{GP64(), GP64()}
	for part := range back {
		LEAQ(Mem{Base: src[part], Index: n, Scale: 4, Disp: -28}, back[part])
	}
	counted(n, func(at func(reg.Register) Mem) {
		for part := range back {
			VMOVUPS(at(src[part]), a[part])
			VPERMILPS(U8(0x1B), Mem{Base: back[part]}, b[part])
			VPERM2F128(U8(1), b[part], b[part], b[part])
			SUBQ(U8(32), back[part])
		}
		VSUBPS(b[0], a[0], mixed[0])
		VADDPS(b[1], a[1], mixed[1])
		VADDPS(b[0], a[0], a[0])
		VSUBPS(b[1], a[1], a[1])
		rotate(mixed[0], mixed[1], spare, at(cos), at(sin))
		for part := range dst {
			VFMADD231PS(gain, a[part], mixed[part])
			VMOVUPS(mixed[part], at(dst[part]))
		}
	})
	f.end()
}

func unzip() {
	f := avx2.begin("unzip", "func(even, odd, src []float32)")
	halves, src, v := []reg.Register{base("even"), base("odd")}, base("src"), f.vectors(3)
	counted(length("even"), func(at func(reg.Register) Mem) {
		VMOVUPS(Mem{Base: src}, v[0])
		VMOVUPS(Mem{Base: src, Disp: 32}, v[1])
		for k, pick := range []U8{0x88, 0xDD} {
			VSHUFPS(pick, v[1], v[0], v[2])
			VPERMPD(U8(0xD8), v[2], v[2])
			VMOVUPS(v[2], at(halves[k]))
		}
		ADDQ(U8(64), src)
	})
	f.end()
}

func zip() {
	f := avx2.begin("zip", "func(dst, even, odd []float32)")
	even, odd, dst, v := base("even"), base("odd"), base("dst"), f.vectors(3)
	counted(length("even"), func(at func(reg.Register) Mem) {
		VMOVUPS(at(even), v[0])
		VUNPCKHPS(at(odd), v[0], v[1])
		VUNPCKLPS(at(odd), v[0], v[0])
		for k := range 2 {
			VPERM2F128(U8(0x20+0x11*k), v[1], v[0], v[2])
			VMOVUPS(v[2], Mem{Base: dst, Disp: 32 * k})
		}
		ADDQ(U8(64), dst)
	})
	f.end()
}
