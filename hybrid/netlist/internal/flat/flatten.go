package flat

import (
	"fmt"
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
	block    *deck.Block
	caller   *scope
	instance *instance
	prefix   string // of the names in it
	top      string
	copies   float64 // in parallel
	ports    map[string]int
	params   map[string]*param
	funcs    map[string]function
	models   map[string]*Model
	standIn  bool
	// inArgument is set while one of the instance's arguments is worked out.
	inArgument bool
}

// Flatten expands a deck. The values replace those of parts and parameters, and
// like the parts to leave out go by their [NameKey].
func Flatten(d *deck.Deck, values map[string]float64, leaveOut []string) (*Circuit, error) {
	f := &flattener{
		Circuit: &Circuit{Nodes: []string{"0"}, nodes: map[string]int{"0": 0}, LeftOut: map[string]bool{}, Loosened: map[string]bool{}},
		deck:    d, values: values, leaveOut: leaveOut, named: map[string]*Element{}, places: map[string]deck.Place{},
	}
	top := &scope{flattener: f, block: d.Top, copies: 1, params: map[string]*param{}}
	for _, step := range []func() error{top.define, top.defineConditional, top.readConditions, top.expand} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	top.addShunts()
	for _, e := range f.Elements {
		if err := f.link(e); err != nil {
			return nil, err
		}
	}
	return f.Circuit, f.checkCouplings()
}

func (s *scope) expand() error {
	for _, c := range s.block.Parts {
		if applies, err := s.taken(c.Under); err != nil {
			return err
		} else if !applies {
			continue
		}
		p, err := s.newPart(c)
		if s.caller == nil && c.File != s.deck.Name && p.stray() {
			s.warn(c.Place, "%.40q is no part, and is left out; start a comment with *", c.Text)
			continue
		}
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
		if len(s.leaveOut) > 0 && slices.Contains(s.leaveOut, NameKey(key)) {
			s.LeftOut[NameKey(key)] = true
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
	for i, p := range e.Probes {
		if p.through == "" {
			continue
		}
		other := f.named[p.through]
		if other == nil || len(other.Nodes) != 2 {
			return e.Errorf("%s: there is no voltage source %.40s; add it, or correct the name", e.Name, p.through)
		}
		e.Probes[i].Through = f.ammeter(other, p.through)
	}
	if e.Kind != 'K' {
		return nil
	}
	for i, name := range e.windings {
		if e.Windings[i] = f.named[strings.ToLower(name)]; e.Windings[i] == nil || e.Windings[i].Kind != 'L' {
			return e.Errorf("%s: there is no inductor %.40s with a plain value; add it, or correct the name", e.Name, name)
		}
	}
	if e.Windings[0] == e.Windings[1] {
		return e.Errorf("%s: couples %s with itself; name two inductors", e.Name, e.Windings[0].Name)
	}
	return nil
}

// ammeter returns a voltage source that carries a part's current. It adds one if the part is none.
func (f *flattener) ammeter(e *Element, key string) *Element {
	if e.Kind == 'V' {
		return e
	}
	if key += " ammeter"; f.named[key] == nil {
		meter := &Element{Place: e.Place, Name: e.Name + " ammeter", Kind: 'V', Top: e.Top, Inner: true, instance: e.instance}
		meter.Nodes = []int{f.addNode(meter.Name), e.Nodes[1]}
		e.Nodes[1], f.named[key], f.Elements = meter.Nodes[0], meter, append(f.Elements, meter)
	}
	return f.named[key]
}

func (s *scope) node(name string) int {
	// A pin is what it is wired to, even if it is called GND.
	if node, isPort := s.ports[pinKey(name)]; isPort && name != "0" {
		return node
	}
	if key := NodeKey(name); key == "0" || strings.HasPrefix(key, "$g_") || slices.Contains(s.deck.Globals, key) {
		return s.addNode(name)
	}
	return s.addNode(s.prefix + name)
}

// whereToFind is the advice for a definition that is missing.
func (f *flattener) whereToFind(name string, defined []string, command string) string {
	advice := fmt.Sprintf("add its %s, or .include the file that has it", command)
	if near := suggest.Near(name, defined); near != "" && len(f.deck.Missing) == 0 {
		return advice + " (the nearest name is " + near + ")"
	}
	return advice + f.notFound()
}

// notFound ends a message about something that a missing file may hold.
func (f *flattener) notFound() string {
	if len(f.deck.Missing) == 0 {
		return ""
	}
	return " (not found beside the netlist: " + strings.Join(f.deck.Missing, ", ") + ")"
}
