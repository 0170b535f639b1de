package main

import (
	"fmt"
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// All three filter kernels sum an output in the same order, so they give the
// same bits. With W lanes, partial sum r takes taps r, r+W, r+2W… in turn, and
// the W partial sums are then folded in halves.

// filter holds the arguments that the filter kernels share.
type filter struct {
	*function
	dst, left, taps, x, add reg.Register
	rowBytes                reg.Register
}

func (s isa) beginFilter(name, signature string) filter {
	f := filter{function: s.begin(name, signature)}
	f.dst, f.left, f.taps, f.x = base("dst"), length("dst"), base("taps"), base("x")
	f.rowBytes = Load(Param("width"), GP64())
	SHLQ(U8(2), f.rowBytes)
	f.add = Load(Param("add"), GP8())
	return f
}

// tiles covers dst with tiles of the given sizes, largest first. A tile has n
// accumulators, each of which yields the given number of outputs.
func (f filter) tiles(sizes []int, outputs int, tile func(n int, label func(string) string)) {
	for _, n := range sizes {
		label := func(name string) string { return fmt.Sprint(name, n) }
		Label(label("tile"))
		CMPQ(f.left, U32(n*outputs))
		JLT(LabelRef(label("after")))
		f.used = 0
		tile(n, label)
		ADDQ(U32(4*n*outputs), f.dst)
		SUBQ(U32(n*outputs), f.left)
		JNZ(LabelRef(label("tile")))
		JMP(LabelRef("done"))
		Label(label("after"))
	}
	Label("done")
	f.end()
}

// convolve puts consecutive outputs in the lanes. Taps that lie W apart meet the same
// input vectors one accumulator later, so one unaligned load feeds several FMAs.
func (s isa) convolve() {
	f := s.beginFilter("convolve", "func(dst, taps []float32, width int, x []float32, add bool)")
	// Ten vectors of 16 are 20 ms at 8 kHz.
	const largest = 10
	var sizes []int
	for n := largest; n > 0; n -= 16 / s.lanes {
		sizes = append(sizes, n)
	}
	size, depth := s.bytes(), bits.Len(uint(s.lanes-1))

	// Taking the partial sums in bit-reversed order, and merging them as a
	// binary counter carries, folds them in halves with one stack slot a level.
	var reversed uint64
	for i := range s.lanes {
		reversed |= uint64(bits.Reverse8(uint8(i))>>(8-depth)) << (4 * i)
	}
	stack := GP64()
	LEAQ(AllocLocal((depth*largest+1)*size).Offset(size-1), stack)
	ANDQ(I32(-size), stack)

	f.tiles(sizes, s.lanes, func(n int, label func(string) string) {
		sums := f.vectors(n)
		order, count := GP64(), GP64()
		MOVQ(U64(reversed), order)
		XORQ(count, count)

		Label(label("partial"))
		h, x := copyOf(order), GP64()
		ANDQ(U8(15), h)
		SHRQ(U8(4), order)
		LEAQ(Mem{Base: f.x, Index: h, Scale: 4}, x)
		LEAQ(Mem{Base: f.taps, Index: h, Scale: 4}, h)
		for _, sum := range sums {
			zero(sum)
		}
		if s.wide() {
			f.slide(sums, h, x, label)
		} else {
			f.stream(sums, h, x, label)
		}

		Label(label("merge"))
		slot, carries := copyOf(stack), copyOf(count)
		SHRQ(U8(1), carries)
		JCC(LabelRef(label("park")))
		Label(label("carry"))
		for j, sum := range sums {
			VADDPS(Mem{Base: slot, Disp: j * size}, sum, sum)
		}
		ADDQ(U32(n*size), slot)
		SHRQ(U8(1), carries)
		JCS(LabelRef(label("carry")))
		CMPQ(count, U8(s.lanes-1))
		JEQ(LabelRef(label("folded")))
		Label(label("park"))
		for j, sum := range sums {
			VMOVAPS(sum, Mem{Base: slot, Disp: j * size})
		}
		INCQ(count)
		JMP(LabelRef(label("partial")))

		Label(label("folded"))
		f.write(sums, size, label, VADDPS, VMOVUPS)
		ADDQ(U32(n*size), f.x)
	})
}

// slide makes a partial sum with a window of inputs that slides through the registers.
func (f filter) slide(sums []reg.VecPhysical, h, x reg.Register, label func(string) string) {
	n, size := len(sums), f.bytes()
	window, tap, todo := f.vectors(n), f.vector(), copyOf(f.rowBytes)
	for j := range n - 1 {
		VMOVUPS(Mem{Base: x, Disp: j * size}, window[j])
	}
	Label(label("slide"))
	for step := range n {
		VMOVUPS(Mem{Base: x, Disp: (step + n - 1) * size}, window[(step+n-1)%n])
		VBROADCASTSS(Mem{Base: h, Disp: step * size}, tap)
		for j, sum := range sums {
			VFMADD231PS(window[(step+j)%n], tap, sum)
		}
		SUBQ(U8(size), todo)
		JZ(LabelRef(label("merge")))
	}
	ADDQ(U32(n*size), h)
	ADDQ(U32(n*size), x)
	JMP(LabelRef(label("slide")))
}

// stream is slide for half as many registers. It holds four taps, and streams the inputs past them.
func (f filter) stream(sums []reg.VecPhysical, h, x reg.Register, label func(string) string) {
	size := f.bytes()
	taps, input, todo := f.vectors(4), f.vector(), copyOf(f.rowBytes)
	group := func(taps []reg.VecPhysical) {
		for k, tap := range taps {
			VBROADCASTSS(Mem{Base: h, Disp: k * size}, tap)
		}
		for i := range len(sums) + len(taps) - 1 {
			VMOVUPS(Mem{Base: x, Disp: i * size}, input)
			for k, tap := range taps {
				if j := i - k; j >= 0 && j < len(sums) {
					VFMADD231PS(input, tap, sums[j])
				}
			}
		}
		for _, r := range []reg.Register{h, x} {
			ADDQ(U32(len(taps)*size), r)
		}
		SUBQ(U32(len(taps)*size), todo)
	}
	TESTQ(U32(2*size), todo)
	JZ(LabelRef(label("four")))
	group(taps[:2])
	JZ(LabelRef(label("merge")))
	Label(label("four"))
	group(taps)
	JNZ(LabelRef(label("four")))
}

// strided puts consecutive taps in the lanes, and shares each load of them
// among eight outputs.
func (s isa) strided() {
	f := s.beginFilter("strided", "func(dst, taps []float32, width int, x []float32, stride int, add bool)")
	stride, stride3 := Load(Param("stride"), GP64()), GP64()
	SHLQ(U8(2), stride)
	LEAQ(Mem{Base: stride, Index: stride, Scale: 2}, stride3)
	// of returns the input of output j, given those of outputs 0 and 4.
	of := func(j int, x [2]reg.Register) Mem {
		b := x[j/4]
		return [...]Mem{
			{Base: b},
			{Base: b, Index: stride, Scale: 1},
			{Base: b, Index: stride, Scale: 2},
			{Base: b, Index: stride3, Scale: 1},
		}[j%4]
	}

	f.tiles([]int{8, 7, 6, 5, 4, 3, 2, 1}, 1, func(n int, label func(string) string) {
		sums, tap := f.vectors(n), f.vector()
		x, i := [2]reg.Register{copyOf(f.x), GP64()}, GP64()
		if n > 4 {
			LEAQ(Mem{Base: f.x, Index: stride, Scale: 4}, x[1])
		}
		XORQ(i, i)
		for _, sum := range sums {
			zero(sum)
		}
		Label(label("taps"))
		VMOVUPS(Mem{Base: f.taps, Index: i, Scale: 1}, tap)
		for j, sum := range sums {
			VFMADD231PS(of(j, x), tap, sum)
		}
		for _, r := range x[:(n+3)/4] {
			ADDQ(U8(s.bytes()), r)
		}
		ADDQ(U8(s.bytes()), i)
		CMPQ(i, f.rowBytes)
		JLT(LabelRef(label("taps")))
		f.fold(sums, tap, label)
		// Only the largest tile is followed by another.
		if n == 8 {
			LEAQ(Mem{Base: f.x, Index: stride, Scale: 8}, f.x)
		}
	})
}

// dots gives each output its own row of taps and its own place in x. It is
// bound by loads, so three sums at a time hide the latency of the FMA.
func (s isa) dots() {
	f := s.beginFilter("dots", "func(dst, taps []float32, width int, x []float32, origin int, starts []int32, add bool)")
	starts := base("starts")
	LEAQ(Mem{Base: f.x, Index: Load(Param("origin"), GP64()), Scale: 4}, f.x)

	f.tiles([]int{3, 2, 1}, 1, func(n int, label func(string) string) {
		sums, tap := f.vectors(n), f.vector()
		x, i := make([]reg.GPVirtual, n), GP64()
		for j, sum := range sums {
			x[j] = GP64()
			MOVLQSX(Mem{Base: starts, Disp: 4 * j}, x[j])
			LEAQ(Mem{Base: f.x, Index: x[j], Scale: 4}, x[j])
			zero(sum)
		}
		XORQ(i, i)
		Label(label("taps"))
		for j, sum := range sums {
			row := Mem{Base: f.taps}
			if j > 0 {
				row = row.Idx(f.rowBytes, uint8(j))
			}
			VMOVUPS(row, tap)
			VFMADD231PS(Mem{Base: x[j], Index: i, Scale: 1}, tap, sum)
		}
		ADDQ(U8(s.bytes()), f.taps)
		ADDQ(U8(s.bytes()), i)
		CMPQ(i, f.rowBytes)
		JLT(LabelRef(label("taps")))
		f.fold(sums, tap, label)
		if n > 1 {
			LEAQ(Mem{Base: f.taps, Index: f.rowBytes, Scale: uint8(n - 1)}, f.taps)
		}
		ADDQ(U8(4*n), starts)
	})
}

// fold reduces each sum to one output and writes it.
func (f filter) fold(sums []reg.VecPhysical, spare reg.VecPhysical, label func(string) string) {
	if len(sums) == 8 {
		f.write([]reg.VecPhysical{f.totals(sums, spare)}, 32, label, VADDPS, VMOVUPS)
		return
	}
	outputs := make([]reg.VecPhysical, len(sums))
	for j, sum := range sums {
		outputs[j] = f.total(sum, spare)
	}
	f.write(outputs, 4, label, VADDSS, VMOVSS)
}

// totals is total for eight sums, each into a lane of one vector.
func (s isa) totals(sums []reg.VecPhysical, spare reg.VecPhysical) reg.VecPhysical {
	narrow, high := make([]reg.Register, len(sums)), spare.AsY()
	for j, sum := range sums {
		if narrow[j] = sum.AsY(); s.wide() {
			VEXTRACTF64X4(U8(1), sum, high)
			VADDPS(high, narrow[j], narrow[j])
		}
	}
	for j, a := range narrow[:4] {
		VPERM2F128(U8(0x21), narrow[j+4], a, high)
		VBLENDPS(U8(0xF0), narrow[j+4], a, a)
		VADDPS(high, a, a)
	}
	halve := func(a, b reg.Register, lower, upper U8) {
		VSHUFPS(upper, b, a, high)
		VSHUFPS(lower, b, a, a)
		VADDPS(high, a, a)
	}
	halve(narrow[0], narrow[1], 0x44, 0xEE)
	halve(narrow[2], narrow[3], 0x44, 0xEE)
	halve(narrow[0], narrow[2], 0x88, 0xDD)
	return narrow[0].(reg.VecPhysical)
}

// total adds the lanes of a sum, in halves, into its first.
func (s isa) total(sum, spare reg.VecPhysical) reg.VecPhysical {
	if s.wide() {
		VEXTRACTF64X4(U8(1), sum, spare.AsY())
		VADDPS(spare.AsY(), sum.AsY(), sum.AsY())
	}
	low, high := sum.AsX(), spare.AsX()
	VEXTRACTF128(U8(1), sum.AsY(), high)
	VADDPS(high, low, low)
	VMOVHLPS(low, low, high)
	VADDPS(high, low, low)
	VMOVSHDUP(low, high)
	VADDSS(high, low, low)
	return low.(reg.VecPhysical)
}

// write stores outputs of size bytes each, or adds them to dst.
func (f filter) write(outputs []reg.VecPhysical, size int, label func(string) string, add, move func(...Op)) {
	TESTB(f.add, f.add)
	JZ(LabelRef(label("store")))
	for j, y := range outputs {
		add(Mem{Base: f.dst, Disp: j * size}, y, y)
	}
	Label(label("store"))
	for j, y := range outputs {
		move(y, Mem{Base: f.dst, Disp: j * size})
	}
}

func (s isa) flush() {
	f := s.begin("flush", "func(dst, src []float32)")
	x, flush := f.vector(), f.flusher()
	f.each(s.lanes, 4, 4, func(dst, src Mem) {
		VMOVUPS(src, x)
		flush(x)
		VMOVUPS(x, dst)
	})
}

// flusher returns what zeroes the tiny lanes of x. Call it outside the loop.
func (f *function) flusher() func(x reg.VecPhysical) {
	keep := f.vector()
	magnitude, below := f.bits(1<<31-1), f.bits((127-40)<<23-1)
	return func(x reg.VecPhysical) {
		VANDPS(magnitude, x, keep)
		if f.wide() {
			VPCMPGTD(below, keep, reg.K1)
			VMOVAPS_Z(x, reg.K1, x)
		} else {
			VPCMPGTD(below, keep, keep)
			VANDPS(keep, x, x)
		}
	}
}

// peak issues twelve independent FMAs a round, and nothing else.
func (s isa) peak() {
	f := s.begin("peak", "func(rounds int)")
	rounds, sums, x := Load(Param("rounds"), GP64()), f.vectors(12), f.vector()
	VMOVUPS(f.float(0.7), x)
	for _, sum := range sums {
		zero(sum)
	}
	Label("loop")
	for _, sum := range sums {
		VFMADD231PS(x, x, sum)
	}
	DECQ(rounds)
	JG(LabelRef("loop"))
	f.end()
}
