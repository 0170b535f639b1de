package flat

import (
	"errors"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
)

// param is worked out when it is first asked for, so definitions may come in any order.
type param struct {
	deck.Assignment
	argument    bool // it was given on the line of the instance
	order       int
	value       float64
	known, busy bool
	used        bool
}

type function struct {
	formals []string
	body    deck.Expression
}

var funcHead = regexp.MustCompile(`^([\pL_][\pL\d_]*)\s*\(([^()]*)\)\s*=?`)

// define takes in a block's parameters and functions, but for those under a .if.
func (s *scope) define() error {
	s.funcs = map[string]function{}
	return s.defineWhere(func(c deck.Card) (bool, error) { return c.Under == nil, nil })
}

// defineConditional takes in the rest, once the instance has its arguments.
func (s *scope) defineConditional() error {
	return s.defineWhere(func(c deck.Card) (bool, error) {
		if c.Under == nil {
			return false, nil
		}
		return s.taken(c.Under)
	})
}

func (s *scope) defineWhere(applies func(deck.Card) (bool, error)) error {
	for _, c := range slices.Concat(s.block.Funcs, s.block.Params) {
		does, err := applies(c)
		if does {
			err = s.defineOne(c)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *scope) defineOne(c deck.Card) error {
	if m := funcHead.FindStringSubmatch(c.Text); m != nil {
		body, _, err := deck.ParseExpression(c.Text[len(m[0]):], c.Dialect)
		if err != nil {
			return c.Errorf("%s: %w", m[1], err)
		}
		s.funcs[strings.ToLower(m[1])] = function{strings.Fields(strings.ReplaceAll(strings.ToLower(m[2]), ",", " ")), body}
		return nil
	}
	list, err := deck.Assignments(c.Place, c.Text)
	for _, a := range list {
		key := strings.ToLower(a.Name)
		if old := s.params[key]; old == nil || !old.argument {
			s.params[key] = &param{Assignment: a, order: len(s.params)}
		}
	}
	return err
}

// paramName is that by which a parameter is set.
func (s *scope) paramName(v *param) string {
	if slices.ContainsFunc(s.block.Parts, func(c deck.Card) bool {
		return len(c.Text) > len(v.Name) && c.Text[len(v.Name)] <= ' ' && strings.EqualFold(c.Text[:len(v.Name)], v.Name)
	}) {
		return ParamPrefix + s.prefix + v.Name
	}
	return s.prefix + v.Name
}

// lookUp finds a parameter here, or where this instance was placed.
func (s *scope) lookUp(at deck.Place, name string) (float64, error) {
	key := strings.ToLower(name)
	owner, v := s.find(key)
	if s.inArgument && owner == s {
		// To ngspice, a name in an argument is the subcircuit's own if it has one. To the others it is the caller's.
		if caller, outer := s.caller.find(key); outer != nil {
			whose := "subcircuit's own"
			if at.Dialect != deck.Ngspice {
				owner, v, whose = caller, outer, "caller's"
			}
			evaluation{scope: s, at: at}.differs(name+" in an argument is the "+whose, "give the two parameters different names")
		}
	}
	if v != nil {
		v.used = true
		return owner.paramValue(v)
	}
	switch key {
	case "pi":
		return math.Pi, nil
	case "e":
		return math.E, nil
	case "temp", "temper":
		return s.Celsius, nil
	case "time", "hertz":
		s.warn(at, "%s is taken for 0, since a port stays as it is; draw the part with a fixed value", name)
		return 0, nil
	}
	return 0, s.unknownName(name)
}

func (s *scope) find(key string) (owner *scope, v *param) {
	for in := s; in != nil; in = in.caller {
		// In X1 … gain={gain}, the second is the caller's.
		if v := in.params[key]; v != nil && (!v.busy || in.caller == nil) {
			return in, v
		}
	}
	return nil, nil
}

func (s *scope) paramValue(v *param) (float64, error) {
	if v.known {
		return v.value, nil
	}
	if v.busy {
		return 0, placed{v.Errorf("%s depends on itself; give it a value", v.Name)}
	}
	if len(s.values) > 0 {
		if v.value, v.known = s.values[NameKey(s.paramName(v))]; v.known {
			return v.value, nil
		}
	}
	var err error
	outer := s.inArgument
	v.busy, s.inArgument = true, v.argument
	v.value, err = s.number(v.Place, v.Value)
	v.busy, v.known, s.inArgument = false, err == nil, outer
	if _, isPlaced := errors.AsType[placed](err); err != nil && !isPlaced {
		err = placed{v.Errorf("%s: %w", v.Name, err)}
	}
	return v.value, err
}

// placed is an error that names its line already.
type placed struct{ error }

// listParams offers for setting all that have a value.
func (s *scope) listParams() {
	byOrder := func(a, b *param) int {
		if a.order != b.order {
			return a.order - b.order
		}
		return strings.Compare(a.Name, b.Name)
	}
	for _, v := range slices.SortedFunc(maps.Values(s.params), byOrder) {
		if !v.used && s.caller != nil {
			continue
		}
		if value, err := s.paramValue(v); err == nil {
			s.Settable = append(s.Settable, Setting{s.paramName(v), value, true})
		}
	}
}
