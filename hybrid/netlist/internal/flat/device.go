package flat

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
)

// devices gives the fewest and the most nodes of each kind, and the types of model that it takes.
var devices = map[byte]struct {
	fewest, most int
	types        string
}{
	'D': {2, 2, "d"}, 'Q': {3, 4, "npn pnp"}, 'J': {3, 3, "njf pjf"}, 'Z': {3, 3, "nmf pmf"},
	'M': {3, 4, "nmos pmos vdmos"}, 'S': {4, 4, "sw vswitch"}, 'W': {2, 2, "csw iswitch"},
}

// device reads a semiconductor or a switch.
func (p part) device() error {
	kind := devices[p.kind]
	words, list, err := p.split(p.fields[1:])
	if err != nil {
		return err
	}
	words = slices.DeleteFunc(slices.Clone(words), func(f deck.Field) bool { return f.Is("on", "off") })
	control := 0
	if p.kind == 'W' {
		control = 1
	}
	if len(words) <= kind.fewest+control {
		return p.errForm(strings.Repeat("NODE ", kind.fewest) + "MODEL")
	}
	nodes := kind.fewest
	if nodes < kind.most && len(words) > kind.most && !p.hasModel(words[nodes].Text) {
		nodes = kind.most
	}
	e, _, err := p.element(nodes, "NODES MODEL")
	if err != nil {
		return err
	}
	if control > 0 {
		e.of = []string{p.prefix + words[nodes].Text}
	}
	if e.Model, err = p.model(words[nodes+control].Text); err != nil {
		return err
	}
	if !slices.Contains(strings.Fields(kind.types), e.Model.Type) {
		return fmt.Errorf("model %.40s is of type %.40s; name one of type %s", e.Model.Name, e.Model.Type, strings.ReplaceAll(kind.types, " ", " or "))
	}
	options, err := p.options(list, "area m l w ad as pd ps nrd nrs", "ic temp dtemp")
	if area := words[nodes+control+1:]; len(area) > 0 && err == nil {
		options["area"], err = p.onlyValue(area, "NODES MODEL AREA")
	}
	for _, name := range slices.Sorted(maps.Keys(options)) {
		e.Options = append(e.Options, Setting{Name: name, Value: options[name]})
	}
	return err
}

// modelCard finds a model in this subcircuit, or in one around its definition.
func (s *scope) modelCard(name string) (deck.Card, bool) {
	for b := s.block; b != nil; b = b.Parent {
		if c, found := b.Models[strings.ToLower(name)]; found {
			return c, true
		}
	}
	return deck.Card{}, false
}

func (s *scope) hasModel(name string) bool {
	_, found := s.modelCard(name)
	return found
}

var (
	modelKey = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)
	// ratings describe a part, and do not change it.
	ratings = strings.Fields("mfg type pn iave vpk ipk irms diss vceo icrating vds qg t_abs t_measured t_rel_global t_rel_local")
)

func (s *scope) model(name string) (*Model, error) {
	if m := s.models[strings.ToLower(name)]; m != nil {
		return m, nil
	}
	c, found := s.modelCard(name)
	if !found {
		return nil, fmt.Errorf("there is no model %.40s; %s", name, s.whereToFind(name, slices.Sorted(maps.Keys(s.deck.Top.Models)), ".model"))
	}
	p := part{scope: s, Card: c, name: name, fields: c.Fields()}
	if len(p.fields) < 3 || strings.HasPrefix(strings.ToLower(p.fields[2].Text), "ako") {
		return nil, placed{p.errorf("has no type of its own; write the model out, as .model NAME TYPE(KEY=VALUE …)")}
	}
	m := &Model{Place: c.Place, Name: name, Type: strings.ToLower(p.fields[2].Text)}
	for rest := p.fields[3:]; len(rest) > 0; {
		key := strings.ToLower(rest[0].Text)
		if !modelKey.MatchString(key) {
			return nil, placed{p.errorf("unexpected %.40q; write KEY=VALUE", rest[0].Text)}
		}
		if len(rest) < 3 || !rest[1].Is("=") {
			m.Flags, rest = append(m.Flags, key), rest[1:]
			continue
		}
		if !slices.Contains(ratings, key) {
			value, _, isNumber := deck.LaxNumber(rest[2].Text)
			if !isNumber {
				var err error
				if value, err = p.value(rest[2]); err != nil {
					return nil, placed{p.blame(err)}
				}
			}
			m.Values = append(m.Values, Setting{Name: key, Value: value})
		}
		rest = rest[3:]
	}
	if s.models == nil {
		s.models = map[string]*Model{}
	}
	s.models[strings.ToLower(name)] = m
	return m, nil
}
