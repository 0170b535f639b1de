package flat

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
)

// Model is a .model line.
type Model struct {
	deck.Place
	Name, Type string
	Version    string // digits and dots
	Flags      []string
	Values     []Setting
}

// values returns them by key.
func (m *Model) values() map[string]float64 {
	values := map[string]float64{}
	for _, v := range m.Values {
		values[v.Name] = v.Value
	}
	return values
}

// modelCard finds a model in this subcircuit, or in one around its definition. It also returns
// the instance of that, whose parameters it sees.
func (s *scope) modelCard(name string) (c deck.Card, owner *scope) {
	name = strings.ToLower(name)
	for b := s.block; b != nil; b = b.Parent {
		if len(b.Models[name]) == 0 {
			continue
		}
		for owner = s; owner.block != b && owner.caller != nil; {
			owner = owner.caller
		}
		for _, c := range b.Models[name] {
			if applies, _ := owner.taken(c.Under); applies {
				return c, owner
			}
		}
	}
	return deck.Card{}, nil
}

func (s *scope) hasModel(name string) bool {
	_, owner := s.modelCard(name)
	return owner != nil
}

var (
	modelKey = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)
	version  = regexp.MustCompile(`^\d+(\.\d+)*$`)
	// ratings describe a part, and do not change it.
	ratings = strings.Fields("mfg type pn iave vpk ipk irms diss vceo icrating vds qg")
	// A tolerance of PSpice's, after a value.
	tolerance = regexp.MustCompile(`(?i)\s(dev|lot)(/\w+)*\s*=?\s*[\d.]+%?`)
)

func (s *scope) model(name string) (*Model, error) {
	c, owner := s.modelCard(name)
	if owner == nil {
		return nil, fmt.Errorf("there is no model %.40s; %s", name, s.whereToFind(name, slices.Sorted(maps.Keys(s.deck.Top.Models)), ".model"))
	}
	key := strings.ToLower(name)
	if m, known := owner.models[key]; known && m == nil {
		return nil, placed{c.Errorf("model %.40s is a kind of itself; name another after AKO:", name)}
	} else if known {
		return m, nil
	}
	if owner.models == nil {
		owner.models = map[string]*Model{}
	}
	owner.models[key] = nil
	c.Text = strings.Replace(tolerance.ReplaceAllString(c.Text, ""), ":", ": ", 1)
	p := part{scope: owner, Card: c, name: name, fields: c.Fields()}
	m, err := p.readModel()
	if owner.models[key] = m; err != nil {
		return nil, placed{p.blame(err)}
	}
	return m, nil
}

func (p part) readModel() (*Model, error) {
	if len(p.fields) < 3 {
		return nil, fmt.Errorf("has no type; write .model NAME TYPE(KEY=VALUE …)")
	}
	m, rest := &Model{Type: strings.ToLower(p.fields[2].Text)}, p.fields[3:]
	if m.Type == "ako:" && len(rest) > 0 {
		base, err := p.model(rest[0].Text)
		if err != nil {
			return nil, err
		}
		*m, rest = *base, rest[1:]
		m.Values, m.Flags = slices.Clone(m.Values), slices.Clone(m.Flags)
	}
	m.Place, m.Name = p.Place, p.name
	for len(rest) > 0 {
		key := strings.ToLower(rest[0].Text)
		if !modelKey.MatchString(key) {
			return nil, fmt.Errorf("unexpected %.40q; write KEY=VALUE", rest[0].Text)
		}
		if len(rest) > 2 && rest[1].Is("=") {
			rest = rest[1:]
		} else if len(rest) < 2 || modelKey.MatchString(strings.ToLower(rest[1].Text)) {
			m.Flags, rest = append(m.Flags, key), rest[1:]
			continue
		}
		if err := p.modelValue(m, key, rest[1]); err != nil {
			return nil, err
		}
		rest = rest[2:]
	}
	return m, nil
}

func (p part) modelValue(m *Model, key string, f deck.Field) (err error) {
	if key == "version" && version.MatchString(f.Text) {
		m.Version = f.Text
		return nil
	}
	if slices.Contains(ratings, key) {
		return nil
	}
	value, _, isNumber := deck.LaxNumber(f.Text)
	if !isNumber {
		value, err = p.value(f)
	}
	m.Values = append(slices.DeleteFunc(m.Values, func(s Setting) bool { return s.Name == key }), Setting{Name: key, Value: value})
	return err
}
