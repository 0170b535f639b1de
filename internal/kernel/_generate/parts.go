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
// AVX2 takes the halves in turn. AVX-512 has them side by side, in lanes 0 to 7 and 8 to 15.

// root returns the number whose square is the constant of a node of the tree, from 1 on.
func root(node int) complex128 {
	switch {
	case node == 1:
		return cmplx.Sqrt(1i)
	case node%2 == 1:
		return 1i * root(node-1)
	}
	return cmplx.Sqrt(root(node / 2))
}

// signed returns what the parent of a node takes its upper half times.
func signed(node int) complex128 { return root(node/2) * complex(float64(1-node%2*2), 0) }

// nodeIn returns a lane's node at the fifth level, once a half has been turned.
func nodeIn(lane int) int { return 16 + lane/8*8 + 2*(lane%4) + lane/4%2 }

// topNode returns a lane's node at the second level.
func topNode(lane int) int { return 2 + lane/8 }

// pair is a complex vector.
type pair [2]reg.VecPhysical

// halfTree holds a half's four vectors, and what is needed to work on them.
type halfTree struct {
	*function
	rows     [4]pair
	spare, w pair
	first    int // the lane of the two halves that is lane 0 here
}

func (s isa) beginHalfTree(name, signature string) *halfTree {
	return s.begin(name, signature).newHalfTree()
}

func (f *function) newHalfTree() *halfTree {
	t := &halfTree{function: f}
	for i := range t.rows {
		t.rows[i] = pair(t.vectors(2))
	}
	t.spare, t.w = pair(t.vectors(2)), pair(t.vectors(2))
	return t
}

func (t *halfTree) twiddle(at func(lane int) complex128) {
	VMOVUPS(t.laneTable(func(lane int) float64 { return real(at(t.first + lane)) }), t.w[0])
	VMOVUPS(t.laneTable(func(lane int) float64 { return imag(at(t.first + lane)) }), t.w[1])
}

// halves runs body for each half, or once for both.
func (t *halfTree) halves(body func()) {
	for t.first = 0; t.first < 16; t.first += t.lanes {
		body()
	}
}

// gather sets each row to its lower operand plus the twiddle times its upper.
func (t *halfTree) gather(load func(row, part, upper int, to reg.VecPhysical)) {
	for i, row := range t.rows {
		for part := range row {
			load(i, part, 1, t.spare[part])
			load(i, part, 0, row[part])
		}
		t.addProduct(row, t.w)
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

// twiddles multiplies each row by all that the two levels below a lane's node take it times, but for signs and j.
func (t *halfTree) twiddles(node func(lane int) int, direction func(complex128) complex128) {
	for _, row := range []int{2, 3, 1} {
		t.twiddle(func(lane int) complex128 { return direction(cmplx.Pow(root(2*node(lane)), complex(float64(row), 0))) })
		t.rotate(row)
	}
}

// crossTurned replaces rows 2 and 3 by row 2 plus and minus j times row 3.
func (t *halfTree) crossTurned() {
	a, b := t.rows[2], t.rows[3]
	VADDPS(b[1], a[0], t.spare[0])
	VSUBPS(b[0], a[1], t.spare[1])
	VSUBPS(b[1], a[0], a[0])
	VADDPS(b[0], a[1], a[1])
	t.rows[3], t.spare = t.spare, b
}

// descend runs the two levels below each lane's node.
func (t *halfTree) descend(node func(lane int) int) {
	t.twiddles(node, func(w complex128) complex128 { return w })
	t.cross(0, 2)
	t.cross(1, 3)
	t.cross(0, 1)
	t.crossTurned()
}

// ascend undoes descend, but for a factor of four.
func (t *halfTree) ascend(node func(lane int) int) {
	t.cross(0, 1)
	t.cross(2, 3)
	t.cross(0, 2)
	t.rows[1], t.rows[2] = t.rows[2], t.rows[1]
	t.crossTurned()
	t.rows[1], t.rows[2], t.rows[3] = t.rows[3], t.rows[1], t.rows[2]
	t.twiddles(node, cmplx.Conj)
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

// at returns the place of a row in a Part, whose real and imaginary parts start at two addresses.
func (t *halfTree) at(parts [2]Mem, row, part int) Mem { return parts[part].Offset(64*row + 4*t.first) }

func partAt(base reg.Register) [2]Mem { return [2]Mem{{Base: base}, {Base: base, Disp: 256}} }

func (t *halfTree) store(parts [2]Mem) {
	for i, row := range t.rows {
		for part, v := range row {
			VMOVUPS(v, t.at(parts, i, part))
		}
	}
}

// transformParts makes so many transforms, of signals a part apart. With AVX-512 one alone
// waits on its own results, so the stages of two take turns.
func (s isa) transformParts(name string, count int) {
	f := s.begin(name, "func(re, im, older, newer *float32)")
	dst, x := [2]Mem{{Base: argument("re")}, {Base: argument("im")}}, [2]Mem{{Base: argument("older")}, {Base: argument("newer")}}
	var stages [][]func()
	for i := range count {
		stages = append(stages, f.newHalfTree().stages([2]Mem{dst[0].Offset(512 * i), dst[1].Offset(512 * i)}, [2]Mem{x[0].Offset(256 * i), x[1].Offset(256 * i)}))
	}
	for k := range stages[0] {
		for _, own := range stages {
			own[k]()
		}
	}
	f.end()
}

func (t *halfTree) stages(dst, x [2]Mem) []func() {
	top := func() {
		t.twiddle(func(lane int) complex128 { return signed(topNode(lane)) })
		t.gather(func(row, part, upper int, to reg.VecPhysical) {
			if from := x[part].Offset(32*row + 128*upper); t.wide() {
				VBROADCASTF32X8(from, to)
			} else {
				VMOVUPS(from, to)
			}
		})
	}
	between := func() {
		t.twiddle(func(lane int) complex128 { return signed(nodeIn(lane)) })
		t.gather(func(row, part, upper int, to reg.VecPhysical) {
			if from := t.rows[row][part]; t.wide() {
				VSHUFF32X4([...]U8{0xA0, 0xF5}[upper], from, from, to)
			} else {
				VBROADCASTF128(t.at(dst, row, part).Offset(16*upper), to)
			}
		})
	}
	above, below := func() { t.descend(topNode); t.turn(0, 1) }, func() { t.descend(nodeIn); t.store(dst) }
	if t.wide() {
		return []func(){top, above, between, below}
	}
	return []func(){
		func() { t.halves(func() { top(); above(); t.store(dst) }) },
		func() { t.halves(func() { between(); below() }) },
	}
}

// convolveParts makes so many parts of output, from inputs a part apart. As in transformParts, two take turns.
func (s isa) convolveParts(name string, count int) {
	f := s.begin(name, "func(dst *float32, taps, inputs [][128]float32, oldest int)")
	dst, taps, inputs, size, end, oldest := Mem{Base: argument("dst")}, base("taps"), base("inputs"), length("taps"), length("inputs"), argument("oldest")
	for _, parts := range []reg.Register{size, end, oldest} {
		SHLQ(U8(9), parts)
	}
	ADDQ(inputs, oldest)
	ADDQ(inputs, end)
	stack := GP64()
	if !s.wide() {
		LEAQ(AllocLocal(512+32).Offset(31), stack)
		ANDQ(I32(-32), stack)
	}
	trees := make([]*halfTree, count)
	for i := range trees {
		trees[i] = f.newHalfTree()
	}
	trees[0].halves(func() {
		sumProducts(trees, copyOf(taps), copyOf(oldest), copyOf(size), inputs, end)
		for _, stage := range []func(*halfTree){
			func(t *halfTree) { t.ascend(nodeIn) },
			func(t *halfTree) { t.joinEnds(); t.turn(0, 1) },
			func(t *halfTree) { t.ascend(topNode) },
		} {
			for _, t := range trees {
				stage(t)
			}
		}
		if t := trees[0]; t.first+t.lanes < 16 {
			t.store(partAt(stack))
		}
	})
	for i, t := range trees {
		t.joinHalves(s, dst.Offset(256*i), stack)
	}
	f.end()
}

// joinHalves undoes the first level, of which only the imaginary parts are wanted. With AVX2, the first half is on the stack.
func (t *halfTree) joinHalves(s isa, dst Mem, stack reg.Register) {
	t.isa, t.first = avx2, 0
	t.w = pair{narrowed(t.w[0]), narrowed(t.w[1])}
	t.twiddle(func(int) complex128 { return -cmplx.Conj(root(1)) })
	for i, row := range t.rows {
		lower, upper := [2]Op{t.at(partAt(stack), i, 0), t.at(partAt(stack), i, 1)}, row
		for part := 0; s.wide() && part < 2; part++ {
			lower[part], upper[part] = narrowed(row[part]), narrowed(t.spare[part])
			VEXTRACTF64X4(U8(1), row[part], upper[part])
		}
		VSUBPS(lower[0], upper[0], upper[0])
		sum := narrowed(t.spare[0])
		if s.wide() {
			sum = narrowed(row[0])
		}
		VADDPS(lower[1], upper[1], sum)
		VMOVUPS(sum, dst.Offset(32*i))
		VSUBPS(lower[1], upper[1], upper[1])
		VMULPS(t.w[0], upper[1], upper[1])
		VFMADD231PS(t.w[1], upper[0], upper[1])
		VMOVUPS(upper[1], dst.Offset(32*i+128))
	}
}

func narrowed(v reg.VecPhysical) reg.VecPhysical { return v.AsY().(reg.VecPhysical) }

// sumProducts sets each tree's rows to the sum over so many bytes of taps, and of a ring of inputs.
func sumProducts(trees []*halfTree, h, x, left, ring, ringEnd reg.Register) {
	for _, t := range trees {
		for _, row := range t.rows {
			zero(row[0])
			zero(row[1])
		}
	}
	first := trees[0]
	loop := fmt.Sprint("parts", first.first)
	Label(loop)
	for i, row := range first.rows {
		for part := range row {
			VMOVUPS(first.at(partAt(h), i, part), first.w[part])
		}
		for k, t := range trees {
			for part := range row {
				VMOVUPS(t.at(partAt(x), i, part).Offset(512*k), t.spare[part])
			}
			t.addProduct(t.rows[i], first.w)
		}
	}
	ADDQ(U32(512), h)
	ADDQ(U32(512), x)
	CMPQ(x, ringEnd)
	CMOVQEQ(ring, x)
	SUBQ(U32(512), left)
	JNZ(LabelRef(loop))
}

// joinEnds undoes the level between the two ends of each half's vectors.
func (t *halfTree) joinEnds() {
	signs := t.laneTable(func(lane int) float64 { return float64(1 - lane/4%2*2) })
	t.twiddle(func(lane int) complex128 { return [...]complex128{1, cmplx.Conj(root(nodeIn(lane) / 2))}[lane/4%2] })
	for i, row := range t.rows {
		for _, v := range row {
			if t.wide() {
				VSHUFF32X4(U8(0xB1), v, v, t.spare[0])
			} else {
				VPERM2F128(U8(1), v, v, t.spare[0])
			}
			VFMADD132PS(signs, t.spare[0], v)
		}
		t.rotate(i)
	}
}

// addProduct adds w times the spare pair to a row.
func (t *halfTree) addProduct(row, w pair) {
	VFMADD231PS(w[0], t.spare[0], row[0])
	VFMADD231PS(w[0], t.spare[1], row[1])
	VFNMADD231PS(w[1], t.spare[1], row[0])
	VFMADD231PS(w[1], t.spare[0], row[1])
}

// deal takes four phases at a time, and transposes eight samples of each.
func deal() {
	t := avx2.beginHalfTree("deal", "func(phases [][128]float32, x []float32, stride int)")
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
