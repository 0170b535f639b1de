package flat

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
)

// waves gives, for each kind of signal, which of its numbers is the value at rest.
var waves = map[string]int{"sin": 0, "sine": 0, "pulse": 0, "exp": 0, "sffm": 0, "pwl": 1, "ac": -1, "am": -1, "trnoise": -1, "distof1": -1, "distof2": -1}

func (p part) source() error {
	p.Text = sourceKeys.ReplaceAllString(p.Text, " $1 ")
	if at := sourceFile.FindStringIndex(p.Text); at != nil {
		p.Text = p.Text[:at[0]] + " ac"
	}
	p.fields = p.Fields()
	e, rest, err := p.element(2, "NODE NODE VALUE")
	if err != nil {
		return err
	}
	words, list, err := p.split(rest)
	if err != nil {
		return err
	}
	var value float64
	steady, known := 0, false
	for i, word := range words {
		if place, isWave := waves[strings.ToLower(word.Text)]; isWave {
			// KiCad writes AC 0 on supplies.
			e.Signal = e.Signal || !word.Is("ac") || i+1 == len(words) || words[i+1].Text != "0"
			if steady = i + 1 + place; known || place < 0 {
				steady = -1
			}
			continue
		}
		switch {
		case word.Is("dc"):
			steady = i + 1
		case i == steady:
			if value, err = p.value(word); err != nil {
				return err
			}
			known = true
		case i == 1 && steady == 0 && !word.Is("load"):
			_, err := p.onlyValue(words, "NODE NODE VALUE")
			return err
		}
	}
	p.settle(e, value)
	options, err := p.options(list, "rser cpar", "ic phase r td")
	if err != nil {
		return err
	}
	return p.addLosses(e, options)
}

var (
	sourceKeys = regexp.MustCompile(`(?i)\s(dc|ac)\s*=`)
	sourceFile = regexp.MustCompile(`(?i)\s(wavefile|pwl\s+file)\s*=`)
	// A source's formula follows one of these words.
	formulaWord = regexp.MustCompile(`^(?i)(value|vol|cur|table|laplace|freq|v|i)\s*(=\s*)?`)
)

// controlled reads a linear source, or one of the forms that macromodels use.
func (p part) controlled() error {
	byVolts := p.kind == 'E' || p.kind == 'G'
	if len(p.fields) > 4 && p.fields[3].Is("poly") {
		return p.polynomial(byVolts)
	}
	if len(p.fields) > 4 && p.fields[3].Is("value", "vol", "cur", "table", "laplace", "freq") && (p.fields[4].Is("=") || p.fields[4].Text[0] == '{') {
		return p.behavioural()
	}
	nodes, form := 4, "NODE NODE INPUT INPUT GAIN"
	if !byVolts {
		nodes, form = 2, "NODE NODE SOURCE GAIN"
	}
	e, rest, err := p.element(nodes, form)
	if err != nil {
		return err
	}
	if len(rest) > 1 && rest[0].Is("laplace") {
		return errLaplace
	}
	if len(rest) > 1 && rest[0].Is("table", "tbl") && byVolts {
		return p.tabulated(e, deck.Expression{Name: "v", Called: true, Args: []deck.Expression{{Name: p.fields[3].Text}, {Name: p.fields[4].Text}}}, rest[1:])
	}
	if !byVolts && len(rest) > 0 {
		e.of, rest = []string{p.prefix + rest[0].Text}, rest[1:]
	}
	gain, err := p.onlyValue(rest, form)
	p.settle(e, gain)
	if e.Drives() && p.amplifier == 0 {
		e.Amplifier = p.addAmplifier([2]int(e.Nodes))
	}
	return err
}

var errLaplace = errors.New("a source with a Laplace or frequency response is not supported; build it of R, C and a plain gain")

// behavioural reads V=…, I=…, VALUE={…} or TABLE {…} = points.
func (p part) behavioural() error {
	const form = "NODE NODE V=FORMULA"
	e, rest, err := p.element(2, form)
	if err != nil {
		return err
	}
	if len(rest) == 0 || !formulaWord.MatchString(p.Text[rest[0].Start:]) {
		return p.errForm(form)
	}
	if rest[0].Is("laplace", "freq") {
		return errLaplace
	}
	text := p.Text[rest[0].Start:]
	formula, after, err := deck.ParseExpression(text[len(formulaWord.FindString(text)):])
	switch {
	case err != nil:
		return err
	case rest[0].Is("table"):
		return p.tabulated(e, formula, deck.Card{Text: after}.Fields())
	case strings.Contains(strings.ToLower(after), "laplace"):
		return errLaplace
	}
	list, err := deck.Assignments(p.Place, after)
	if err != nil {
		return placed{err}
	}
	options, err := p.options(list, "rpar cpar", "ic tripdv tripdt")
	if err != nil {
		return err
	}
	if p.kind == 'B' {
		if p.kind = 'G'; rest[0].Is("v") {
			p.kind = 'E'
		}
	}
	return errors.Join(p.follow(e, formula), p.addLosses(e, options))
}

// follow makes e a B source.
func (p part) follow(e *Element, formula deck.Expression) error {
	t, err := evaluation{scope: p.scope, source: e}.of(formula)
	output := "i="
	if p.kind == 'E' || p.kind == 'H' {
		output = "v="
	}
	e.Kind, e.Nodes, e.Formula = 'B', e.Nodes[:2], output+t.String()
	if e.Drives() && p.caller == nil && t.formula != "" {
		e.Amplifier = p.addAmplifier([2]int(e.Nodes))
	}
	return err
}

func (p part) tabulated(e *Element, input deck.Expression, points []deck.Field) error {
	args := []deck.Expression{input}
	for _, f := range points {
		if f.Is("=") {
			continue
		}
		value, err := p.value(f)
		if err != nil {
			return err
		}
		args = append(args, deck.Expression{Number: value})
	}
	return p.follow(e, deck.Expression{Name: "table", Called: true, Args: args})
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
	probe, width := "i", 1
	if byVolts {
		probe, width = "v", 2
	}
	if rest = rest[2:]; count < 1 || float64(len(rest)) <= count*float64(width) || len(rest) > mostCoefficients {
		return p.errForm(form)
	}
	inputs := make([]deck.Expression, int(count))
	for i := range inputs {
		inputs[i] = deck.Expression{Name: probe, Called: true}
		for _, f := range rest[:width] {
			inputs[i].Args = append(inputs[i].Args, deck.Expression{Name: f.Text})
		}
		rest = rest[width:]
	}
	var factors []int
	if len(inputs) == 1 && len(rest) == 1 {
		factors = []int{0} // a lone coefficient is a gain
	}
	var sum deck.Expression
	for _, f := range rest {
		coefficient, err := p.value(f)
		if err != nil {
			return err
		}
		product := deck.Expression{Number: coefficient}
		for _, i := range factors {
			product = deck.Expression{Name: "*", Called: true, Args: []deck.Expression{product, inputs[i]}}
		}
		if coefficient != 0 {
			sum = deck.Expression{Name: "+", Called: true, Args: []deck.Expression{sum, product}}
		}
		factors = nextProduct(factors, len(inputs))
	}
	return p.follow(e, sum)
}

func nextProduct(factors []int, inputs int) []int {
	for i, factor := range slices.Backward(factors) {
		if factor < inputs-1 {
			return append(factors[:i], slices.Repeat([]int{factor + 1}, len(factors)-i)...)
		}
	}
	return make([]int, len(factors)+1)
}
