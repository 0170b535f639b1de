package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rotate multiplies re and im by a twiddle. It spoils spare.
func rotate(re, im, spare reg.VecPhysical, cos, sin Op) {
	VMULPS(sin, im, spare)
	VMULPS(cos, im, im)
	VFMADD231PS(sin, re, im)
	VFMSUB132PS(cos, spare, re)
}

// nth returns one of four places that are evenly spaced, given the space and three times that.
func nth(base, one, three reg.Register, k int) Mem {
	return [...]Mem{{Base: base}, {Base: base, Index: one, Scale: 1}, {Base: base, Index: one, Scale: 2}, {Base: base, Index: three, Scale: 1}}[k]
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

// radix8 makes the even lines from the sums of rows four apart, and the odd ones from their differences.
func radix8() {
	f := avx2.begin("radix8", "func(dstRe, dstIm, srcRe, srcIm *float32, n int)")
	row, row3, left := argument("n"), GP64(), GP64()
	SHRQ(U8(1), row) // n/8 floats, in bytes
	LEAQ(Mem{Base: row, Index: row, Scale: 2}, row3)
	MOVQ(row, left)
	var pointers []reg.Register
	rows := func(name string) func(k int) Mem {
		halves := [2]reg.Register{argument(name), GP64()}
		LEAQ(Mem{Base: halves[0], Index: row, Scale: 4}, halves[1])
		pointers = append(pointers, halves[:]...)
		return func(k int) Mem { return nth(halves[k/4], row, row3, k%4) }
	}
	dst, src := [2]func(int) Mem{rows("dstRe"), rows("dstIm")}, [2]func(int) Mem{rows("srcRe"), rows("srcIm")}
	re, im, spare, one, root := f.vectors(4), f.vectors(4), f.vectors(2), f.vector(), f.vector()
	VMOVUPS(f.float(1), one)
	VMOVUPS(f.float(math.Sqrt2/2), root)
	// cross sets a to a + b, and b to a − b.
	cross := func(a, b *reg.VecPhysical) {
		VSUBPS(*b, *a, spare[0])
		VADDPS(*b, *a, *a)
		*b, spare[0] = spare[0], *b
	}
	// write stores a ± gain·b. The multipliers have less to do than the adders.
	write := func(a, b, gain reg.VecPhysical, plus, minus Mem) {
		VMOVAPS(a, spare[1])
		VFMADD231PS(gain, b, spare[1])
		VFNMADD231PS(gain, b, a)
		VMOVUPS(spare[1], plus)
		VMOVUPS(a, minus)
	}

	Label("loop")
	for odd, combine := range []func(...Op){VADDPS, VSUBPS} {
		for k := range 4 {
			for part, v := range []reg.VecPhysical{re[k], im[k]} {
				VMOVUPS(src[part](k), v)
				combine(src[part](k+4), v, v)
			}
		}
		gain := one
		if odd == 0 {
			for k := range 2 {
				cross(&re[k], &re[k+2])
				cross(&im[k], &im[k+2])
			}
		} else { // rows 2 and 3 turn by −j, and then 1 and 3 by an eighth of a cycle but for the gain
			for k := range 2 {
				cross(&re[k], &im[k+2])
				cross(&im[k], &re[k+2])
				re[k+2], im[k], im[k+2] = im[k+2], re[k+2], im[k]
			}
			for _, k := range []int{1, 3} {
				cross(&im[k], &re[k])
				re[k], im[k] = im[k], re[k]
			}
			gain = root
		}
		write(re[0], re[1], gain, dst[0](odd), dst[0](odd+4))
		write(im[0], im[1], gain, dst[1](odd), dst[1](odd+4))
		write(re[2], im[3], gain, dst[0](odd+2), dst[0](odd+6))
		write(im[2], re[3], gain, dst[1](odd+6), dst[1](odd+2))
	}
	for _, r := range pointers {
		ADDQ(U8(32), r)
	}
	SUBQ(U8(32), left)
	JNZ(LabelRef("loop"))
	f.end()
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

// untangle works from both ends, since lines k and n−k have the same sum and product but for their signs.
func untangle() {
	f := avx2.begin("untangle", "func(dstRe, dstIm, srcRe, srcIm, cos, sin *float32, n int, gain float32)")
	dst, src := [2]reg.Register{argument("dstRe"), argument("dstIm")}, [2]reg.Register{argument("srcRe"), argument("srcIm")}
	cos, sin, half := argument("cos"), argument("sin"), argument("n")
	gain, a, b, mixed, spare, reverse := f.broadcast("gain"), f.vectors(2), f.vectors(2), f.vectors(2), f.vector(), f.vector()
	VMOVUPS(f.laneBits(func(lane int) uint32 { return uint32(7 - lane) }), reverse)
	mirror := copyOf(half)
	SHRQ(U8(1), half)
	back := func(base reg.Register) Mem { return Mem{Base: base, Index: mirror, Scale: 4, Disp: -28} }
	counted(half, func(at func(reg.Register) Mem) {
		for part := range src {
			VMOVUPS(at(src[part]), a[part])
			VPERMPS(back(src[part]), reverse, b[part])
		}
		VSUBPS(b[0], a[0], mixed[0])
		VADDPS(b[1], a[1], mixed[1])
		VADDPS(b[0], a[0], a[0])
		VSUBPS(b[1], a[1], a[1])
		rotate(mixed[0], mixed[1], spare, at(cos), at(sin))
		for part, mirrored := range []func(...Op){VFMSUB213PS, VFNMADD213PS} {
			VMOVAPS(a[part], b[part])
			VFMADD213PS(mixed[part], gain, a[part])
			mirrored(mixed[part], gain, b[part])
			VPERMPS(b[part], reverse, b[part])
			VMOVUPS(a[part], at(dst[part]))
			VMOVUPS(b[part], back(dst[part]))
		}
		SUBQ(U8(8), mirror)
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
