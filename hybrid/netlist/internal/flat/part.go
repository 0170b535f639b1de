package flat

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
)

// part is a line that places something, in its scope.
type part struct {
	*scope
	deck.Card
	name   string
	kind   byte
	fields []deck.Field
}

func (s *scope) newPart(c deck.Card) (part, error) {
	p := part{scope: s, Card: c, fields: c.Fields()}
	if len(p.fields) == 0 {
		return p, c.Errorf("%.40q is no part; remove the line, or start it with * for a comment", c.Text)
	}
	p.kind, p.name = strings.ToUpper(p.fields[0].Text)[0], s.prefix+partName(p.fields[0].Text)
	return p, nil
}

// partName drops the mark of X§U1, which LTspice writes where the name on the sheet starts with another letter.
func partName(written string) string {
	if _, onSheet, found := strings.Cut(written, "§"); found && onSheet != "" {
		return written[:1] + onSheet
	}
	return written
}

// stray reports whether a line is plainly no part, as is the text that libraries leave between their models.
func (p part) stray() bool {
	return len(p.fields) < 3 && p.kind != 'X' || p.kind < 'A' && p.kind != '.' || p.kind > 'Z'
}

func (p part) errorf(format string, args ...any) error {
	return p.Errorf("%.60s: %w", p.name, fmt.Errorf(format, args...))
}

// blame gives an error this line, unless it has one.
func (p part) blame(err error) error {
	if _, isPlaced := errors.AsType[placed](err); isPlaced || err == nil {
		return err
	}
	return p.errorf("%w", err)
}

func (p part) topName() string {
	if p.caller == nil {
		return p.name
	}
	return p.top
}

func (p part) add() error {
	if len(p.fields) == 2 && strings.HasPrefix(p.fields[1].Text, "__") { // as KiCad writes it
		p.unmodelled = true
		p.warn(p.Place, "%s has no model, and is left out; if it bears on speech, give its symbol one", p.name)
		return nil
	}
	switch p.kind {
	case 'X':
		return p.subcircuitInstance()
	case 'R', 'L', 'C':
		return p.blame(p.passive())
	case 'K':
		return p.blame(p.coupling())
	case 'T':
		return p.blame(p.delayLine())
	case 'V', 'I':
		return p.blame(p.source())
	case 'E', 'F', 'G', 'H':
		return p.blame(p.controlled())
	case 'B':
		return p.blame(p.behavioural())
	case 'D', 'Q', 'J', 'M', 'Z', 'S', 'W':
		return p.blame(p.device())
	case '.':
		return p.errorf("this command is not understood; correct it, or remove the line")
	}
	return p.errorf("no kind of part that can be simulated starts so; use R, L, C, K, E, F, G, H, V, I, T, X, B, D, Q, J, M, Z, S or W, or start a comment with *")
}

// element starts an element on the line's first nodes, and returns the fields after them.
func (p part) element(nodes int, form string) (*Element, []deck.Field, error) {
	end := 1 + nodes
	if len(p.fields) < end || slices.ContainsFunc(p.fields[1:min(end+1, len(p.fields))], func(f deck.Field) bool { return f.Is("=") }) {
		return nil, nil, p.errForm(form)
	}
	e := p.place(p.kind, "")
	for _, f := range p.fields[1:end] {
		e.Nodes = append(e.Nodes, p.node(f.Text))
	}
	p.named[strings.ToLower(p.name)] = e
	return e, p.fields[end:], nil
}

func (p part) errForm(form string) error {
	return fmt.Errorf("a node or the value is missing; write %.40s %s", p.fields[0].Text, form)
}

// place adds an element: the part itself, or with a suffix one of its losses.
func (p part) place(kind byte, suffix string, nodes ...int) *Element {
	e := &Element{
		Place: p.Place, Name: p.name + suffix, Kind: kind, Top: p.topName(),
		Inner: p.caller != nil || suffix != "", Nodes: nodes, instance: p.instance,
	}
	p.Elements = append(p.Elements, e)
	return e
}

// settle gives an element the value of its line, or the one that was set.
func (p part) settle(e *Element, value float64) {
	if set, isSet := p.values[NameKey(p.name)]; isSet {
		value = set
	}
	if e.Value = value; !p.standIn {
		p.Settable = append(p.Settable, Setting{Name: p.name, Value: value})
	}
}

// split parts the plain words from the assignments after them.
func (p part) split(fields []deck.Field) (words []deck.Field, list []deck.Assignment, err error) {
	for i, f := range fields {
		if lower := strings.ToLower(f.Text); strings.HasPrefix(lower, "params:") || lower == "param:" || i+1 < len(fields) && fields[i+1].Is("=") {
			if list, err = deck.Assignments(p.Place, p.Text[f.Start:]); err != nil {
				err = placed{err}
			}
			return fields[:i], list, err
		}
	}
	return fields, nil, nil
}

// value works out one field.
func (p part) value(f deck.Field) (float64, error) {
	if value, err := deck.ParseNumber(f.Text); err == nil {
		return value, nil
	}
	e, rest, err := deck.ParseExpression(f.Text, p.Dialect)
	if err != nil {
		return 0, err
	}
	if rest != "" {
		_, err := deck.ParseNumber(f.Text)
		return 0, err
	}
	return p.number(p.Place, e)
}

// onlyValue works out the one field that a line has left.
func (p part) onlyValue(fields []deck.Field, form string) (float64, error) {
	if len(fields) == 0 {
		return 0, p.errForm(form)
	}
	if len(fields) > 1 {
		return 0, fmt.Errorf("unexpected %.40q; write %s %s, with no space or comma in a value, and any expression in {braces}", fields[1].Text, p.fields[0].Text, form)
	}
	return p.value(fields[0])
}

// options works out the assignments that are wanted, and refuses any that is not harmless either.
func (p part) options(list []deck.Assignment, wanted, harmless string) (map[string]float64, error) {
	values := map[string]float64{}
	for _, a := range list {
		key := strings.ToLower(a.Name)
		if slices.Contains(strings.Fields(harmless), key) {
			continue
		}
		if !slices.Contains(strings.Fields(wanted), key) {
			return nil, fmt.Errorf("%.40s is not understood here; remove it, or use one of: %s", a.Name, wanted)
		}
		var err error
		if values[key], err = p.number(p.Place, a.Value); err != nil {
			return nil, err
		}
	}
	return values, nil
}
