package flat

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
	"github.com/tipring/tipring/internal/formula"
)

const mostSteps, mostDepth, longestFormula = 2_000_000, 50_000, 1 << 13

var errTooLong = errors.New("the expression takes too long to work out; look for a function that calls itself")

func (s *scope) unknownName(name string) error {
	return fmt.Errorf("%.40q is no number and no parameter; correct it, or add .param %.40[1]s=VALUE%s", name, s.notFound())
}

// number works out an expression that stands at a place.
func (s *scope) number(at deck.Place, e deck.Expression) (float64, error) {
	t, err := evaluation{scope: s, at: at}.of(e)
	if err != nil {
		return 0, err
	}
	value, _ := t.Constant()
	return value, nil
}

// evaluation may probe the circuit only on behalf of a source.
type evaluation struct {
	*scope
	at      deck.Place
	source  *Element
	formals map[string]*formula.Expr
}

func (v evaluation) of(e deck.Expression) (t *formula.Expr, err error) {
	v.steps++
	if v.depth++; v.steps > mostSteps || v.depth > mostDepth {
		err = errTooLong
	} else {
		t, err = v.unchecked(e)
	}
	if v.depth--; err != nil {
		return nil, err
	}
	if value, _ := t.Constant(); math.IsNaN(value) || math.IsInf(value, 0) {
		return nil, errors.New("the value is not a finite number; look for a division by zero")
	}
	if t.Size() > longestFormula {
		return nil, errTooLong
	}
	return t, nil
}

func (v evaluation) unchecked(e deck.Expression) (*formula.Expr, error) {
	if e.Name == "" {
		return formula.Number(e.Number), nil
	}
	if !e.Called {
		if t, isFormal := v.formals[strings.ToLower(e.Name)]; isFormal {
			return t, nil
		}
		number, err := v.lookUp(v.at, e.Name)
		return formula.Number(number), err
	}
	if e.Name == "v" || e.Name == "i" {
		return v.probe(e)
	}
	own := v.function(e.Name, len(e.Args))
	args := make([]*formula.Expr, len(e.Args))
	for i, arg := range e.Args {
		var err error
		if args[i], err = v.of(arg); err != nil {
			return nil, err
		}
		if _, settled := args[0].Constant(); own == nil && canonical(e.Name) == "if" && len(args) == 3 && settled {
			// The other branch may divide by zero.
			if holds, _ := v.condition(args[0]).Constant(); holds != 0 {
				return v.of(e.Args[1])
			}
			return v.of(e.Args[2])
		}
	}
	if own == nil {
		return v.apply(e.Name, args)
	}
	v.formals = map[string]*formula.Expr{}
	for i, name := range own.formals {
		v.formals[name] = args[i]
	}
	return v.of(own.body)
}

// function finds a .func, or nil.
func (s *scope) function(name string, args int) *function {
	for in := s; in != nil; in = in.caller {
		if f, defined := in.funcs[name]; defined && len(f.formals) == args {
			return &f
		}
	}
	return nil
}

var errProbe = errors.New("only a source can follow V(node) or I(source); give a number, or use a B source")

func (v evaluation) probe(e deck.Expression) (*formula.Expr, error) {
	if v.source == nil || len(e.Args) == 0 || slices.ContainsFunc(e.Args, func(a deck.Expression) bool { return a.Name == "" || a.Called }) {
		return nil, errProbe
	}
	if e.Name == "i" {
		return v.currentIn(v.source, e.Args[0].Name), nil
	}
	var nodes [2]int
	for i, arg := range e.Args[:min(2, len(e.Args))] {
		nodes[i] = v.node(arg.Name)
	}
	return v.source.volts(nodes[0], nodes[1]), nil
}

// currentIn is the current of one copy of a part in this scope, as an input of e.
func (s *scope) currentIn(e *Element, name string) *formula.Expr {
	return e.amperes(s.prefix + partName(name)).Scaled(1 / s.copies)
}
