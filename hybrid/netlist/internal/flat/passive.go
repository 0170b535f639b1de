package flat

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
)

var (
	passiveOptions = map[byte]string{'R': "r ac m", 'L': "l m rser rpar cpar", 'C': "c m rser lser rpar cpar rlshunt"}
	// Ratings, makers' names and temperature coefficients change no small signal at 27 °C.
	remarks = regexp.MustCompile(`(?i)\s(noiseless\b|(mfg|pn|type|tol|pwr|v|irms|ipk|ic|temp|dtemp|noisy|tc[12]?)\s*=\s*("[^"]*"|\{[^}]*\}|[^\s,]+)(\s*,\s*[^\s,]+)*)`)
	// To SPICE, M is milli and F is femto.
	slips = map[byte]*regexp.Regexp{'R': deck.BareM, 'C': regexp.MustCompile(`^[\d.]+F$`)}
)

func (p part) passive() error {
	const form = "NODE NODE VALUE"
	p.Text = remarks.ReplaceAllString(p.Text, "")
	p.fields = p.Fields()
	e, rest, err := p.element(2, form)
	if err != nil {
		return err
	}
	words, list, err := p.split(rest)
	if err != nil {
		return err
	}
	options, err := p.options(list, passiveOptions[p.kind], "")
	if err != nil {
		return err
	}
	if words, err = p.dropPlainModel(words); err != nil {
		return err
	}
	value, assigned := options[strings.ToLower(string(p.kind))]
	if !assigned || len(words) > 0 {
		if value, err = p.onlyValue(words, form); err != nil {
			return err
		}
		if slip := slips[p.kind]; slip != nil && slip.MatchString(words[0].Text) && p.caller == nil {
			p.warn(p.Place, "%s: SPICE reads %s as %g, since M is milli and F is femto; write Meg for mega", p.name, words[0].Text, value)
		}
	}
	if ac, has := options["ac"]; has {
		value = ac
	}
	p.settle(e, value)
	return p.addLosses(e, options)
}

// dropPlainModel takes out the name of a model that only gives noise or temperature coefficients.
func (p part) dropPlainModel(words []deck.Field) ([]deck.Field, error) {
	for i, word := range words {
		if len(words) != 2 || !p.hasModel(word.Text) {
			continue
		}
		m, err := p.model(word.Text)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(m.Values, func(v Setting) bool { return v.Name == strings.ToLower(string(p.kind)) && v.Value != 1 }) {
			return nil, fmt.Errorf("model %s scales the value; put the product on this line, without the model", m.Name)
		}
		return words[1-i : 2-i], nil
	}
	return words, nil
}

// addLosses builds LTspice's model of a real part, and m of them in parallel.
func (p part) addLosses(e *Element, options map[string]float64) error {
	copies, has := options["m"]
	if has && copies <= 0 {
		return errors.New("m is the number of parts in parallel; make it positive")
	}
	scaled := func(e *Element, value float64) {
		if e.Value = value / cmp.Or(copies, 1); e.Kind == 'C' {
			e.Value = value * cmp.Or(copies, 1)
		}
	}
	scaled(e, e.Value)
	ends := slices.Clone(e.Nodes)
	for _, loss := range []string{"Rser", "Lser", "Rpar", "Cpar", "RLshunt"} {
		value := options[strings.ToLower(loss)]
		if value == 0 {
			continue
		}
		nodes := ends
		switch loss {
		case "Rser", "Lser":
			nodes = []int{p.addNode(p.name + " " + loss), e.Nodes[1]}
			e.Nodes[1] = nodes[0]
		case "RLshunt":
			inductor, has := p.Node(p.name + " Lser")
			if !has {
				continue
			}
			nodes = []int{inductor, ends[1]}
			if resistor, has := p.Node(p.name + " Rser"); has {
				nodes[1] = resistor
			}
		}
		scaled(p.place(loss[0], "."+loss, nodes...), value)
	}
	return nil
}

func (p part) coupling() error {
	const mostWindings = 32
	if len(p.fields) < 4 || len(p.fields) > mostWindings+2 {
		return fmt.Errorf("is no coupling; write %s INDUCTOR INDUCTOR COUPLING, with at most %d inductors", p.fields[0].Text, mostWindings)
	}
	windings := p.fields[1 : len(p.fields)-1]
	value, err := p.value(p.fields[len(p.fields)-1])
	if err != nil {
		return err
	}
	var shared Element
	if p.settle(&shared, value); math.Abs(shared.Value) > 1 {
		return fmt.Errorf("a coupling of %g is more than any windings have; give one up to 1", shared.Value)
	}
	for i, a := range windings {
		for _, b := range windings[:i] {
			e := p.place('K', "")
			e.Value, e.of = shared.Value, []string{p.prefix + b.Text, p.prefix + a.Text}
		}
	}
	return nil
}

func (p part) delayLine() error {
	e, rest, err := p.element(4, "NODE NODE NODE NODE Z0=OHMS TD=SECONDS")
	if err != nil {
		return err
	}
	words, list, err := p.split(rest)
	if err != nil {
		return err
	}
	o, err := p.options(list, "z0 zo td f nl", "ic")
	if err != nil {
		return err
	}
	if e.Value, e.DelayS = cmp.Or(o["z0"], o["zo"]), o["td"]; o["f"] > 0 && e.DelayS == 0 {
		e.DelayS = cmp.Or(o["nl"], 0.25) / o["f"]
	}
	if len(words) > 0 || e.Value <= 0 || e.DelayS <= 0 {
		return errors.New("a line takes four nodes, an impedance and a delay; end it as in Z0=600 TD=10u")
	}
	return nil
}
