package hybrid

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
)

// Population is the loops that one port has to serve.
type Population []WeightedLoop

// WeightedLoop is a loop with how common it is, on any scale. A loop of no
// weight takes no part.
type WeightedLoop struct {
	Loop
	Weight float64
}

// Validate reports whether the population can be designed for.
func (p Population) Validate() error {
	for i, l := range p {
		if !(l.Weight >= 0) || math.IsInf(l.Weight, 1) {
			return fmt.Errorf("loop %d has a weight of %g; give 0 or more", i+1, l.Weight)
		}
		if err := l.Validate(); err != nil {
			return fmt.Errorf("loop %d: %w", i+1, err)
		}
	}
	if len(p.shares()) == 0 {
		return errors.New("no loop has any weight; give at least one a weight above 0")
	}
	return nil
}

// shares returns the loops that have weight, with weights that sum to 1.
func (p Population) shares() Population {
	p = slices.DeleteFunc(slices.Clone(p), func(l WeightedLoop) bool { return !(l.Weight > 0) })
	most, sum := 0.0, 0.0
	for _, l := range p {
		most = max(most, l.Weight)
	}
	for _, l := range p {
		sum += l.Weight / most
	}
	for i := range p {
		p[i].Weight = p[i].Weight / most / sum
	}
	return p
}

// Centres are the two best single impedances for a population at one frequency,
// found in the diagram of Q.552 I.6, whose axes are ln |Z| and arg Z.
type Centres struct {
	CentroidOhms complex128 // the centre of gravity, best on average
	CircleOhms   complex128 // the centre of the smallest circle, best for the worst loop
	// CircleReturnLossDB is that of the worst loop against CircleOhms.
	CircleReturnLossDB float64
}

// Centres returns the population's centres at a frequency. Open and short
// circuits lie off the diagram and are left out; ok is false if that leaves none.
func (p Population) Centres(hz float64) (c Centres, ok bool) {
	var points []complex128
	var moment complex128
	weight := 0.0
	for _, l := range p.shares() {
		if point := cmplx.Log(l.InputImpedance(hz)); !cmplx.IsInf(point) {
			points, moment, weight = append(points, point), moment+complex(l.Weight, 0)*point, weight+l.Weight
		}
	}
	if len(points) == 0 {
		return c, false
	}
	c.CentroidOhms, c.CircleOhms = cmplx.Exp(moment/complex(weight, 0)), cmplx.Exp(smallestCircle(points).centre)
	worst := 0.0
	for _, point := range points {
		worst = max(worst, squared(Reflection(cmplx.Exp(point), c.CircleOhms)))
	}
	c.CircleReturnLossDB = lossDB(worst)
	return c, true
}

type circle struct {
	centre complex128
	radius float64
}

func (c circle) holds(p complex128) bool { return cmplx.Abs(p-c.centre) <= c.radius+1e-9 }

// smallestCircle is Welzl's algorithm, whose time is linear on shuffled points.
func smallestCircle(points []complex128) circle {
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(points), func(i, j int) { points[i], points[j] = points[j], points[i] })
	best := circle{centre: points[0]}
	for i, a := range points {
		if best.holds(a) {
			continue
		}
		best = circle{centre: a}
		for j, b := range points[:i] {
			if best.holds(b) {
				continue
			}
			best = circle{(a + b) / 2, cmplx.Abs(a-b) / 2}
			for _, c := range points[:j] {
				if !best.holds(c) {
					u, v := b-a, c-a
					offset := (complex(squared(u), 0)*v - complex(squared(v), 0)*u) / complex(0, 2*imag(cmplx.Conj(u)*v))
					best = circle{a + offset, cmplx.Abs(offset)}
				}
			}
		}
	}
	return best
}
