package flat

import (
	"slices"
	"strings"
)

// Terminals are the nodes by which a circuit is a port. The second of a pin's is earth, unless the pin is a pair.
type Terminals struct {
	Tip, Ring        int
	Decoder, Encoder [2]int
}

// Port is a circuit in which a decoder has taken the place of the designer's source.
type Port struct {
	*Circuit
	Terminals
	// BiasVolts is what that source held each of the decoder's nodes at.
	BiasVolts [2]float64

	steady []bool // by node
}

// Steady reports whether nothing but supplies lie between a node and earth.
func (p *Port) Steady(node int) bool { return p.steady[node] }

// PartOf names the part that a designer would know an element by: its amplifier, or what was drawn at the top level.
func (p *Port) PartOf(e *Element) string {
	if e.Amplifier > 0 {
		return p.Amplifiers[e.Amplifier-1].Name
	}
	return e.Top
}

// NewPort changes c, and fails if it is wired so that it has no one solution.
func NewPort(c *Circuit, t Terminals) (*Port, error) {
	p := &Port{Circuit: c, Terminals: t}
	p.BiasVolts = p.bias()
	if err := p.giveWay(); err != nil {
		return nil, err
	}
	if err := p.checkEnds(); err != nil {
		return nil, err
	}
	supplies := newGroups(len(p.Nodes))
	for i, e := range p.Elements {
		if e.Index = i; e.Kind == 'V' && !e.Inner {
			supplies.join(e.Nodes...)
		}
	}
	for node := range p.Nodes {
		p.steady = append(p.steady, supplies.same(node, 0))
	}
	p.findAmplifiers()
	return p, p.checkIslands()
}

// Linear reports whether its small-signal circuit is the whole of it.
func (c *Circuit) Linear() bool {
	return !slices.ContainsFunc(c.Elements, func(e *Element) bool { return !e.Linear() })
}

// DecoderSwing is the share of the decoder's voltage at each of its nodes: a pair swings evenly about earth.
func (p *Port) DecoderSwing() float64 {
	if slices.Contains(p.Decoder[:], 0) {
		return 1
	}
	return 0.5
}

func (p *Port) isDecoder(node int) bool { return node != 0 && slices.Contains(p.Decoder[:], node) }

// bias adds up the steady voltages between earth and the decoder's nodes.
func (p *Port) bias() [2]float64 {
	volts := map[int]float64{0: 0}
	for known := 0; known < len(volts); {
		known = len(volts)
		for _, e := range p.Elements {
			// A source's own resistance drops next to nothing.
			if e.Kind != 'V' && !strings.HasSuffix(e.Name, ".Rser") {
				continue
			}
			step := e.Value
			if e.Kind != 'V' {
				if step = 0; e.Top[0]|0x20 != 'v' {
					continue
				}
			}
			plus, hasPlus := volts[e.Nodes[0]]
			minus, hasMinus := volts[e.Nodes[1]]
			if hasMinus && !hasPlus {
				volts[e.Nodes[0]] = minus + step
			} else if hasPlus && !hasMinus {
				volts[e.Nodes[1]] = plus - step
			}
		}
	}
	return [2]float64{volts[p.Decoder[0]], volts[p.Decoder[1]]}
}

// giveWay takes out the sources that drive the decoder's nodes, and refuses any other loop of sources.
func (p *Port) giveWay() error {
	atDecoder := func(e *Element) bool { return !e.Inner && slices.ContainsFunc(e.Nodes[:2], p.isDecoder) }
	held := newGroups(len(p.Nodes))
	held.join(0, p.Decoder[0], p.Decoder[1])
	gone := map[string]bool{}
	for _, last := range []bool{false, true} {
		for _, e := range p.Elements {
			if !e.Drives() && e.Kind != 'I' || atDecoder(e) != last {
				continue
			}
			switch loop := e.Drives() && held.same(e.Nodes[0], e.Nodes[1]); {
			case last && (loop || e.Signal):
				gone[e.Top] = true
			case loop:
				return e.Errorf("%s: closes a loop of voltage sources from %s to %s%s; remove one, or put a resistor in the loop",
					e.Name, p.Nodes[e.Nodes[0]], p.Nodes[e.Nodes[1]], p.decoderIn(e))
			case e.Drives():
				held.join(e.Nodes[:2]...)
			}
		}
	}
	return p.remove(gone)
}

func (p *Port) decoderIn(e *Element) string {
	if slices.ContainsFunc(e.Nodes[:2], p.isDecoder) {
		return ", where the decoder is one"
	}
	return ""
}

func (p *Port) remove(tops map[string]bool) error {
	p.Elements = slices.DeleteFunc(p.Elements, func(e *Element) bool {
		if tops[e.Top] {
			for _, node := range e.Nodes {
				p.Loosened[NodeKey(p.Nodes[node])] = true
			}
		}
		return tops[e.Top]
	})
	p.Settable = slices.DeleteFunc(p.Settable, func(s Setting) bool { return !s.Param && tops[s.Name] })
	for _, e := range p.Elements {
		if i := slices.IndexFunc(e.follows(), func(source *Element) bool { return tops[source.Top] }); i >= 0 {
			return e.Errorf("%s: follows the current in %s, which gives way to the decoder; follow a source of 0 V in series with it", e.Name, e.follows()[i].Name)
		}
	}
	return nil
}

// Shunts returns, each as a port of its own, the passive networks that hang on
// both wires and on nothing else but earth.
func (p *Port) Shunts() (shunts []*Port) {
	isEdge := func(node int) bool { return node == 0 || node == p.Tip || node == p.Ring }
	// Elements are numbered after the nodes. Those that are no part of a load join earth's group.
	g, index := newGroups(len(p.Nodes)+len(p.Elements)), func(e *Element) int { return len(p.Nodes) + e.Index }
	g.join(append([]int{0}, slices.DeleteFunc(slices.Concat(p.Decoder[:], p.Encoder[:]), isEdge)...)...)
	for _, e := range p.Elements {
		i := index(e)
		g.join(append(slices.DeleteFunc(slices.Concat(e.Nodes, e.senses()), isEdge), i)...)
		for _, other := range e.follows() {
			g.join(0, index(other))
		}
		if strings.IndexByte("RLCVIT", e.Kind) < 0 {
			g.join(0, i)
		}
	}
	members := map[int][]*Element{}
	for _, e := range p.Elements {
		members[g.root(index(e))] = append(members[g.root(index(e))], e)
	}
	for _, e := range p.Elements {
		all := members[g.root(index(e))]
		if e != all[0] || g.same(0, index(e)) {
			continue
		}
		touches := func(node int) bool {
			return slices.ContainsFunc(all, func(e *Element) bool { return slices.Contains(e.Nodes, node) })
		}
		if touches(p.Tip) && touches(p.Ring) && slices.ContainsFunc(all, func(e *Element) bool { return e.Kind == 'R' }) {
			shunts = append(shunts, &Port{Circuit: &Circuit{Nodes: p.Nodes, Elements: all}, Terminals: p.Terminals})
		}
	}
	return shunts
}
