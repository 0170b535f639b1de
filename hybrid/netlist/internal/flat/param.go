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
	scope       *scope // in which its value is read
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

// define takes in a block's parameters and functions. What an instance was given comes first.
func (s *scope) define() error {
	s.funcs = map[string]function{}
	for _, c := range slices.Concat(s.block.Funcs, s.block.Params) {
		if m := funcHead.FindStringSubmatch(c.Text); m != nil {
			body, _, err := deck.ParseExpression(c.Text[len(m[0]):])
			if err != nil {
				return c.Errorf("%s: %w", m[1], err)
			}
			s.funcs[strings.ToLower(m[1])] = function{strings.Fields(strings.ReplaceAll(strings.ToLower(m[2]), ",", " ")), body}
			continue
		}
		list, err := deck.Assignments(c.Place, c.Text)
		if err != nil {
			return err
		}
		for _, a := range list {
			key := strings.ToLower(a.Name)
			if old := s.params[key]; old == nil || old.scope == s {
				s.params[key] = &param{Assignment: a, scope: s, order: len(s.params)}
			}
		}
	}
	return nil
}

// paramName is that by which a parameter is set.
func (s *scope) paramName(v *param) string {
	if slices.ContainsFunc(s.block.Parts, func(c deck.Card) bool {
		return len(c.Text) > len(v.Name) && strings.EqualFold(c.Text[:len(v.Name)], v.Name) && c.Text[len(v.Name)] <= ' '
	}) {
		return ParamPrefix + s.prefix + v.Name
	}
	return s.prefix + v.Name
}

var constants = map[string]float64{"pi": math.Pi, "e": math.E, "temp": 27, "temper": 27, "time": 0}

// lookUp finds a parameter here, or where this instance was placed.
func (s *scope) lookUp(name string) (float64, error) {
	key := strings.ToLower(name)
	for in := s; in != nil; in = in.caller {
		// In X1 … gain={gain}, the second is the caller's.
		if v := in.params[key]; v != nil && (!v.busy || in.caller == nil) {
			v.used = true
			return in.paramValue(v)
		}
	}
	if value, known := constants[key]; known {
		return value, nil
	}
	return 0, unknownName(name)
}

func (s *scope) paramValue(v *param) (float64, error) {
	if v.known {
		return v.value, nil
	}
	if v.busy {
		return 0, placed{v.Errorf("%s depends on itself; give it a value", v.Name)}
	}
	if len(s.values) > 0 {
		if v.value, v.known = s.values[strings.ToLower(s.paramName(v))]; v.known {
			return v.value, nil
		}
	}
	var err error
	v.busy = true
	v.value, err = v.scope.number(v.Value)
	v.busy, v.known = false, err == nil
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
		if value, err := s.paramValue(v); err == nil && (v.used || s.caller == nil) {
			s.Settable = append(s.Settable, Setting{s.paramName(v), value, true})
		}
	}
}
