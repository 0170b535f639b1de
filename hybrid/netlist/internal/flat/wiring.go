package flat

import (
	"regexp"
	"slices"
	"strings"
)

// groups is a set of disjoint sets.
type groups []int

func newGroups(size int) groups {
	g := make(groups, size)
	for i := range g {
		g[i] = i
	}
	return g
}

func (g groups) root(i int) int {
	for g[i] != i {
		g[i], i = g[g[i]], g[g[i]]
	}
	return i
}

func (g groups) same(a, b int) bool { return g.root(a) == g.root(b) }

func (g groups) join(members ...int) {
	for _, i := range members {
		g[g.root(i)] = g.root(members[0])
	}
}

// inside reports whether a node that e touches is one of its subcircuit's own, or one that was added to model a part.
func (c *Circuit) inside(e *Element, node int) bool {
	return e.Inner && strings.HasPrefix(c.Nodes[node], e.Top+".") || strings.HasPrefix(c.Nodes[node], e.Top+" ")
}

// TopNodes returns the names of the nodes that are in no subcircuit.
func (c *Circuit) TopNodes() (names []string) {
	seen := map[int]bool{0: true}
	for _, e := range c.Elements {
		for _, node := range e.Nodes {
			if !seen[node] && !c.inside(e, node) && !strings.Contains(c.Nodes[node], " ") {
				names = append(names, c.Nodes[node])
			}
			seen[node] = true
		}
	}
	return names
}

// LTspice and KiCad name the pins that the designer has left open so.
var leftOpen = regexp.MustCompile(`^(nc(_?\d+)?$|nc_|unconnected)`)

// checkEnds refuses a node that only one pin touches, which is most often a slip in its name.
func (p *Port) checkEnds() error {
	pins := make([]int, len(p.Nodes))
	for _, node := range []int{0, p.Tip, p.Ring, p.Decoder[0], p.Decoder[1], p.Encoder[0], p.Encoder[1]} {
		pins[node] = 2
	}
	for _, e := range p.Elements {
		for _, node := range slices.Concat(e.Nodes, e.senses()) {
			pins[node]++
		}
	}
	for _, e := range p.Elements {
		for i, node := range slices.Concat(e.Nodes, e.senses()) {
			key := NodeKey(p.Nodes[node])
			if pins[node] > 1 || p.unmodelled || p.inside(e, node) || p.Loosened[key] || leftOpen.MatchString(key) || e.Drives() && i < 2 {
				continue
			}
			return e.Errorf("%s: node %s floats, since nothing else is on it; connect it or correct its name, or call it NC_1 if it is meant to be open", e.Name, p.Nodes[node])
		}
	}
	return nil
}

// paths returns the sets of nodes between which e lets a current follow a voltage.
func (e *Element) paths() [][]int {
	switch {
	case e.Kind == 'T':
		return [][]int{e.Nodes[:2], e.Nodes[2:]}
	case e.Kind == 'B' && !e.Holds && e.Linear() && !e.conducts(), e.Kind == 'K', e.Kind == 'I':
		return nil
	}
	return [][]int{e.Nodes}
}

// checkIslands refuses the nodes that nothing gives a voltage. A winding or an
// isolated output may float as a whole, so long as nothing reads it against earth.
func (p *Port) checkIslands() error {
	g := newGroups(len(p.Nodes))
	g.join(0, p.Tip, p.Ring, p.Decoder[0], p.Decoder[1])
	for _, e := range p.Elements {
		for _, path := range e.paths() {
			g.join(path...)
		}
	}
	fed := map[int]bool{g.root(0): true}
	for _, e := range p.Elements {
		switch {
		case e.Kind == 'K':
			fed[g.root(e.Windings[0].Nodes[0])], fed[g.root(e.Windings[1].Nodes[0])] = true, true
		case e.Kind == 'T':
			fed[g.root(e.Nodes[0])], fed[g.root(e.Nodes[2])] = true, true
		case e.Kind == 'B' && g.same(e.Nodes[0], e.Nodes[1]):
			fed[g.root(e.Nodes[0])] = true
		}
	}
	for _, e := range p.Elements {
		nodes := slices.Concat(e.Nodes, e.senses())
		for i, node := range nodes {
			// A source of current, or an input, needs both of its nodes in one group.
			astride := e.Kind == 'B' && !g.same(node, nodes[i^1]) || slices.Contains(p.Encoder[:], node) && !g.same(p.Encoder[0], p.Encoder[1])
			loose := (p.unmodelled || p.Loosened[NodeKey(p.Nodes[node])]) && !astride
			if g.same(node, 0) || fed[g.root(node)] && !astride || loose || p.inside(e, node) {
				continue
			}
			return e.Errorf("%s: node %s floats, with no path to earth, the wires or the decoder; connect it, if only by a large resistor to node 0", e.Name, p.Nodes[node])
		}
	}
	return nil
}
