package flat

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
)

// term is a number or, if it follows a voltage or a current, a formula for ngspice.
// A formula holds nothing of the netlist's own text.
type term struct {
	number  float64
	formula string
}

func (t term) String() string {
	if t.formula != "" {
		return t.formula
	}
	return "(" + strconv.FormatFloat(t.number, 'g', -1, 64) + ")"
}

const mostSteps, mostDepth, longestFormula = 2_000_000, 2000, 1 << 16

var errTooLong = errors.New("the expression takes too long to work out; look for a function that calls itself")

func unknownName(name string) error {
	return fmt.Errorf("%.40q is no number and no parameter; correct it, or add .param %.40[1]s=VALUE", name)
}

func (s *scope) number(e deck.Expression) (float64, error) {
	t, err := evaluation{scope: s}.of(e)
	return t.number, err
}

// evaluation may probe the circuit only on behalf of a source.
type evaluation struct {
	*scope
	source  *Element
	formals map[string]term
}

func (v evaluation) of(e deck.Expression) (t term, err error) {
	v.steps++
	if v.depth++; v.steps > mostSteps || v.depth > mostDepth {
		err = errTooLong
	} else {
		t, err = v.unchecked(e)
	}
	v.depth--
	switch {
	case err != nil:
	case len(t.formula) > longestFormula:
		err = errTooLong
	case math.IsNaN(t.number) || math.IsInf(t.number, 0):
		err = errors.New("the value is not a finite number; look for a division by zero")
	}
	return t, err
}

func (v evaluation) unchecked(e deck.Expression) (term, error) {
	if e.Name == "" {
		return term{number: e.Number}, nil
	}
	if !e.Called {
		if t, isFormal := v.formals[strings.ToLower(e.Name)]; isFormal {
			return t, nil
		}
		number, err := v.lookUp(e.Name)
		return term{number: number}, err
	}
	if e.Name == "v" || e.Name == "i" {
		return v.probe(e)
	}
	args := make([]term, len(e.Args))
	for i, arg := range e.Args {
		var err error
		if args[i], err = v.of(arg); err != nil {
			return term{}, err
		}
		if e.Name == "if" && len(args) == 3 && args[0].formula == "" { // the other branch may divide by zero
			return v.of(e.Args[2-int(truth(args[0].number > 0.5))])
		}
	}
	for in := v.scope; in != nil; in = in.caller {
		if f, defined := in.funcs[e.Name]; defined && len(f.formals) == len(args) {
			v.formals = map[string]term{}
			for i, name := range f.formals {
				v.formals[name] = args[i]
			}
			return v.of(f.body)
		}
	}
	return apply(e.Name, args)
}

func (v evaluation) probe(e deck.Expression) (term, error) {
	if v.source == nil || len(e.Args) == 0 || slices.ContainsFunc(e.Args, func(a deck.Expression) bool { return a.Name == "" || a.Called }) {
		return term{}, errors.New("only a source can follow V(node) or I(source); give a number, or use a B source")
	}
	if e.Name == "i" {
		v.source.of = append(v.source.of, v.prefix+e.Args[0].Name)
		return term{formula: fmt.Sprintf("i(#%d#)", len(v.source.of)-1)}, nil
	}
	volts := [2]term{}
	for i, arg := range e.Args[:min(2, len(e.Args))] {
		if node := v.node(arg.Name); node != 0 {
			v.source.Senses = append(v.source.Senses, node)
			volts[i].formula = fmt.Sprintf("v(n%d)", node)
		}
	}
	return apply("-", volts[:])
}
