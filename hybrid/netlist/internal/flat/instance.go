package flat

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
)

// instance is a subcircuit where it is placed.
type instance struct {
	deck.Place
	name, subcircuit string
	pins             []string
	nodes            []int
	outer            *instance
}

// subcircuitInstance expands an X line.
func (p part) subcircuitInstance() error {
	words, given, err := p.split(p.fields[1:])
	if err != nil {
		return err
	}
	if len(words) < 1 {
		return p.errorf("names no subcircuit; write %s NODES SUBCIRCUIT", p.name)
	}
	name, nodes := strings.ToLower(words[len(words)-1].Text), words[:len(words)-1]
	inner := &scope{
		flattener: p.flattener, caller: p.scope, prefix: p.name + ".", top: p.topName(), copies: p.copies,
		ports: map[string]int{}, params: map[string]*param{}, instance: &instance{Place: p.Place, name: p.name, subcircuit: name, outer: p.instance},
	}
	if inner.block = p.subcircuit(name); inner.block == nil {
		inner.block = p.useStandIn(name, given)
	}
	if inner.block == nil {
		return p.errorf("there is no subcircuit %.40s; %s", name, p.whereToFind(name, slices.Sorted(maps.Keys(p.deck.Top.Subcircuits)), ".subckt"))
	}
	inner.standIn = inner.block.Head.File == standInFile
	if err := p.checkNesting(inner.block, name); err != nil {
		return err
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
		node := p.node(nodes[i].Text)
		inner.ports[pinKey(pin.Text)] = node
		inner.instance.pins, inner.instance.nodes = append(inner.instance.pins, pin.Text), append(inner.instance.nodes, node)
	}
	p.instances = append(p.instances, inner.instance)
	return inner.expandWith(defaults, given)
}

func (p part) checkNesting(b *deck.Block, name string) error {
	levels := 0
	for outer := p.scope; outer != nil; outer, levels = outer.caller, levels+1 {
		if outer.block == b {
			return p.errorf("subcircuit %s holds itself; remove this line", name)
		}
	}
	if levels > deck.MostLevels {
		return p.errorf("subcircuits are nested past the limit of %d levels; flatten some", deck.MostLevels)
	}
	return nil
}

var errCopies = errors.New("m is the number of parts in parallel; make it positive")

func (s *scope) expandWith(defaults, given []deck.Assignment) error {
	for _, a := range defaults {
		s.params[strings.ToLower(a.Name)] = &param{Assignment: a, order: len(s.params)}
	}
	if err := s.define(); err != nil {
		return err
	}
	var undeclared []*param
	for _, a := range given {
		key, v := strings.ToLower(a.Name), &param{Assignment: a, argument: true, order: len(s.params)}
		if old := s.params[key]; old != nil {
			v.order = old.order
		} else if !s.standIn || key == "m" {
			undeclared = append(undeclared, v)
		}
		s.params[key] = v
	}
	if err := s.defineConditional(); err != nil {
		return err
	}
	if m := s.params["m"]; slices.Contains(undeclared, m) {
		copies, err := s.lookUp(m.Place, "m")
		if s.copies *= copies; err != nil {
			return err
		}
		if copies <= 0 {
			return m.Errorf("%s: %w", s.instance.name, errCopies)
		}
	}
	err := s.expand()
	for _, v := range undeclared {
		if !v.used {
			s.warn(v.Place, "%s%s is no parameter of that subcircuit, and does nothing; correct or remove it", s.prefix, v.Name)
		}
	}
	return err
}

func (s *scope) subcircuit(name string) *deck.Block {
	for b := s.block; b != nil; b = b.Parent {
		if found := b.Subcircuits[name]; found != nil {
			return found
		}
	}
	return nil
}

func joined(fields []deck.Field) string {
	var words []string
	for _, f := range fields {
		words = append(words, f.Text)
	}
	return strings.Join(words, " ")
}
