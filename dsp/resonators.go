package dsp

import (
	"math"
	"math/cmplx"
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

	up, down int
	delay    int
	phase    int // of the next output, in 1/up of an input
	owed     int // inputs to run before that output

	line []float32 // inputs on their way through the FIR's length
	next int       // in line
}

// newResonators starts the modes delay samples into the impulse response.
func newResonators(ms modes, delay, up, down int) *resonators {
	r := &resonators{
		up: up, down: down, delay: delay,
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
	r.phase, r.owed, r.next = 0, 1, 0
	return &r
}

// advance takes src and adds the next outputs to dst, or skips them if dst is nil.
func (r *resonators) advance(dst []float32, outputs int, src []float32) {
	whole, part := r.down/r.up, r.down%r.up
	for m, more := 0, true; more; more = len(src) > 0 {
		n := min(len(src), resonatorBatch)
		if len(r.line)+n > cap(r.line) {
			r.line, r.next = append(r.line[:0], r.line[r.next:]...), 0
		}
		r.line, src = append(r.line, src[:n]...), src[n:]
		for ; m < outputs && r.next+r.owed <= len(r.line); m++ {
			r.excite(r.line[r.next:][:r.owed])
			if r.next += r.owed; dst != nil {
				dst[m] += r.output()
			}
			if r.phase, r.owed = r.phase+part, whole; r.phase >= r.up {
				r.phase, r.owed = r.phase-r.up, whole+1
			}
		}
	}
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
	if math.Abs(sum) < 0x1p-40 { // as in a FIR
		return 0
	}
	return float32(sum)
}
