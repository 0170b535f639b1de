package deck

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Expression is a number, a name, or an operator or function with its arguments.
// Those of the probes v and i are the names of nodes and parts.
type Expression struct {
	Name   string // empty for a number
	Number float64
	Called bool
	Args   []Expression
}

func call(name string, args ...Expression) Expression {
	return Expression{Name: name, Called: true, Args: args}
}

// ParseExpression reads the longest expression that text starts with.
func ParseExpression(text string, d Dialect) (e Expression, rest string, err error) {
	p := parser{rest: text, dialect: d}
	e = p.expression(0)
	return e, p.rest, p.err
}

// Assignment is NAME=VALUE, with the place that says so.
type Assignment struct {
	Place
	Name  string
	Value Expression
}

var assigned = regexp.MustCompile(`^(?i:params?:)?[\s,]*(?:([\pL_][\pL\d_.]*)\s*([=:]?))?`)

// Assignments reads a list of NAME=VALUE. LTspice lets the sign be left out.
func Assignments(at Place, text string) (list []Assignment, err error) {
	for {
		text = strings.TrimSpace(text)
		m := assigned.FindStringSubmatch(text)
		if m[1] == "" && m[0] == text {
			return list, nil
		}
		if m[1] == "" {
			return nil, at.Errorf("unexpected %.40q; write NAME=VALUE", text)
		}
		a := Assignment{Place: at, Name: m[1]}
		if a.Value, text, err = ParseExpression(text[len(m[0]):], at.Dialect); err != nil {
			return nil, at.Errorf("%s: %w", a.Name, err)
		}
		list = append(list, a)
	}
}

type parser struct {
	rest    string
	dialect Dialect
	depth   int
	err     error
}

const mostNesting = 200

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
	p.rest = ""
}

func (p *parser) take(token string) (found bool) {
	p.rest, found = strings.CutPrefix(strings.TrimLeftFunc(p.rest, unicode.IsSpace), token)
	return found
}

func (p *parser) expect(token string) {
	switch {
	case p.take(token):
	case p.rest == "":
		p.fail(fmt.Errorf("the expression is cut short; add %s", token))
	default:
		p.fail(fmt.Errorf("unexpected %.20q in an expression; look for a missing operator or %s", p.rest, token))
	}
}

type operator struct {
	token, name string
	binding     int
}

const signBinding = 6

// A longer token stands before any that it starts with.
var operators = []operator{
	{"**", "**", 7}, {"^", "**", 7}, {"*", "*", 5}, {"/", "/", 5}, {"%", "%", 5}, {`\`, "div", 5}, {"+", "+", 4}, {"-", "-", 4},
	{"<=", "<=", 3}, {">=", ">=", 3}, {"==", "==", 3}, {"!=", "!=", 3}, {"<>", "!=", 3}, {"<", "<", 3}, {">", ">", 3},
	{"&&", "&&", 2}, {"&", "&&", 2}, {"||", "||", 1}, {"|", "||", 1}, {"?", "if", 0},
}

func (p *parser) expression(binding int) Expression {
	if p.depth++; p.depth > mostNesting {
		p.fail(errors.New("the expression is nested too deeply; split it with .param"))
		return Expression{}
	}
	defer func() { p.depth-- }()
	e := p.operand()
	for {
		p.take("")
		i := slices.IndexFunc(operators, func(o operator) bool { return strings.HasPrefix(p.rest, o.token) })
		if i < 0 {
			return e
		}
		o := operators[i]
		if o.token == "^" && p.dialect == LTspice {
			o.name, o.binding = "xor", 1
		}
		if o.binding < binding {
			return e
		}
		p.take(o.token)
		if o.name != "if" {
			e = call(o.name, e, p.expression(o.binding+1))
			continue
		}
		yes := p.expression(0)
		p.expect(":")
		e = call("if", e, yes, p.expression(0))
	}
}

var (
	identifier = regexp.MustCompile(`^[\pL_][\pL\d_.]*`)
	probed     = regexp.MustCompile(`^\s*` + probeName + `\s*(?:,\s*` + probeName + `\s*)?\)`)
)

// probeName allows the brackets in KiCad's Net-(R1-Pad2).
const probeName = `((?i:net|unconnected)-\([^\s()]*\)|[^\s,()]+)`

func (p *parser) operand() Expression {
	for _, pair := range []string{"()", "{}", "''", `""`} {
		if p.take(pair[:1]) {
			e := p.expression(0)
			p.expect(pair[1:])
			return e
		}
	}
	switch {
	case p.take("+"):
		return p.expression(signBinding)
	case p.take("-"):
		return call("-", Expression{}, p.expression(signBinding))
	case p.take("!"), p.take("~"):
		return call("inv", p.expression(signBinding))
	}
	if name := identifier.FindString(p.rest); name != "" {
		p.take(name)
		return p.named(name)
	}
	value, unit, length, err := scanNumber(p.rest)
	switch {
	case p.rest == "":
		p.fail(errors.New("a value is missing; add it"))
	case err != nil, length == 0, mistyped(unit):
		p.fail(errNumber(strings.TrimRight(strings.Fields(p.rest)[0], ")}'")))
	default:
		p.rest = p.rest[length:]
	}
	return Expression{Number: value}
}

func (p *parser) named(name string) Expression {
	if !p.take("(") {
		return Expression{Name: name}
	}
	e := call(strings.ToLower(name))
	if m := probed.FindStringSubmatch(p.rest); m != nil && (e.Name == "v" || e.Name == "i") {
		p.rest = p.rest[len(m[0]):]
		for _, probe := range slices.DeleteFunc(m[1:], func(s string) bool { return s == "" }) {
			e.Args = append(e.Args, Expression{Name: probe})
		}
		return e
	}
	if p.take(")") {
		return e
	}
	for more := true; more; more = p.take(",") {
		e.Args = append(e.Args, p.expression(0))
	}
	p.expect(")")
	return e
}
