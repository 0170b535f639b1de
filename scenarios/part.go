package scenarios

import (
	"fmt"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/internal/suggest"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// parts is an open table of values for a schematic.
type parts map[string]*partValue

type partValue struct {
	name   string // as the netlist spells it, once the circuit is built
	text   string
	number float64
}

func (p *partValue) Parse(l keys.Literal, _ reflect.StructTag, _ keys.Place) (err error) {
	if l.IsList {
		return keys.ErrList
	}
	p.text = l.Text
	p.number, err = netlist.ParseValue(l.Text)
	return err
}

func (p *partValue) TOML() string { return keys.Quote(p.text) }

// Spelling implements [keys.Speller].
func (p *partValue) Spelling() string { return p.name }

func (p parts) numbers() map[string]float64 {
	numbers := make(map[string]float64, len(p))
	for name, value := range p {
		numbers[name] = value.number
	}
	return numbers
}

func (p parts) spell(c *netlist.Circuit) {
	for name, value := range p {
		value.name = name
	}
	for _, part := range c.Parts() {
		if value := p[normalName(part.Name)]; value != nil {
			value.name = part.Name
		}
	}
}

// normalName writes a key, or the name of a part, as the scenario keeps it.
func normalName(name string) string { return strings.Join(keys.SplitKey(name), ".") }

// partNames is a list of parts, or text with commas between them.
type partNames []string

func (n *partNames) Parse(l keys.Literal, _ reflect.StructTag, _ keys.Place) error {
	*n = nil
	for _, item := range l.Items() {
		if item.IsList {
			return fmt.Errorf("takes one list of names, such as %s", `["Rload", "V2"]`)
		}
		*n = append(*n, strings.Fields(strings.ReplaceAll(item.Text, ",", " "))...)
	}
	return nil
}

func (n *partNames) TOML() string { return keys.List(*n, keys.Quote) }

// partKey is a key, or a pattern, under port.part at either end.
type partKey struct {
	table, name string
	schematic   *schematicKeys // nil if that end has none
}

func (s *Scenario) partKey(key string) (partKey, bool) {
	for table, end := range map[string]*endKeys{"port.part.": &s.doc.endKeys, "far.port.part.": s.doc.Far} {
		if name, ok := strings.CutPrefix(normalName(key), table); ok {
			k := partKey{table: table, name: name}
			if end != nil {
				k.schematic = end.Port.Schematic
			}
			return k, true
		}
	}
	return partKey{}, false
}

// matches returns the parts that k names, or else the parameters.
func (k partKey) matches() ([]netlist.Part, error) {
	if k.schematic == nil {
		return nil, errNoSchematic
	}
	var found, params []netlist.Part
	all := k.schematic.circuit.Parts()
	for _, part := range all {
		switch {
		case !matchKey(k.name, normalName(part.Name)):
		case part.Param:
			params = append(params, part)
		default:
			found = append(found, part)
		}
	}
	if len(found) == 0 {
		found = params
	}
	if len(found) > 0 {
		return found, nil
	}
	var names []string
	for _, part := range all {
		names = append(names, part.Name)
	}
	if near := suggest.Near(k.name, names); near != "" {
		return nil, fmt.Errorf("the schematic has no such part; did you mean %s?", k.table+near)
	}
	return nil, fmt.Errorf("the schematic has no such part; it has %.200s", strings.Join(names, ", "))
}

// part returns the part that a key names, if it is a key for one.
func (s *Scenario) part(key string) (part netlist.Part, isPart bool, err error) {
	k, isPart := s.partKey(key)
	if !isPart {
		return part, false, nil
	}
	found, err := k.matches()
	switch {
	case err != nil:
		return part, true, fmt.Errorf("%s: %w", key, err)
	case isPattern(key):
		return part, true, fmt.Errorf("%s: is a pattern; name one part, such as %s", key, k.table+found[0].Name)
	}
	return found[0], true, nil
}

// Match returns the keys that a key or a pattern names. In a pattern, * stands
// for any letters but a dot and ? for one. Parts come in the netlist's order and
// spelling, as in port.part.Rb1; its parameters match only where no part does.
func (s *Scenario) Match(pattern string) ([]string, error) {
	var names []string
	if k, isPart := s.partKey(pattern); isPart {
		found, err := k.matches()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", pattern, err)
		}
		for _, part := range found {
			names = append(names, k.table+part.Name)
		}
		return names, nil
	}
	key := normalName(pattern)
	if !isPattern(key) {
		if _, err := s.Quantity(pattern); err != nil {
			return nil, err
		}
		return []string{key}, nil
	}
	names = slices.DeleteFunc(keys.Present(s.copy().root(), ""), func(name string) bool { return !matchKey(key, name) })
	if len(names) == 0 {
		return nil, fmt.Errorf("%s: matches no key of this scenario; tipring show prints them all", pattern)
	}
	return names, nil
}

func isPattern(key string) bool { return strings.ContainsAny(key, "*?") }

var asPath = strings.NewReplacer(".", "/", "/", "\x00", `\`, "\x01")

func matchKey(pattern, key string) bool {
	matched, _ := path.Match(asPath.Replace(pattern), asPath.Replace(key)) // a key holds no bracket, so the pattern is sound
	return matched
}
