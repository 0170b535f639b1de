package flat

import (
	"container/heap"
	"math"
	"regexp"
	"slices"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
)

// Amplifier is an op-amp, or a controlled source that stands for one.
type Amplifier struct {
	deck.Place
	Name   string
	Output [2]int
	// Supplies are the nodes of the pins that are named so, and Others of the rest: its inputs, and any other supplies.
	Supplies, Others []int
}

var (
	outputPin = regexp.MustCompile(`(?i)^v?_?o(ut(put)?)?$`)
	supplyPin = regexp.MustCompile(`(?i)^(v(cc|ee|dd|ss)|vs?[-+])$`)
	opAmpName = regexp.MustCompile(`amp|^(oa|op\d|opa|lm\d|lmv|tl0|tlv|tlc|ad\d|ada|lt\d|ltc|mcp6|ne55|mc3|ts\d|lf\d|njm|max4)`)
)

// findAmplifiers takes the outermost subcircuits that are amplifiers, and every
// voltage gain outside them.
func (p *Port) findAmplifiers() {
	w := newWiring(p)
	members, outputs := map[*instance][]*Element{}, map[*instance]int{}
	for _, e := range p.Elements {
		for in := e.instance; in != nil; in = in.outer {
			members[in] = append(members[in], e)
		}
	}
	amplifierOf := func(in *instance) (outermost *instance) {
		for ; in != nil; in = in.outer {
			if _, is := outputs[in]; is {
				outermost = in
			}
		}
		return outermost
	}
	for _, in := range p.instances {
		if amplifierOf(in) == nil && slices.ContainsFunc(members[in], (*Element).amplifies) {
			if pin, is := w.output(in); is {
				outputs[in] = pin
			}
		}
	}
	numbers := map[*instance]int{}
	for _, e := range p.Elements {
		in := amplifierOf(e.instance)
		switch {
		case in != nil && numbers[in] == 0:
			p.Amplifiers = append(p.Amplifiers, in.amplifier(outputs[in]))
			numbers[in] = len(p.Amplifiers)
		case in == nil && e.gain:
			p.Amplifiers = append(p.Amplifiers, Amplifier{Place: e.Place, Name: e.Name, Output: e.outerNodes(p)})
			e.Amplifier = len(p.Amplifiers)
		}
		if in != nil {
			e.Amplifier = numbers[in]
		}
	}
}

func (in *instance) amplifier(output int) Amplifier {
	a := Amplifier{Place: in.Place, Name: in.name, Output: [2]int{in.nodes[output]}}
	for pin, node := range in.nodes {
		if supplyPin.MatchString(in.pins[pin]) && len(in.nodes) >= 5 {
			a.Supplies = append(a.Supplies, node)
		} else if pin != output {
			a.Others = append(a.Others, node)
		}
	}
	return a
}

// outerNodes are its two nodes as they were drawn, before any ammeter was put in.
func (e *Element) outerNodes(p *Port) [2]int {
	for _, meter := range p.Elements {
		if meter.Kind == 'V' && meter.Nodes[0] == e.Nodes[1] && meter.Name == e.Name+" ammeter" {
			return [2]int{e.Nodes[0], meter.Nodes[1]}
		}
	}
	return [2]int(e.Nodes)
}

func (e *Element) amplifies() bool {
	return e.Kind == 'B' && !e.Switch || len(e.Nodes) > 2 && e.Model != nil
}

// wiring is a circuit as paths of some resistance between its nodes.
type wiring struct {
	paths [][]path // by node
	held  []bool   // by the supplies or the decoder
}

type path struct {
	to   int
	ohms float64
	in   *instance
}

// Rough resistances, which need only rank an output below an input.
const (
	conductingOhms = 1e3
	sourcingOhms   = 1e6
	blockingOhms   = 1e9
)

func newWiring(p *Port) *wiring {
	w := &wiring{paths: make([][]path, len(p.Nodes)), held: slices.Clone(p.steady)}
	w.held[p.Decoder[0]], w.held[p.Decoder[1]] = true, true
	for _, e := range p.Elements {
		join := func(a, b int, ohms float64) {
			w.paths[a], w.paths[b] = append(w.paths[a], path{b, ohms, e.instance}), append(w.paths[b], path{a, ohms, e.instance})
		}
		switch {
		case e.Kind == 'R':
			join(e.Nodes[0], e.Nodes[1], math.Abs(e.Value))
		case e.Drives(), e.Kind == 'L':
			join(e.Nodes[0], e.Nodes[1], 0)
		case e.Kind == 'D', e.Switch:
			join(e.Nodes[0], e.Nodes[1], 10*sourcingOhms)
		case e.Kind == 'B' && e.conducts():
			ohms := conductingOhms
			if siemens, plain := e.plainGain(); plain {
				ohms = 1 / math.Abs(siemens)
			}
			join(e.Nodes[0], e.Nodes[1], ohms)
		case e.Kind == 'B':
			join(e.Nodes[0], e.Nodes[1], sourcingOhms)
		case e.Model != nil: // a transistor's channel, and its base or gate
			join(e.Nodes[0], e.Nodes[2], conductingOhms)
			join(e.Nodes[1], e.Nodes[2], blockingOhms)
		}
	}
	return w
}

// conducts reports whether a source of current follows the voltage of one of its own nodes.
func (e *Element) conducts() bool {
	return slices.ContainsFunc(e.senses(), func(node int) bool { return node != 0 && slices.Contains(e.Nodes, node) })
}

// output finds the pin that a subcircuit drives: the one that is stiffest inside it
// against what is outside. It is an amplifier if it has two inputs besides, or by its name.
func (w *wiring) output(in *instance) (pin int, is bool) {
	const inputOhms = 1e5
	pin, best := -1, 0.0
	inputs, stiff := 0, map[int]bool{}
	for i, node := range in.nodes {
		inside := w.toSupplies(node, in, true)
		// A transformer's winding floats as an input does, but is joined to its other end.
		otherEnd := func(to int) bool { return to != node && !w.held[to] && slices.Contains(in.nodes, to) }
		if w.held[node] || inside >= inputOhms && w.between(node, otherEnd, in, true) >= conductingOhms {
			inputs++
		}
		if w.held[node] {
			continue
		}
		if inside < inputOhms {
			stiff[node] = true
		}
		// A pin that is left open, such as one to null the offset, drives nothing.
		outside := w.toSupplies(node, in, false)
		if math.IsInf(outside, 1) {
			outside = conductingOhms
		}
		if score := outside / (1 + min(inside, 1e3*blockingOhms)); score > best {
			pin, best = i, score
		}
	}
	named := slices.IndexFunc(in.pins, outputPin.MatchString)
	if named >= 0 && !w.held[in.nodes[named]] && (len(stiff) != 1 || pin < 0) {
		pin = named
	}
	// A follower's inverting input is on its output.
	if pin >= 0 && slices.Contains(slices.Delete(slices.Clone(in.nodes), pin, pin+1), in.nodes[pin]) {
		inputs++
	}
	const mostPins = 7
	byName := (named >= 0 || opAmpName.MatchString(in.subcircuit)) && len(in.nodes) <= mostPins
	return pin, pin >= 0 && len(in.nodes) >= 3 && (inputs >= 2 && len(stiff) <= 1 || byName && inputs >= 1)
}

// toSupplies is the resistance of the best path from a node to a supply or to earth, inside
// an instance or outside it.
func (w *wiring) toSupplies(from int, in *instance, inside bool) float64 {
	return w.between(from, func(node int) bool { return w.held[node] }, in, inside)
}

func (w *wiring) between(from int, goal func(node int) bool, in *instance, inside bool) float64 {
	reached, next := map[int]bool{}, &frontier{{to: from}}
	for next.Len() > 0 {
		at := heap.Pop(next).(path)
		if goal(at.to) {
			return at.ohms
		}
		if reached[at.to] {
			continue
		}
		reached[at.to] = true
		for _, p := range w.paths[at.to] {
			if !reached[p.to] && in.holds(p.in) == inside {
				heap.Push(next, path{to: p.to, ohms: at.ohms + p.ohms})
			}
		}
	}
	return math.Inf(1)
}

func (in *instance) holds(other *instance) bool {
	for other != nil && other != in {
		other = other.outer
	}
	return other == in
}

// frontier is a heap of paths, the least resistance first.
type frontier []path

func (f frontier) Len() int           { return len(f) }
func (f frontier) Less(i, j int) bool { return f[i].ohms < f[j].ohms }
func (f frontier) Swap(i, j int)      { f[i], f[j] = f[j], f[i] }
func (f *frontier) Push(p any)        { *f = append(*f, p.(path)) }

func (f *frontier) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}
