package dsp

import (
	"errors"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"
)

// slowPole is a term residue/(s + decay) that lasts too long for a FIR. A
// coupling capacitor that leaks through a cable's insulation takes seconds.
type slowPole struct {
	decayPerSecond, residue float64
}

// findSlowPole looks for one real pole below a few hertz.
func findSlowPole(response Response) *slowPole {
	for _, band := range []float64{20, 1, 0.05, 0.002} {
		pole := fitPole(response, band)
		// A fit on the pole's own scale is the least disturbed by the others.
		for range 2 {
			if pole != nil {
				pole = fitPole(response, pole.decayPerSecond)
			}
		}
		if pole != nil {
			return pole
		}
	}
	return nil
}

// fitPole solves H·(x + p) = polynomial(x) for x = s/band by least squares.
func fitPole(response Response, bandRadPerSecond float64) *slowPole {
	const points, terms = 16, 8
	a, b := mat.NewDense(2*points, terms+1, nil), mat.NewVecDense(2*points, nil)
	for i := range points {
		x := complex(0, math.Pow(0.7, float64(i)))
		h := response(imag(x) * bandRadPerSecond / (2 * math.Pi))
		set := func(column int, v complex128) {
			a.Set(2*i, column, real(v))
			a.Set(2*i+1, column, imag(v))
		}
		power := complex(1, 0)
		for term := range terms {
			set(term, power)
			power *= x
		}
		set(terms, -h)
		b.SetVec(2*i, real(h*x))
		b.SetVec(2*i+1, imag(h*x))
	}
	// A poor fit does no harm: the pole that is taken out is put back exactly.
	var solution mat.VecDense
	var poor mat.Condition
	if err := solution.SolveVec(a, b); err != nil && !errors.As(err, &poor) {
		return nil
	}
	p, numerator := solution.AtVec(terms), 0.0
	for term := terms - 1; term >= 0; term-- {
		numerator = numerator*-p + solution.AtVec(term)
	}
	pole := slowPole{p * bandRadPerSecond, numerator * bandRadPerSecond}
	if !(p > 0 && p < 5 && pole.decayPerSecond < 100) || math.IsNaN(numerator) {
		return nil
	}
	return &pole
}

// split compiles the pole as a recursion, and the rest of whole as a FIR.
func (p slowPole) split(whole spectrum, budget float64) (*Path, error) {
	spec := whole.spec
	rate, lowerRateHz := float64(spec.InRateHz), min(spec.InRateHz, spec.OutRateHz)
	tail := &slowTail{
		leak: -math.Expm1(-p.decayPerSecond / rate), gain: p.residue / rate,
		inRateHz: int64(spec.InRateHz), outRateHz: int64(spec.OutRateHz),
	}
	slow := spec.sample(func(hz float64) complex128 {
		// 1 − z⁻¹, in a form that keeps its precision near 0 Hz.
		half := math.Pi * hz / rate
		difference := 2i * cmplx.Rect(math.Sin(half), -half)
		return complex(tail.gain, 0) / (difference + complex(tail.leak, 0)*(1-difference))
	}, lowerRateHz, whole.size)
	for k, bin := range slow.bins {
		whole.bins[k] -= bin
	}
	path, err := whole.path(budget / 2)
	if err != nil {
		return nil, err
	}
	flat := spec.sample(func(float64) complex128 { return 1 }, lowerRateHz, whole.size)
	tail.out, err = flat.fir(budget / 2 / max(slow.peak(), 0.01))
	path.tails = append(path.tails, tail)
	return path, err
}

// slowTail runs a slow pole at the input rate and brings it to the output rate.
type slowTail struct {
	leak, gain, state   float64
	out                 *FIR
	inRateHz, outRateHz int64
	taken, given        int64 // samples so far
	scratch             [1024]float32
}

// advance implements [tail].
func (t *slowTail) advance(dst []float32, outputs int, src []float32) {
	for more := true; more; more = len(src) > 0 {
		chunk := t.scratch[:min(len(src), len(t.scratch))]
		keep, state := 1-t.leak, t.state
		for i := range chunk {
			state = keep*state + (t.gain*float64(src[i]) + keepNormal)
			chunk[i] = float32(state)
		}
		t.state, src = state, src[len(chunk):]
		t.taken += int64(len(chunk))
		n := min(outputs, int((t.taken*t.outRateHz+t.inRateHz-1)/t.inRateHz-t.given))
		if dst == nil {
			t.out.Skip(n, chunk)
		} else {
			t.out.Add(dst[:n], chunk)
			dst = dst[n:]
		}
		t.given += int64(n)
		outputs -= n
	}
}
