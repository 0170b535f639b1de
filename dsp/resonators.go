package dsp

import (
	"math"
	"math/cmplx"
	"slices"
)

const (
	// resonatorBatch is the most inputs taken at a time.
	resonatorBatch = 1024
	// An output's phase is looked up in two tables, by its low bits and by the
	// rest, so that no pair of rates needs a large one.
	phaseBits = 10
)

// resonators continues an impulse response from where its FIR ends. Each mode
// is a complex one-pole recursion at the input rate, which an output reads at
// its own fraction of a sample.
type resonators struct {
	poles, states []complex128
	fine, coarse  []complex128 // for each phase, a factor for each mode

	// Modes that do not swing, as those of coupling capacitors, take a quarter of the arithmetic.
	decays []decays

	up, down int
	delay    int
	line     []float32 // inputs on their way through the FIR's length
	place
}

// place is how far a recursion has come.
type place struct {
	next  int // in the line
	phase int // of the next output, in 1/up of an input
	owed  int // inputs to run before that output
}

// step passes an output.
func (p *place) step(whole, part, up int) {
	p.next += p.owed
	if p.phase, p.owed = p.phase+part, whole; p.phase >= up {
		p.phase, p.owed = p.phase-up, whole+1
	}
}

// decays is up to four real modes, whose recursions overlap in the CPU.
type decays struct {
	poles, states [4]float64
	factors       [][4]float64 // for each phase
}

func newDecays(ms modes, delay, up int) decays {
	d := decays{factors: make([][4]float64, up)}
	for i, m := range ms {
		d.poles[i] = math.Exp(real(m.growth))
		for phase := range d.factors {
			d.factors[phase][i] = real(m.at(float64(delay) + float64(phase)/float64(up)))
		}
	}
	return d
}

// advance makes as many of the outputs as the line allows, and returns how many and where that leaves it.
func (d *decays) advance(dst []float32, outputs int, line []float32, at place, up, down int) (int, place) {
	whole, part, made := down/up, down%up, 0
	s0, s1, s2, s3 := d.states[0], d.states[1], d.states[2], d.states[3]
	p0, p1, p2, p3 := d.poles[0], d.poles[1], d.poles[2], d.poles[3]
	for ; made < outputs && at.next+at.owed <= len(line); made++ {
		for _, x := range line[at.next : at.next+at.owed] {
			in := float64(x) + keepNormal
			s0, s1, s2, s3 = p0*s0+in, p1*s1+in, p2*s2+in, p3*s3+in
		}
		if dst != nil {
			f := &d.factors[at.phase]
			dst[made] += audible((f[0]*s0 + f[1]*s1) + (f[2]*s2 + f[3]*s3))
		}
		at.step(whole, part, up)
	}
	d.states = [4]float64{s0, s1, s2, s3}
	return made, at
}

// newResonators starts the modes delay samples into the impulse response.
func newResonators(ms modes, delay, up, down int) *resonators {
	r := &resonators{
		up: up, down: down, delay: delay,
	}
	if up <= 1<<phaseBits {
		still := slices.DeleteFunc(slices.Clone(ms), func(m mode) bool { return imag(m.growth) != 0 })
		ms = slices.DeleteFunc(slices.Clone(ms), func(m mode) bool { return imag(m.growth) == 0 })
		for four := range slices.Chunk(still, 4) {
			r.decays = append(r.decays, newDecays(four, delay, up))
		}
	}
	for _, m := range ms {
		r.poles = append(r.poles, cmplx.Exp(m.growth))
	}
	for phase := range min(up, 1<<phaseBits) {
		for _, m := range ms {
			r.fine = append(r.fine, m.at(float64(delay)+float64(phase)/float64(up)))
		}
	}
	for phase := 0; phase < up; phase += 1 << phaseBits {
		for _, m := range ms {
			r.coarse = append(r.coarse, mode{m.growth, 1}.at(float64(phase)/float64(up)))
		}
	}
	return r.fresh()
}

func (r resonators) fresh() *resonators {
	r.states, r.line = make([]complex128, len(r.poles)), make([]float32, r.delay, 2*(r.delay+r.down/r.up+2+resonatorBatch))
	r.decays, r.place = slices.Clone(r.decays), place{owed: 1}
	for i := range r.decays {
		r.decays[i].states = [4]float64{}
	}
	return &r
}

// advance takes src and adds the next outputs to dst, or skips them if dst is nil.
func (r *resonators) advance(dst []float32, outputs int, src []float32) {
	for more := true; more; more = len(src) > 0 {
		n := min(len(src), resonatorBatch)
		if len(r.line)+n > cap(r.line) {
			r.line, r.next = append(r.line[:0], r.line[r.next:]...), 0
		}
		r.line, src = append(r.line, src[:n]...), src[n:]
		made, start := 0, r.place
		if len(r.poles) > 0 {
			made = r.ring(dst, outputs)
		}
		for i := range r.decays {
			made, r.place = r.decays[i].advance(dst, outputs, r.line, start, r.up, r.down)
		}
		if outputs -= made; dst != nil {
			dst = dst[made:]
		}
	}
}

// ring is [decays.advance] for the modes that swing.
func (r *resonators) ring(dst []float32, outputs int) (made int) {
	whole, part := r.down/r.up, r.down%r.up
	for ; made < outputs && r.next+r.owed <= len(r.line); made++ {
		if r.excite(r.line[r.next:][:r.owed]); dst != nil {
			dst[made] += r.output()
		}
		r.step(whole, part, r.up)
	}
	return made
}

func (r *resonators) excite(inputs []float32) {
	states := r.states[:len(r.poles)]
	for _, x := range inputs {
		in := complex(float64(x)+keepNormal, 0)
		for i, pole := range r.poles {
			states[i] = pole*states[i] + in
		}
	}
}

func (r *resonators) output() float32 {
	n, sum := len(r.states), 0.0
	high, low := r.phase>>phaseBits, r.phase&(1<<phaseBits-1)
	for i, factor := range r.fine[low*n:][:n] {
		if high > 0 {
			factor *= r.coarse[high*n+i]
		}
		sum += real(factor * r.states[i])
	}
	return audible(sum)
}

// audible flushes as a FIR does.
func audible(x float64) float32 {
	if x*x < 0x1p-80 {
		return 0
	}
	return float32(x)
}
