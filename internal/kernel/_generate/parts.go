package main

import (
	"fmt"
	"math/cmplx"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These kernels follow the tree of remainders that kernel.Part describes. After its first
// level each half of the 64 numbers stands alone, and fits in the registers. Two more levels
// run between the half's four vectors. Those are turned, four lanes by four, which leaves
// one level between the two ends of each vector and two between the vectors again.

// root returns the number whose square is the constant of a node of the tree, from 1 on.
func root(node int) complex128 {
	if node == 1 {
		return cmplx.Sqrt(1i)
	}
	return cmplx.Sqrt(signed(node))
}

// signed returns what the parent of a node takes its upper half times.
func signed(node int) complex128 { return root(node/2) * complex(float64(1-node%2*2), 0) }

// nodeIn returns a lane's node at the fifth level, once a half has been turned.
func nodeIn(half, lane int) int { return 16 + 8*half + 2*(lane%4) + lane/4 }

// pair is a complex vector.
type pair [2]reg.VecPhysical

// halfTree holds a half's four vectors, and what is needed to work on them.
type halfTree struct {
	*function
	rows     [4]pair
	spare, w pair
}

func beginHalfTree(name, signature string) *halfTree {
	t := &halfTree{function: avx2.begin(name, signature)}
	for i := range t.rows {
		t.rows[i] = pair(t.vectors(2))
	}
	t.spare, t.w = pair(t.vectors(2)), pair(t.vectors(2))
	return t
}

func (t *halfTree) twiddle(at func(lane int) complex128) {
	VMOVUPS(laneTable(func(lane int) float64 { return real(at(lane)) }), t.w[0])
	VMOVUPS(laneTable(func(lane int) float64 { return imag(at(lane)) }), t.w[1])
}

// gather sets each row to its lower operand plus the twiddle times its upper.
func (t *halfTree) gather(load func(row, part, upper int, to reg.VecPhysical)) {
	for i, row := range t.rows {
		for part := range row {
			load(i, part, 0, row[part])
			load(i, part, 1, t.spare[part])
		}
		t.addProduct(row)
	}
}

// cross replaces two rows by their sum and their difference.
func (t *halfTree) cross(a, b int) {
	for part := range t.spare {
		VSUBPS(t.rows[b][part], t.rows[a][part], t.spare[part])
		VADDPS(t.rows[b][part], t.rows[a][part], t.rows[a][part])
	}
	t.rows[b], t.spare = t.spare, t.rows[b]
}

func (t *halfTree) rotate(row int) {
	rotate(t.rows[row][0], t.rows[row][1], t.spare[0], t.w[0], t.w[1])
}

// descend runs the two levels below each lane's node.
func (t *halfTree) descend(node func(lane int) int) {
	t.twiddle(func(lane int) complex128 { return root(node(lane)) })
	for i := range 2 {
		t.rotate(i + 2)
		t.cross(i, i+2)
	}
	for i := range 2 {
		t.twiddle(func(lane int) complex128 { return root(2*node(lane) + i) })
		t.rotate(2*i + 1)
		t.cross(2*i, 2*i+1)
	}
}

// ascend undoes descend, but for a factor of four.
func (t *halfTree) ascend(node func(lane int) int) {
	for i := range 2 {
		t.twiddle(func(lane int) complex128 { return cmplx.Conj(root(2*node(lane) + i)) })
		t.cross(2*i, 2*i+1)
		t.rotate(2*i + 1)
	}
	t.twiddle(func(lane int) complex128 { return cmplx.Conj(root(node(lane))) })
	for i := range 2 {
		t.cross(i, i+2)
		t.rotate(i + 2)
	}
}

// turn transposes the four rows at each end of the vectors.
func (t *halfTree) turn(parts ...int) {
	for _, part := range parts {
		mixed := [...]reg.VecPhysical{t.spare[0], t.spare[1], t.w[0], t.w[1]}
		for i := 0; i < 4; i += 2 {
			VUNPCKLPS(t.rows[i+1][part], t.rows[i][part], mixed[i])
			VUNPCKHPS(t.rows[i+1][part], t.rows[i][part], mixed[i+1])
		}
		for i, row := range t.rows {
			VSHUFPS([...]U8{0x44, 0xEE}[i%2], mixed[i/2+2], mixed[i/2], row[part])
		}
	}
}

// each visits the registers of the rows, with their place in a Part.
func (t *halfTree) each(base reg.Register, half int, visit func(v reg.VecPhysical, at Mem)) {
	for i, row := range t.rows {
		for part, v := range row {
			visit(v, inPart(base, 4*half+i, part))
		}
	}
}

func inPart(base reg.Register, row, part int) Mem { return Mem{Base: base, Disp: 256*part + 32*row} }

func transformPart() {
	t := beginHalfTree("transformPart", "func(dst, x *[128]float32)")
	dst, x := argument("dst"), argument("x")
	for half := range 2 {
		t.twiddle(func(int) complex128 { return signed(2 + half) })
		t.gather(func(row, part, upper int, to reg.VecPhysical) { VMOVUPS(inPart(x, row+4*upper, part), to) })
		t.descend(func(int) int { return 2 + half })
		t.turn(0, 1)
		t.each(dst, half, func(v reg.VecPhysical, at Mem) { VMOVUPS(v, at) })
	}
	for half := range 2 {
		t.twiddle(func(lane int) complex128 { return signed(nodeIn(half, lane)) })
		t.gather(func(row, part, upper int, to reg.VecPhysical) {
			VBROADCASTF128(inPart(dst, 4*half+row, part).Offset(16*upper), to)
		})
		t.descend(func(lane int) int { return nodeIn(half, lane) })
		t.each(dst, half, func(v reg.VecPhysical, at Mem) { VMOVUPS(v, at) })
	}
	t.end()
}

func convolveParts() {
	t := beginHalfTree("convolveParts", "func(dst *[64]float32, taps, inputs [][128]float32, oldest int)")
	dst, taps, inputs, size, oldest := argument("dst"), base("taps"), base("inputs"), length("taps"), argument("oldest")
	SHLQ(U8(9), size)
	SHLQ(U8(9), oldest)
	ADDQ(inputs, oldest)
	end, stack := GP64(), GP64()
	LEAQ(Mem{Base: inputs, Index: size, Scale: 1}, end)
	LEAQ(AllocLocal(512+32).Offset(31), stack)
	ANDQ(I32(-32), stack)
	signs := laneTable(func(lane int) float64 { return float64(1 - lane/4*2) })

	for half := range 2 {
		h, x, left, loop := copyOf(taps), copyOf(oldest), copyOf(size), fmt.Sprint("parts", half)
		t.each(stack, half, func(v reg.VecPhysical, _ Mem) { zero(v) })
		Label(loop)
		for i, row := range t.rows {
			for part := range row {
				VMOVUPS(inPart(h, 4*half+i, part), t.w[part])
				VMOVUPS(inPart(x, 4*half+i, part), t.spare[part])
			}
			t.addProduct(row)
		}
		ADDQ(U32(512), h)
		ADDQ(U32(512), x)
		CMPQ(x, end)
		CMOVQEQ(inputs, x)
		SUBQ(U32(512), left)
		JNZ(LabelRef(loop))

		t.ascend(func(lane int) int { return nodeIn(half, lane) })
		t.twiddle(func(lane int) complex128 {
			return [...]complex128{1, cmplx.Conj(root(nodeIn(half, lane) / 2))}[lane/4]
		})
		for i, row := range t.rows {
			for _, v := range row {
				VPERM2F128(U8(1), v, v, t.spare[0])
				VFMADD132PS(signs, t.spare[0], v)
			}
			t.rotate(i)
		}
		t.turn(0, 1)
		if t.ascend(func(int) int { return 2 + half }); half == 0 {
			t.each(stack, 0, func(v reg.VecPhysical, at Mem) { VMOVUPS(v, at) })
		}
	}

	Comment("Of the first level, only the imaginary parts are wanted.")
	t.twiddle(func(int) complex128 { return -cmplx.Conj(root(1)) })
	for i, row := range t.rows {
		VADDPS(inPart(stack, i, 1), row[1], t.spare[0])
		VMOVUPS(t.spare[0], inPart(dst, i, 0))
		for part, v := range row {
			VSUBPS(inPart(stack, i, part), v, v)
		}
		VMULPS(t.w[0], row[1], row[1])
		VFMADD231PS(t.w[1], row[0], row[1])
		VMOVUPS(row[1], inPart(dst, i+4, 0))
	}
	t.end()
}

// addProduct adds the twiddle times the spare pair to a row.
func (t *halfTree) addProduct(row pair) {
	VFMADD231PS(t.w[0], t.spare[0], row[0])
	VFMADD231PS(t.w[0], t.spare[1], row[1])
	VFNMADD231PS(t.w[1], t.spare[1], row[0])
	VFMADD231PS(t.w[1], t.spare[0], row[1])
}

// deal takes four phases at a time, and transposes eight samples of each.
func deal() {
	t := beginHalfTree("deal", "func(phases [][128]float32, x []float32, stride int)")
	phases, left, x, stride := base("phases"), length("phases"), base("x"), argument("stride")
	SHLQ(U8(2), stride)
	Label("phases")
	from, at := copyOf(x), GP64()
	XORQ(at, at)
	Label("samples")
	for _, row := range t.rows {
		VMOVUPS(Mem{Base: from}, row[0].AsX())
		VINSERTF128(U8(1), Mem{Base: from, Index: stride, Scale: 4}, row[0], row[0])
		ADDQ(stride, from)
	}
	LEAQ(Mem{Base: from, Index: stride, Scale: 4}, from)
	t.turn(0)
	for i, row := range t.rows {
		VMOVUPS(row[0], Mem{Base: phases, Index: at, Scale: 1, Disp: 512*i + 256})
	}
	ADDQ(U8(32), at)
	CMPQ(at, U32(256))
	JLT(LabelRef("samples"))
	ADDQ(U32(4*512), phases)
	ADDQ(U8(16), x)
	SUBQ(U8(4), left)
	JNZ(LabelRef("phases"))
	t.end()
}
