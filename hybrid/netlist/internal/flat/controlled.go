package flat

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
	"github.com/tipring/tipring/internal/formula"
)

// A source's formula follows one of these words.
var formulaWord = regexp.MustCompile(`^(?i)(value|vol|cur|table|laplace|freq|v|i|r)\s*(=\s*)?`)

// controlled reads a linear source, or one of the forms that macromodels use.
func (p part) controlled() error {
	byVolts := p.kind == 'E' || p.kind == 'G'
	if len(p.fields) > 4 && p.fields[3].Is("vcvs", "vccs", "cccs", "ccvs") {
		p.fields = slices.Delete(p.fields, 3, 4)
	}
	if len(p.fields) > 4 && p.fields[3].Is("poly") {
		return p.polynomial(byVolts)
	}
	if len(p.fields) > 4 && p.fields[3].Is("value", "vol", "cur", "table", "laplace", "freq") && (p.fields[4].Is("=") || strings.ContainsAny(p.fields[4].Text[:1], "{'")) {
		return p.behavioural()
	}
	nodes, form := 4, "NODE NODE INPUT INPUT GAIN"
	if !byVolts {
		nodes, form = 2, "NODE NODE SOURCE GAIN"
	}
	e, rest, err := p.element(nodes, form)
	switch {
	case err != nil:
		return err
	case len(rest) == 0:
		return p.errForm(form)
	case len(rest) > 1 && rest[0].Is("laplace"):
		return errLaplace
	}
	var input *expr
	if byVolts {
		input = e.volts(e.Nodes[2], e.Nodes[3])
	} else {
		input, rest = p.currentIn(e, rest[0].Text), rest[1:]
	}
	if len(rest) > 1 && rest[0].Is("table", "tbl") {
		return p.tabulated(e, input, rest[1:])
	}
	words, list, err := p.split(rest)
	if err != nil {
		return err
	}
	options, err := p.options(list, "m", "ic")
	if err != nil {
		return err
	}
	gain, err := p.onlyValue(words, form)
	p.settle(e, gain)
	e.gain = p.holds()
	return errors.Join(err, p.follow(e, input.Times(formula.Number(e.Value)), options))
}

var errLaplace = errors.New("a source with a Laplace or frequency response is not supported; build it of R, C and a plain gain")

// behavioural reads V=…, I=…, R=…, VALUE={…} or TABLE {…} = points.
func (p part) behavioural() error {
	const form = "NODE NODE V=FORMULA"
	e, rest, err := p.element(2, form)
	if err != nil {
		return err
	}
	if len(rest) == 0 || !formulaWord.MatchString(p.Text[rest[0].Start:]) {
		return p.errForm(form)
	}
	text := p.Text[rest[0].Start:]
	if strings.Contains(strings.ToLower(text), "laplace") || rest[0].Is("freq") {
		return errLaplace
	}
	written, after, err := deck.ParseExpression(text[len(formulaWord.FindString(text)):], p.Dialect)
	if err != nil {
		return err
	}
	output, err := evaluation{scope: p.scope, at: p.Place, source: e}.of(written)
	switch {
	case err != nil:
		return err
	case rest[0].Is("table"):
		return p.tabulated(e, output, deck.Card{Text: after}.Fields())
	case rest[0].Is("r"):
		output = e.volts(e.Nodes[0], e.Nodes[1]).Over(output)
	case p.kind == 'B' && rest[0].Is("v"):
		p.kind = 'E'
	}
	list, err := deck.Assignments(p.Place, plainOptions(after))
	if err != nil {
		return placed{err}
	}
	options, err := p.options(list, "rpar cpar"+passiveOptions, "tripdv tripdt noisy")
	if err != nil {
		return err
	}
	warmed := Element{Value: 1}
	p.warm(&warmed, options, nil)
	return p.follow(e, output.Scaled(warmed.Value), options)
}

func (p part) holds() bool { return p.kind == 'E' || p.kind == 'H' }

// follow makes e a source with that output.
func (p part) follow(e *Element, output *expr, options map[string]float64) error {
	copies, err := p.copiesOf(options)
	if err != nil {
		return err
	}
	e.Kind, e.Nodes, e.Holds, e.Formula = 'B', e.Nodes[:2], p.holds(), output
	if !e.Holds {
		e.Formula = output.Scaled(copies)
	}
	if _, steady := output.Constant(); e.Holds && p.caller == nil && !steady {
		e.gain = true
	}
	return p.addLosses(e, options)
}

func (p part) tabulated(e *Element, input *expr, points []deck.Field) error {
	args := []*expr{input}
	for _, f := range points {
		if f.Is("=") {
			continue
		}
		value, err := p.value(f)
		if err != nil {
			return err
		}
		args = append(args, formula.Number(value))
	}
	output, err := throughPoints(formula.Table, args, 1)
	if err != nil {
		return err
	}
	return p.follow(e, output, nil)
}

// polynomial reads SPICE 2's POLY(n). Its coefficients are those of 1, of each
// input, of each product of two in order, and so on.
func (p part) polynomial(byVolts bool) error {
	const form, mostCoefficients = "NODE NODE POLY(N) INPUTS COEFFICIENTS", 1000
	e, rest, err := p.element(2, form)
	if err != nil {
		return err
	}
	count, err := p.value(rest[1])
	if err != nil {
		return err
	}
	width := 1
	if byVolts {
		width = 2
	}
	if rest = rest[2:]; count < 1 || float64(len(rest)) <= count*float64(width) || len(rest) > mostCoefficients {
		return p.errForm(form)
	}
	inputs := make([]*expr, int(count))
	for i := range inputs {
		if byVolts {
			inputs[i] = e.volts(p.node(rest[0].Text), p.node(rest[1].Text))
		} else {
			inputs[i] = p.currentIn(e, rest[0].Text)
		}
		rest = rest[width:]
	}
	var factors []int
	if len(inputs) == 1 && len(rest) == 1 {
		factors = []int{0}
		evaluation{scope: p.scope, at: p.Place}.differs("the lone coefficient of a POLY is a gain", "write 0 before it")
	}
	sum := zero
	for _, f := range rest {
		coefficient, err := p.value(f)
		if err != nil {
			return err
		}
		product := formula.Number(coefficient)
		for _, i := range factors {
			product = product.Times(inputs[i])
		}
		if coefficient != 0 {
			sum = sum.Plus(product)
		}
		factors = nextProduct(factors, len(inputs))
	}
	return p.follow(e, sum, nil)
}

func nextProduct(factors []int, inputs int) []int {
	for i, factor := range slices.Backward(factors) {
		if factor < inputs-1 {
			return append(factors[:i], slices.Repeat([]int{factor + 1}, len(factors)-i)...)
		}
	}
	return make([]int, len(factors)+1)
}
