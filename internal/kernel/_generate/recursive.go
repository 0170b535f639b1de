package main

import (
	"sync"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// cascade is four biquads on one stream. Each sample waits on the last, so
// the work is scalar and AVX-512 has nothing to add.
type cascade struct {
	sections, saved Mem
	x, y            reg.Register
	state           [8]reg.Register
}

func beginCascade(name, signature string) *cascade {
	f := avx2.begin(name, signature)
	c := &cascade{sections: Mem{Base: argument("sections")}, saved: Mem{Base: argument("state")}, x: f.vector().AsX(), y: f.vector().AsX()}
	for i := range c.state {
		c.state[i] = f.vector().AsX()
		VMOVSD(c.saved.Offset(8*i), c.state[i])
	}
	return c
}

func (c *cascade) filter(from, to Mem) {
	x, y := c.x, c.y
	VMOVSD(from, x)
	for i := range 4 {
		coefficient := func(k int) Mem { return c.sections.Offset(8 * (5*i + k)) }
		first, second := c.state[2*i], c.state[2*i+1]
		VMOVAPD(first, y)
		VFMADD231SD(coefficient(0), x, y)
		VMOVAPD(second, first)
		VFMADD231SD(coefficient(1), x, first)
		VMULSD(coefficient(2), x, second)
		VFNMADD231SD(coefficient(3), y, first)
		VFNMADD231SD(coefficient(4), y, second)
		x, y = y, x
	}
	VMOVSD(x, to)
}

// end has no upper halves to clear.
func (c *cascade) end() {
	for i, z := range c.state {
		VMOVSD(z, c.saved.Offset(8*i))
	}
	RET()
}

func biquads() {
	c := beginCascade("biquads", "func(samples []float64, sections *[4][5]float64, state *[8]float64)")
	samples, n := Mem{Base: base("samples")}, length("samples")
	Label("loop")
	c.filter(samples, samples)
	ADDQ(U8(8), samples.Base)
	DECQ(n)
	JG(LabelRef("loop"))
	c.end()

	c = beginCascade("biquadsStep", "func(x float64, sections *[4][5]float64, state *[8]float64) float64")
	result, err := ReturnIndex(0).Resolve()
	if err != nil {
		panic(err)
	}
	c.filter(place("x"), result.Addr)
	c.end()
}

// bands runs as many complex filters as a vector holds, from filter number
// first on. Every field that it reads is four complex128.
func (s isa) bands() {
	const field = 64
	f := s.begin("bands", "func(samples [][4]complex64, first int, mixers *[2][2][4]complex128, "+
		"biquads [][5][4]complex128, notches [][3][4]complex128)")
	first := Load(Param("first"), GP64())
	samples, n := Mem{Base: base("samples"), Index: first, Scale: 8}, length("samples")
	offset := copyOf(first)
	SHLQ(U8(4), offset)
	// span returns where the elements of a slice start and end, for these filters.
	span := func(name string, fields int) (start, end reg.Register) {
		start, end = base(name), length(name)
		ADDQ(offset, start)
		IMUL3Q(U32(fields*field), end, end)
		ADDQ(start, end)
		return start, end
	}
	// each runs body on every element of a span, which may be empty.
	each := func(name string, fields int) func(body func(at func(int) Mem)) {
		start, end := span(name, fields)
		return func(body func(at func(int) Mem)) {
			p := copyOf(start)
			JMP(LabelRef(name + "Test"))
			Label(name)
			body(func(k int) Mem { return Mem{Base: p, Disp: k * field} })
			ADDQ(U32(fields*field), p)
			Label(name + "Test")
			CMPQ(p, end)
			JB(LabelRef(name))
		}
	}
	biquads, notches := each("biquads", 5), each("notches", 3)
	mixers := Mem{Base: Load(Param("mixers"), GP64()), Index: offset, Scale: 1}
	x, y, z, crossed, part, bias := f.vector(), f.vector(), f.vector(), f.vector(), f.vector(), f.vector()
	phasors := f.vectors(2)
	times := func(dst, a reg.VecPhysical, b Op) {
		VPERMILPD(U8(0x55), a, crossed)
		VPERMILPD(U8(0xFF), b, part)
		VMULPD(part, crossed, crossed)
		VMOVDDUP(b, part)
		VFMADDSUB132PD(a, crossed, part)
		VMOVAPD(part, dst)
	}
	mix := func(i int) {
		times(x, x, phasors[i])
		times(phasors[i], phasors[i], mixers.Offset((2*i+1)*field))
	}
	narrow := x.AsX()
	if s.wide() {
		narrow = x.AsY()
	}

	VBROADCASTSD(bandBias(), bias)
	for i, phasor := range phasors {
		VMOVUPD(mixers.Offset(2*i*field), phasor)
	}
	Label("loop")
	VCVTPS2PD(samples, x)
	mix(0)
	VADDPD(bias, x, x)
	biquads(func(at func(int) Mem) {
		VADDPD(at(3), x, y)
		VMOVUPD(at(4), z)
		VFMADD231PD(at(0), x, z)
		VFNMADD231PD(at(1), y, z)
		VMOVUPD(z, at(3))
		VFNMADD231PD(at(2), y, x)
		VMOVUPD(x, at(4))
		VMOVAPD(y, x)
	})
	notches(func(at func(int) Mem) {
		times(z, x, at(0))
		VADDPD(at(2), x, x)
		times(y, x, at(1))
		VSUBPD(z, y, y)
		VMOVUPD(y, at(2))
	})
	mix(1)
	if s.wide() {
		VCVTPD2PS(x, narrow)
	} else {
		VCVTPD2PSY(x, narrow)
	}
	VMOVUPS(narrow, samples)
	ADDQ(U8(32), samples.Base)
	DECQ(n)
	JG(LabelRef("loop"))
	for i, phasor := range phasors {
		VMOVUPD(phasor, mixers.Offset(2*i*field))
	}
	f.end()
}

// bandBias is the constant of that name in package kernel.
var bandBias = sync.OnceValue(func() Mem { return ConstData("bandBias", F64(1e-15)) })
