package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// gaussian is the Box–Muller transform on sixteen xoshiro128++ generators; see
// gaussianGo. AVX2 makes two passes, each with eight of them.
func (s isa) gaussian() {
	f := s.begin("gaussian", "func(dst []float32, state *[4][16]uint32, rms float32)")
	state, words := Load(Param("state"), GP64()), f.vectors(4)
	rms, radius, angle := f.vector(), f.vector(), f.vector()
	a, b, c := f.vector(), f.vector(), f.vector()
	VBROADCASTSS(Load(Param("rms"), rms.AsX()), rms)

	series := func(terms int, coefficient func(k float64) float64) []Op {
		ops := make([]Op, terms)
		for k := range ops {
			ops[k] = f.float(coefficient(float64(k)))
		}
		return ops
	}
	// −2·ln m = −4·atanh t, where t = (m−1)/(m+1) is within ±0.172. Angles are
	// within ±π/2. Each series stops where its error is below float32's.
	logarithm := series(4, func(k float64) float64 { return -4 / (2*k + 1) })
	sine := series(6, func(k float64) float64 { return math.Pow(-1, k) / math.Gamma(2*k+2) })
	cosine := series(7, func(k float64) float64 { return math.Pow(-1, k) / math.Gamma(2*k+1) })
	horner := func(coefficients []Op, x, y reg.VecPhysical) {
		VMOVUPS(coefficients[len(coefficients)-1], y)
		for k := len(coefficients) - 2; k >= 0; k-- {
			VFMADD213PS(coefficients[k], x, y)
		}
	}
	one, odd := cosine[0], f.bits(1)
	rootHalf := f.bits(math.Float32bits(math.Sqrt2/2) + 31<<23)
	unscale := f.bits(31 << 23)
	octave, radians := f.float(-2*math.Ln2), f.float(math.Pi/(1<<32))

	rotate := func(by int, x reg.VecPhysical) {
		if s.wide() {
			VPROLD(U8(by), x, x)
			return
		}
		VPSRLD(U8(32-by), x, b)
		VPSLLD(U8(by), x, x)
		VORPS(b, x, x)
	}
	draw := func(x reg.VecPhysical) {
		VPADDD(words[0], words[3], x)
		rotate(7, x)
		VPADDD(words[0], x, x)
		stir(words, a)
		rotate(11, words[3])
	}

	// Each of three sweeps over a batch of blocks has a chain short enough for the CPU to overlap its rounds.
	const batch = 16
	stack, dst, left := GP64(), base("dst"), length("dst")
	LEAQ(AllocLocal(batch*3*64+64).Offset(63), stack)
	ANDQ(I32(-64), stack)
	Label("batch")
	end, at := GP64(), GP64()
	MOVQ(U32(batch*32), end)
	CMPQ(left, end)
	CMOVQLT(left, end)
	SUBQ(end, left)
	IMUL3Q(U8(6), end, end)
	ADDQ(stack, end)
	held := func(i, pass int) Mem { return Mem{Base: at, Disp: 64*i + pass} }
	sweep := func(name string, body func()) {
		MOVQ(stack, at)
		Label(name)
		body()
		ADDQ(U32(3*64), at)
		CMPQ(at, end)
		JCS(LabelRef(name))
	}
	for pass := 0; pass < 64; pass += s.bytes() {
		for i, w := range words {
			VMOVUPS(Mem{Base: state, Disp: 64*i + pass}, w)
		}
		sweep(fmt.Sprint("draw", pass), func() {
			draw(radius)
			draw(angle)

			Comment("Split the uniform variate into 2^a·m, with m between √½ and √2.")
			VPSRLD(U8(1), radius, radius)
			VORPS(odd, radius, radius)
			VCVTDQ2PS(radius, radius)
			VPSUBD(rootHalf, radius, a)
			VPSRAD(U8(23), a, a)
			VPSLLD(U8(23), a, b)
			VPSUBD(b, radius, radius)
			VPSUBD(unscale, radius, radius)
			VCVTDQ2PS(a, a)

			Comment("The series is in (m−1)/(m+1).")
			VADDPS(one, radius, b)
			VSUBPS(one, radius, radius)
			VDIVPS(b, radius, radius)
			for i, v := range []reg.VecPhysical{radius, a, angle} {
				VMOVUPS(v, held(i, pass))
			}
		})
		for i, w := range words {
			VMOVUPS(w, Mem{Base: state, Disp: 64*i + pass})
		}
	}
	sweep("radii", func() {
		for pass := 0; pass < 64; pass += s.bytes() {
			Comment("The radius is the root of −2 times the logarithm.")
			VMOVUPS(held(0, pass), radius)
			VMOVUPS(held(1, pass), a)
			VMULPS(radius, radius, b)
			horner(logarithm, b, c)
			VMULPS(c, radius, radius)
			VFMADD231PS(octave, a, radius)
			VSQRTPS(radius, radius)
			VMOVUPS(radius, held(0, pass))
		}
	})
	sweep("angles", func() {
		for pass := 0; pass < 64; pass += s.bytes() {
			Comment("The angle covers half a turn, and its lowest bit picks which.")
			VMOVUPS(held(2, pass), angle)
			VPSLLD(U8(31), angle, a)
			VXORPS(held(0, pass), a, radius)
			VCVTDQ2PS(angle, angle)
			VMULPS(radians, angle, angle)
			VMULPS(angle, angle, a)
			horner(cosine, a, b)
			horner(sine, a, c)
			VMULPS(angle, c, c)
			for i, y := range []reg.VecPhysical{b, c} {
				// Not fused, so that spare samples added in Go round alike.
				VMULPS(radius, y, y)
				VMULPS(rms, y, y)
				VADDPS(Mem{Base: dst, Disp: pass + 64*i}, y, y)
				VMOVUPS(y, Mem{Base: dst, Disp: pass + 64*i})
			}
		}
		ADDQ(U32(128), dst)
	})
	TESTQ(left, left)
	JG(LabelRef("batch"))
	f.end()
}

// skipDraws steps all sixteen generators, and makes nothing of them.
func skipDraws() {
	f := avx2.begin("skipDraws", "func(state *[4][16]uint32, draws int)")
	state, draws, halves, a := argument("state"), argument("draws"), [][]reg.VecPhysical{f.vectors(4), f.vectors(4)}, f.vector()
	each := func(move func(word reg.VecPhysical, at Mem)) {
		for half, words := range halves {
			for i, w := range words {
				move(w, Mem{Base: state, Disp: 64*i + 32*half})
			}
		}
	}
	each(func(w reg.VecPhysical, at Mem) { VMOVUPS(at, w) })
	Label("loop")
	for _, words := range halves {
		stir(words, a)
		VPSRLD(U8(21), words[3], a)
		VPSLLD(U8(11), words[3], words[3])
		VORPS(a, words[3], words[3])
	}
	DECQ(draws)
	JG(LabelRef("loop"))
	each(func(w reg.VecPhysical, at Mem) { VMOVUPS(w, at) })
	f.end()
}

// stir is a step of xoshiro128, but for the rotation of its last word.
func stir(words []reg.VecPhysical, spare reg.VecPhysical) {
	VPSLLD(U8(9), words[1], spare)
	VXORPS(words[0], words[2], words[2])
	VXORPS(words[1], words[3], words[3])
	VXORPS(words[2], words[1], words[1])
	VXORPS(words[3], words[0], words[0])
	VXORPS(spare, words[2], words[2])
}
