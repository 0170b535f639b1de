package maximin

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// programme is a small quadratic programme: maximise Σ gain·x − cost·x²/2 while
// offset + slopes·x ≥ 0 in every row. The simplex method would end on a vertex,
// and so throw a value that hardly matters to the end of its range.
type programme struct {
	gain, cost []float64
	offsets    []float64
	slopes     [][]float64
}

func (p *programme) require(offset float64, slopes []float64) {
	p.offsets, p.slopes = append(p.offsets, offset), append(p.slopes, slopes)
}

// maximise follows the path of a logarithmic barrier from x, which must be
// strictly inside every row and stays so.
func (p *programme) maximise(x []float64) {
	for barrier := 100.0; barrier > 1e-7; barrier /= 8 {
		for range 50 {
			if p.newtonStep(x, barrier) < 0.1 {
				break
			}
		}
	}
}

// newtonStep returns the Newton decrement. Damping by it keeps x inside, since
// the barrier is self-concordant.
func (p *programme) newtonStep(x []float64, barrier float64) float64 {
	n := len(x)
	gradient, hessian := make([]float64, n), mat.NewSymDense(n, nil)
	for i := range n {
		gradient[i] = (p.gain[i] - p.cost[i]*x[i]) / barrier
		hessian.SetSym(i, i, p.cost[i]/barrier)
	}
	for k, slopes := range p.slopes {
		room := p.offsets[k] + floats.Dot(slopes, x)
		floats.AddScaled(gradient, 1/room, slopes)
		hessian.SymRankOne(hessian, 1/(room*room), mat.NewVecDense(n, slopes))
	}
	var factors mat.Cholesky
	if !factors.Factorize(hessian) {
		return 0
	}
	step := make([]float64, n)
	// Its only complaint is of the condition, which is poor but harmless near the end.
	_ = factors.SolveVecTo(mat.NewVecDense(n, step), mat.NewVecDense(n, gradient))
	decrement := math.Sqrt(floats.Dot(gradient, step))
	if !(decrement < math.Inf(1)) {
		return 0
	}
	floats.AddScaled(x, 1/(1+decrement), step)
	return decrement
}
