package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is a vector instruction set.
type isa struct {
	name      string
	lanes     int // of 32 bits
	registers int
}

var (
	avx2   = isa{name: "AVX2", lanes: 8, registers: 16}
	avx512 = isa{name: "AVX512", lanes: 16, registers: 32}
)

func (s isa) bytes() int { return 4 * s.lanes }
func (s isa) wide() bool { return s.lanes == 16 }

// function is a kernel being written. It hands out vector registers itself,
// because avo's allocator would give AVX2 code the upper sixteen.
type function struct {
	isa
	used int
}

func (s isa) begin(name, signature string) *function {
	TEXT(name+s.name, 0, signature)
	Pragma("noescape")
	return &function{isa: s}
}

func (f *function) end() {
	VZEROUPPER()
	RET()
}

func (f *function) vector() reg.VecPhysical {
	if f.used == f.registers {
		panic("out of vector registers in " + f.name)
	}
	spec := reg.S256
	if f.wide() {
		spec = reg.S512
	}
	f.used++
	return reg.Vector.Lookup(reg.Index(f.used-1), spec).(reg.VecPhysical)
}

func (f *function) vectors(n int) []reg.VecPhysical {
	v := make([]reg.VecPhysical, n)
	for i := range v {
		v[i] = f.vector()
	}
	return v
}

var constants = map[uint32]Mem{}

// bits returns an operand with value in every lane: a register where there
// are enough of them, else memory. Call it outside the loop.
func (f *function) bits(value uint32) Op {
	m, ok := constants[value]
	if !ok {
		m = GLOBL(fmt.Sprintf("lanes%08x", value), RODATA|NOPTR)
		for i := range 4 {
			DATA(8*i, U64(uint64(value)<<32|uint64(value)))
		}
		constants[value] = m
	}
	if !f.wide() {
		return m
	}
	v := f.vector()
	VPBROADCASTD(m, v)
	return v
}

func (f *function) float(value float64) Op { return f.bits(math.Float32bits(float32(value))) }

// each runs body on whole vectors of src and dst, whose elements have the
// given sizes in bytes. src holds at least one vector.
func (f *function) each(perVector, dstSize, srcSize int, body func(dst, src Mem)) {
	dst, src := base("dst"), base("src")
	countedBy(perVector, length("src"), func(i reg.Register) {
		body(Mem{Base: dst, Index: i, Scale: uint8(dstSize)}, Mem{Base: src, Index: i, Scale: uint8(srcSize)})
	})
	f.end()
}

// countedBy runs body with a count that goes up in steps to n, which is not 0.
func countedBy(step int, n reg.Register, body func(i reg.Register)) {
	i := GP64()
	XORQ(i, i)
	Label("loop")
	body(i)
	ADDQ(U8(step), i)
	CMPQ(i, n)
	JLT(LabelRef("loop"))
}

// counted runs body for each vector of n floats.
func counted(n reg.Register, body func(at func(base reg.Register) Mem)) {
	countedBy(8, n, func(i reg.Register) {
		body(func(base reg.Register) Mem { return Mem{Base: base, Index: i, Scale: 4} })
	})
}

func base(slice string) reg.Register   { return Load(Param(slice).Base(), GP64()) }
func length(slice string) reg.Register { return Load(Param(slice).Len(), GP64()) }

func argument(name string) reg.Register { return Load(Param(name), GP64()) }

// place returns where an argument lies in the frame.
func place(name string) Mem {
	value, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return value.Addr
}

var laneTables = map[string]Mem{}

// laneBits returns a constant vector.
func (s isa) laneBits(at func(lane int) uint32) Mem {
	values := make([]uint32, s.lanes)
	for lane := range values {
		values[lane] = at(lane)
	}
	key := fmt.Sprint(values)
	if _, ok := laneTables[key]; !ok {
		laneTables[key] = GLOBL(fmt.Sprint("table", len(laneTables)), RODATA|NOPTR)
		for i := range s.lanes / 2 {
			DATA(8*i, U64(uint64(values[2*i+1])<<32|uint64(values[2*i])))
		}
	}
	return laneTables[key]
}

func (s isa) laneTable(at func(lane int) float64) Mem {
	return s.laneBits(func(lane int) uint32 { return math.Float32bits(float32(at(lane))) })
}

func copyOf(r reg.Register) reg.GPVirtual {
	c := GP64()
	MOVQ(r, c)
	return c
}

func zero(v reg.VecPhysical) { VXORPS(v.AsX(), v.AsX(), v.AsX()) }
