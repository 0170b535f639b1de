package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A G.711 code is a small floating-point number. Once the magnitude is biased,
// converting it to float32 finds the segment (the exponent) and the step (the
// top four bits of the fraction) in one instruction.

type law struct {
	name         string
	inverted     uint32 // the bits inverted in a positive code
	firstOctave  uint32 // the exponent of segment 0, after the bias
	negativeZero bool
}

var (
	aLaw  = law{name: "A", inverted: 0xD5, firstOctave: 8}
	muLaw = law{name: "Mu", inverted: 0xFF, firstOctave: 7, negativeZero: true}
)

const (
	muBias   = 132
	aKnee    = 256 // A-law is linear below this magnitude
	stepBits = 19  // the bits of a float32 below the step
)

// compressor works on x in place. Its methods load their constants, then
// return the code that goes in the loop.
type compressor struct {
	*function
	law                law
	x, negative, spare reg.VecPhysical
}

func (s isa) beginCompressor(name string, l law, signature string) compressor {
	f := s.begin(name+l.name, signature)
	return compressor{f, l, f.vector(), f.vector(), f.vector()}
}

// loadFloat gives the magnitude of floor(32768·src) in ones' complement. For a
// negative sample that is the truncation of the next float towards zero. The
// limits are applied to the bits, which disposes of NaNs and denormals too.
func (c compressor) loadFloat() func(src Mem) {
	magnitude, one, scale := c.bits(1<<31-1), c.bits(1), c.bits(15<<23)
	least, most := c.float(0x1p-16), c.bits(math.Float32bits(1)-1)
	return func(src Mem) {
		VMOVUPS(src, c.x)
		if c.law.negativeZero {
			VPSRAD(U8(31), c.x, c.negative)
		} else {
			VPSUBD(one, c.x, c.negative)
			VANDPS(c.x, c.negative, c.negative)
			VPSRAD(U8(31), c.negative, c.negative)
		}
		VANDPS(magnitude, c.x, c.x)
		VPADDD(c.negative, c.x, c.x)
		VPMAXSD(least, c.x, c.x)
		VPMINSD(most, c.x, c.x)
		VPADDD(scale, c.x, c.x)
		VCVTTPS2DQ(c.x, c.x)
	}
}

// bias turns a magnitude into a float32 with one octave to a segment.
func (c compressor) bias() func() {
	if c.law == aLaw {
		knee := c.bits(aKnee)
		return func() {
			VPADDD(knee, c.x, c.spare)
			VPADDD(c.x, c.x, c.x)
			VPMAXSD(c.spare, c.x, c.x)
			VCVTDQ2PS(c.x, c.x)
		}
	}
	bias, most := c.bits(muBias), c.bits(math.MaxInt16)
	return func() {
		VPADDD(bias, c.x, c.x)
		VPMINSD(most, c.x, c.x)
		VCVTDQ2PS(c.x, c.x)
	}
}

// storeCodes writes the code of each magnitude.
func (c compressor) storeCodes() func(dst Mem) {
	bias := c.bias()
	first, sign, inverted := c.bits((127+c.law.firstOctave)<<4), c.bits(0x80), c.bits(c.law.inverted)
	return func(dst Mem) {
		bias()
		VPSRLD(U8(stepBits), c.x, c.x)
		VPSUBD(first, c.x, c.x)
		VANDPS(sign, c.negative, c.negative)
		VXORPS(inverted, c.negative, c.negative)
		VXORPS(c.negative, c.x, c.x)
		if c.wide() {
			VPMOVDB(c.x, dst)
			return
		}
		low, high := c.x.AsX(), c.spare.AsX()
		VEXTRACTI128(U8(1), c.x, high)
		VPACKUSDW(high, low, low)
		VPACKUSWB(low, low, low)
		VMOVQ(low, dst)
	}
}

func (s isa) encode(l law) {
	c := s.beginCompressor("encode", l, "func(dst []byte, src []int16)")
	store := c.storeCodes()
	c.each(s.lanes, 1, 2, func(dst, src Mem) {
		VPMOVSXWD(src, c.x)
		VPSRAD(U8(31), c.x, c.negative)
		VXORPS(c.negative, c.x, c.x)
		store(dst)
	})
}

func (s isa) encodeFloat(l law) {
	c := s.beginCompressor("encodeFloat", l, "func(dst []byte, src []float32)")
	load, store := c.loadFloat(), c.storeCodes()
	c.each(s.lanes, 1, 4, func(dst, src Mem) {
		load(src)
		store(dst)
	})
}

// quantise moves each biased magnitude to the middle of its step, and takes
// the bias off again.
func (s isa) quantise(l law) {
	c := s.beginCompressor("quantise", l, "func(dst, src []float32)")
	load, bias := c.loadFloat(), c.bias()
	step, middle := c.bits(1<<32-1<<stepBits), c.bits(1<<(stepBits-1))
	offset, half, scale := c.float(muBias), c.float(0.5), c.float(0x1p-15)
	if l == aLaw {
		offset = c.float(aKnee)
	}
	c.each(s.lanes, 4, 4, func(dst, src Mem) {
		load(src)
		bias()
		VANDPS(step, c.x, c.x)
		VORPS(middle, c.x, c.x)
		if l == aLaw {
			VMULPS(half, c.x, c.spare)
		}
		VSUBPS(offset, c.x, c.x)
		if l == aLaw {
			VMINPS(c.spare, c.x, c.x)
		}
		VMULPS(scale, c.x, c.x)
		VPSLLD(U8(31), c.negative, c.negative)
		VORPS(c.negative, c.x, c.x)
		VMOVUPS(c.x, dst)
	})
}

// decodeByLines evaluates a straight line for each segment, in 16-bit lanes. law is a kernel.Segments.
func decodeByLines() {
	f := avx512.begin("decode", "func(dst *int16, src *byte, n int, law *int16)")
	dst, src, n, law := argument("dst"), argument("src"), argument("n"), Mem{Base: argument("law")}
	slopes, offsets, inverted, code, segment, term := f.vector(), f.vector(), f.vector(), f.vector(), f.vector(), f.vector()
	VMOVDQU(law, slopes.AsY())
	VMOVDQU(law.Offset(32), offsets.AsY())
	VPBROADCASTW(law.Offset(128), inverted)
	countedBy(32, n, func(i reg.Register) {
		VPMOVZXBW(Mem{Base: src, Index: i, Scale: 1}, code)
		VPSRLW(U8(4), code, segment)
		VXORPS(inverted, code, code)
		VPERMW(slopes, segment, term)
		VPMULLW(term, code, code)
		VPERMW(offsets, segment, term)
		VPADDW(term, code, code)
		VMOVUPS(code, Mem{Base: dst, Index: i, Scale: 2})
	})
	f.end()
}

// decodeByBytes is for AVX2, which can look up only bytes.
func decodeByBytes() {
	f := avx2.begin("decode", "func(dst *int16, src *byte, n int, law *int16)")
	dst, src, n, law := argument("dst"), argument("src"), argument("n"), Mem{Base: argument("law")}
	tables, v, nibble := f.vectors(4), f.vectors(4), f.vector()
	for i, table := range tables {
		VBROADCASTI128(law.Offset(64+16*i), table)
	}
	VMOVDQU(f.bits(0x0F0F0F0F), nibble)
	step, segment := f.vector(), f.vector()
	countedBy(32, n, func(i reg.Register) {
		VPERMQ(U8(0b11_01_10_00), Mem{Base: src, Index: i, Scale: 1}, step) // for the unpacking, which keeps to each end
		VPSRLW(U8(4), step, segment)
		VPAND(nibble, segment, segment)
		VPAND(nibble, step, step)
		for k, index := range []reg.VecPhysical{step, step, segment, segment} {
			VPSHUFB(index, tables[k], v[k])
		}
		for half, unpack := range []func(...Op){VPUNPCKLBW, VPUNPCKHBW} {
			unpack(v[1], v[0], step)
			unpack(v[3], v[2], segment)
			VPMADDUBSW(segment, step, step)
			VMOVDQU(step, Mem{Base: dst, Index: i, Scale: 2, Disp: 32 * half})
		}
	})
	f.end()
}
