package flat

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
	"github.com/tipring/tipring/internal/suggest"
)

const mostParts = 100_000

// ParamPrefix names a .param where a part has the same name.
const ParamPrefix = "param."

type flattener struct {
	*Circuit
	deck     *deck.Deck
	values   map[string]float64
	leaveOut []string
	named    map[string]*Element
	places   map[string]deck.Place
	steps    int // of evaluation
	depth    int
}

// scope is the netlist, or one instance of a subcircuit.
type scope struct {
	*flattener
	block     *deck.Block
	caller    *scope
	prefix    string // of the names in it
	top       string
	ports     map[string]int
	params    map[string]*param
	funcs     map[string]function
	models    map[string]*Model
	amplifier int
	standIn   bool
}

// Flatten expands a deck. The values replace those of parts and parameters, and
// like the parts to leave out go by names in lower case.
func Flatten(d *deck.Deck, values map[string]float64, leaveOut []string) (*Circuit, error) {
	f := &flattener{
		Circuit: &Circuit{Nodes: []string{"0"}, nodes: map[string]int{"0": 0}, LeftOut: map[string]bool{}, Loosened: map[string]bool{}},
		deck:    d, values: values, leaveOut: leaveOut, named: map[string]*Element{}, places: map[string]deck.Place{},
	}
	top := &scope{flattener: f, block: d.Top, params: map[string]*param{}}
	if err := top.expand(); err != nil {
		return nil, err
	}
	for _, e := range f.Elements {
		if err := f.link(e); err != nil {
			return nil, err
		}
	}
	return f.Circuit, nil
}

func (s *scope) expand() error {
	if err := s.define(); err != nil {
		return err
	}
	for _, c := range s.block.Parts {
		p, err := s.newPart(c)
		if err != nil {
			return err
		}
		key := strings.ToLower(p.name)
		if first, twice := s.places[key]; twice {
			return c.Errorf("%.40s is also the name of the part at %v; rename one", p.name, first)
		}
		if s.places[key] = c.Place; len(s.places) > mostParts {
			return c.Errorf("the circuit is past the limit of %d parts; use simpler models", mostParts)
		}
		if slices.Contains(s.leaveOut, key) {
			s.LeftOut[key] = true
			for _, f := range p.fields[1:] {
				s.Loosened[NodeKey(f.Text)] = true
			}
			continue
		}
		if err := p.add(); err != nil {
			return err
		}
	}
	s.listParams()
	return nil
}

// link finds the parts that an element names.
func (f *flattener) link(e *Element) error {
	wanted, kind := byte('V'), "voltage source"
	if e.Kind == 'K' {
		wanted, kind = 'L', "inductor"
	}
	for _, name := range e.of {
		other := f.named[strings.ToLower(name)]
		if other == nil || other.Kind != wanted {
			return e.Errorf("%s: there is no %s %.40s; add it, or correct the name", e.Name, kind, name)
		}
		e.Of = append(e.Of, other)
	}
	if e.Kind == 'K' && e.Of[0] == e.Of[1] {
		return e.Errorf("%s: couples %s with itself; name two inductors", e.Name, e.Of[0].Name)
	}
	return nil
}

func (s *scope) node(name string) int {
	key := NodeKey(name)
	if node, isPort := s.ports[key]; isPort && key != "0" {
		return node
	}
	if key == "0" || strings.HasPrefix(key, "$g_") || slices.Contains(s.deck.Globals, key) {
		return s.addNode(name)
	}
	return s.addNode(s.prefix + name)
}

// instance expands an X line.
func (p part) instance() error {
	words, assignments, err := p.split(p.fields[1:])
	if err != nil {
		return err
	}
	if len(words) < 1 {
		return p.errorf("names no subcircuit; write %s NODES SUBCIRCUIT", p.name)
	}
	name, nodes := strings.ToLower(words[len(words)-1].Text), words[:len(words)-1]
	inner := &scope{
		flattener: p.flattener, caller: p.scope, prefix: p.name + ".", top: p.topName(),
		ports: map[string]int{}, params: map[string]*param{}, amplifier: p.amplifier,
	}
	if inner.block, inner.standIn = p.subcircuit(name); inner.block == nil {
		return p.errorf("there is no subcircuit %.40s; %s", name, p.whereToFind(name, slices.Sorted(maps.Keys(p.deck.Top.Subcircuits)), ".subckt"))
	}
	levels := 0
	for outer := p.scope; outer != nil; outer, levels = outer.caller, levels+1 {
		if outer.block == inner.block {
			return p.errorf("subcircuit %s holds itself; remove this line", name)
		}
	}
	if levels > deck.MostLevels {
		return p.errorf("subcircuits are nested past the limit of %d levels; flatten some", deck.MostLevels)
	}
	head := part{scope: inner, Card: inner.block.Head, name: name}
	headFields := head.Fields()
	pins, defaults, err := head.split(headFields[min(2, len(headFields)):])
	if err != nil {
		return err
	}
	if len(pins) != len(nodes) {
		return p.errorf("has %d nodes, but %s has %d pins; give a node for each of: %s", len(nodes), name, len(pins), joined(pins))
	}
	for i, pin := range pins {
		inner.ports[NodeKey(pin.Text)] = p.node(nodes[i].Text)
	}
	if output, is := opAmpOutput(name, pins); is && p.amplifier == 0 {
		inner.amplifier = p.addAmplifier([2]int{p.node(nodes[output].Text)})
	}
	return inner.expandWith(defaults, assignments)
}

func (s *scope) expandWith(defaults, given []deck.Assignment) error {
	for _, a := range defaults {
		s.params[strings.ToLower(a.Name)] = &param{Assignment: a, scope: s, order: len(s.params)}
	}
	var undeclared []*param
	for _, a := range given {
		v := &param{Assignment: a, scope: s.caller, order: len(s.params)}
		if s.params[strings.ToLower(a.Name)] == nil && !s.standIn {
			undeclared = append(undeclared, v)
		}
		s.params[strings.ToLower(a.Name)] = v
	}
	err := s.expand()
	for _, v := range undeclared {
		if !v.used {
			s.warn(v.Place, "%s%s is no parameter of that subcircuit, and does nothing; correct or remove it", s.prefix, v.Name)
		}
	}
	return err
}

func (s *scope) subcircuit(name string) (b *deck.Block, standIn bool) {
	for b := s.block; b != nil; b = b.Parent {
		if found := b.Subcircuits[name]; found != nil {
			return found, false
		}
	}
	return standInFor(name), true
}

// whereToFind is the advice for a definition that is missing.
func (f *flattener) whereToFind(name string, defined []string, command string) string {
	advice := fmt.Sprintf("add its %s, or .include the file that has it", command)
	if len(f.deck.Missing) > 0 {
		return advice + " (not found beside the netlist: " + strings.Join(f.deck.Missing, ", ") + ")"
	}
	if near := suggest.Near(name, defined); near != "" {
		return advice + " (the nearest name is " + near + ")"
	}
	return advice
}

func joined(fields []deck.Field) string {
	var words []string
	for _, f := range fields {
		words = append(words, f.Text)
	}
	return strings.Join(words, " ")
}
