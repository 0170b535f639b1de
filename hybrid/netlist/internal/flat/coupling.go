package flat

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
)

func (p part) coupling() error {
	const mostWindings = 32
	if len(p.fields) < 4 || len(p.fields) > mostWindings+2 {
		return fmt.Errorf("is no coupling; write %s INDUCTOR INDUCTOR COUPLING, with at most %d inductors", p.fields[0].Text, mostWindings)
	}
	windings, last := p.fields[1:len(p.fields)-1], p.fields[len(p.fields)-1]
	if p.hasModel(last.Text) {
		return fmt.Errorf("a core given by the model %.40s is not supported; give its winding Hc, Br and Bs, or a formula for Flux", last.Text)
	}
	value, err := p.value(last)
	if err != nil {
		return err
	}
	var shared Element
	if p.settle(&shared, value); math.Abs(shared.Value) > 1 {
		return fmt.Errorf("a coupling of %g is more than any windings have; give one up to 1", shared.Value)
	}
	for i, a := range windings {
		for _, b := range windings[:i] {
			e := p.place('K', "")
			e.Value, e.windings = shared.Value, [2]string{p.prefix + partName(b.Text), p.prefix + partName(a.Text)}
		}
	}
	return nil
}

// Cores returns the couplings of each set of windings that are coupled.
func (c *Circuit) Cores() (cores [][]*Element) {
	index := map[*Element]int{}
	for i, e := range c.Elements {
		index[e] = i
	}
	g, places := newGroups(len(c.Elements)), map[int]int{}
	for _, e := range c.Elements {
		if e.Kind == 'K' {
			g.join(index[e], index[e.Windings[0]], index[e.Windings[1]])
		}
	}
	for i, e := range c.Elements {
		if e.Kind != 'K' {
			continue
		}
		if _, known := places[g.root(i)]; !known {
			places[g.root(i)], cores = len(cores), append(cores, nil)
		}
		cores[places[g.root(i)]] = append(cores[places[g.root(i)]], e)
	}
	return cores
}

// checkCouplings refuses windings that could store negative energy.
func (c *Circuit) checkCouplings() error {
	for _, couplings := range c.Cores() {
		var windings []*Element
		var names []string
		for _, k := range couplings {
			for _, w := range k.Windings {
				if !slices.Contains(windings, w) {
					windings = append(windings, w)
				}
			}
			names = append(names, k.Name)
		}
		factors := mat.NewSymDense(len(windings), nil)
		for i := range windings {
			factors.SetSym(i, i, 1+1e-9) // a coupling of 1 is on the edge
		}
		for _, k := range couplings {
			i, j := slices.Index(windings, k.Windings[0]), slices.Index(windings, k.Windings[1])
			factors.SetSym(i, j, factors.At(i, j)+k.Value)
		}
		if !new(mat.Cholesky).Factorize(factors) {
			return couplings[0].Errorf("%s: no set of windings can have those couplings; %s", strings.Join(slices.Compact(names), ", "), mend(windings, factors))
		}
	}
	return nil
}

func mend(windings []*Element, factors *mat.SymDense) string {
	for i, a := range windings {
		for j, b := range windings[:i] {
			if factors.At(i, j) == 0 {
				return fmt.Sprintf("add the K line that couples %s and %s", b.Name, a.Name)
			}
		}
	}
	return "two windings that are tight on a third are tight on each other, so make them nearer alike"
}
