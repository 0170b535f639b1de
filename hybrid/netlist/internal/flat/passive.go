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

const passiveOptions = " m scale tc1 tc2 temp dtemp"

var (
	optionsOf = map[byte]string{
		'R': "r ac tce noisy l w" + passiveOptions,
		'L': "l rser rpar cpar hc br bs a lm lg n" + passiveOptions,
		'C': "c rser lser rpar cpar rlshunt" + passiveOptions,
	}
	// Ratings, makers' names and starting values do not change a part.
	remarks = regexp.MustCompile(`(?i)[\s,](mfg|pn|type|tol|pwr|v|irms|ipk|ic)\s*=\s*("[^"]*"|\{[^}]*\}|[^\s,]+)`)
	// TC=A,B, with or without its sign, its comma and its second number.
	coefficients = regexp.MustCompile(`(?i)\stc(?:\s*=\s*|\s+)\(?([-+.\d][^\s,)]*|\{[^}]*\})(?:[\s,]+([-+.\d][^\s,)]*|\{[^}]*\}))?\)?`)
	noiseless    = regexp.MustCompile(`(?i)\snoiseless\b`)
	// To SPICE, M is milli and F is femto.
	slips = map[byte]*regexp.Regexp{'R': deck.BareM, 'C': regexp.MustCompile(`^[\d.]+F$`)}
)

const passiveForm = "NODE NODE VALUE"

func (p part) passive() error {
	if len(p.fields) > 4 {
		p.Text = p.Text[:p.fields[3].Start-1] + plainOptions(p.Text[p.fields[3].Start-1:])
		p.fields = p.Fields()
	}
	e, rest, err := p.element(2, passiveForm)
	if err != nil {
		return err
	}
	words, list, err := p.split(rest)
	if err != nil {
		return err
	}
	law, list := p.law(words, list)
	options, err := p.options(list, optionsOf[p.kind], "")
	if err != nil {
		return err
	}
	model, words, err := p.passiveModel(words)
	if err != nil {
		return err
	}
	if _, saturates := options["bs"]; saturates {
		return errors.Join(p.addLosses(e, options), p.saturatingCore(e, options))
	}
	if law != nil {
		return errors.Join(p.addLosses(e, options), p.byLaw(e, *law, options))
	}
	value, err := p.passiveValue(words, options, model)
	if err != nil {
		return err
	}
	p.settle(e, value)
	p.warm(e, options, model)
	return p.addLosses(e, options)
}

// plainOptions writes the rest of a passive's line as NAME=VALUE alone.
func plainOptions(text string) string {
	text = noiseless.ReplaceAllString(remarks.ReplaceAllString(text, " "), " noisy=0")
	return coefficients.ReplaceAllStringFunc(text, func(found string) string {
		m := coefficients.FindStringSubmatch(found)
		return fmt.Sprintf(" tc1={%s} tc2={%s}", m[1], cmp.Or(m[2], "0"))
	})
}

// passiveModel takes the name of a model out of the words, and returns its values.
func (p part) passiveModel(words []deck.Field) (values map[string]float64, rest []deck.Field, err error) {
	i := slices.IndexFunc(words, func(f deck.Field) bool { return p.hasModel(f.Text) })
	if i < 0 {
		return nil, words, nil
	}
	m, err := p.model(words[i].Text)
	if err != nil {
		return nil, nil, err
	}
	values = map[string]float64{}
	for _, v := range m.Values {
		if values[v.Name] = v.Value; !slices.Contains(strings.Fields("r res c cap l ind tc1 tc2 tce tnom t_abs t_measured rsh narrow short defw"), v.Name) && v.Value != 0 {
			p.warn(m.Place, "%s in model %s is not honoured; write the part's law as a formula", v.Name, m.Name)
		}
	}
	// In PSpice's RES, CAP and IND the model's value scales the part's. In ngspice's it is only a default.
	if letter := strings.ToLower(string(p.kind)); m.Type != letter && values[letter] != 0 {
		values["factor"] = values[letter]
	}
	return values, slices.Delete(slices.Clone(words), i, i+1), nil
}

func (p part) passiveValue(words []deck.Field, options, model map[string]float64) (value float64, err error) {
	letter := strings.ToLower(string(p.kind))
	value, assigned := options[letter]
	switch fromModel := cmp.Or(model[letter], model["res"], model["cap"], model["ind"]); {
	case len(words) == 0 && assigned:
	case len(words) == 0 && model["rsh"] != 0 && options["l"] != 0:
		value = model["rsh"] * (options["l"] - 2*model["short"]) / (cmp.Or(options["w"], model["defw"], 10e-6) - 2*model["narrow"])
	case len(words) == 0 && fromModel != 0:
		return fromModel, nil
	default:
		if value, err = p.onlyValue(words, passiveForm); err != nil {
			return 0, err
		}
		if slip := slips[p.kind]; slip != nil && p.caller == nil && slip.MatchString(words[0].Text) {
			p.warn(p.Place, "%s: SPICE reads %s as %g, since M is milli and F is femto; write Meg for mega", p.name, words[0].Text, value)
		}
	}
	if ac, has := options["ac"]; has {
		p.warn(p.Place, "%s: its ac value is taken for direct current too; draw a capacitor or an inductor to part the two", p.name)
		value = ac
	}
	return value * cmp.Or(model["factor"], 1) * cmp.Or(options["scale"], 1), nil
}

// warm brings a part to its temperature.
func (p part) warm(e *Element, options, model map[string]float64) {
	first := func(fallback float64, keys ...string) float64 {
		for _, key := range keys {
			if value, has := options[key]; has {
				return value
			}
			if value, has := model[key]; has {
				return value
			}
		}
		return fallback
	}
	celsius := first(p.Celsius+options["dtemp"], "temp", "t_abs")
	rise := celsius - first(p.NominalCelsius, "tnom", "t_measured")
	if tce := first(0, "tce"); tce != 0 {
		e.Value *= math.Pow(1.01, tce*rise)
	} else {
		e.Value *= 1 + rise*(first(0, "tc1")+rise*first(0, "tc2"))
	}
	if e.Kind == 'R' && first(1, "noisy") != 0 {
		e.Noise.Kelvin = max(celsius+zeroCelsius, 0)
	}
}

// addLosses builds LTspice's model of a real part, and m of them in parallel.
func (p part) addLosses(e *Element, options map[string]float64) error {
	copies, err := p.copiesOf(options)
	if err != nil {
		return err
	}
	scale := func(e *Element) {
		switch e.Kind {
		case 'R', 'L':
			e.Value /= copies
		case 'C', 'I':
			e.Value *= copies
		}
	}
	scale(e)
	ends := slices.Clone(e.Nodes)
	for _, loss := range []string{"Rser", "Lser", "Rpar", "Cpar", "RLshunt"} {
		if len(options) == 0 || options[strings.ToLower(loss)] == 0 {
			continue
		}
		nodes := slices.Clone(ends)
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
		added := p.place(loss[0], "."+loss, nodes...)
		if added.Value = options[strings.ToLower(loss)]; added.Kind == 'R' && e.Kind != 'V' {
			added.Noise.Kelvin = p.Celsius + zeroCelsius
		}
		scale(added)
	}
	return nil
}

// copiesOf counts a part's own m, and that of the instances around it.
func (p part) copiesOf(options map[string]float64) (float64, error) {
	m, has := options["m"]
	if has && m <= 0 {
		return 0, errCopies
	}
	return p.copies * cmp.Or(m, 1), nil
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
	o, err := p.options(list, "z0 zo td f nl", "ic rel abs")
	if err != nil {
		return err
	}
	if e.Value, e.DelayS = cmp.Or(o["z0"], o["zo"])/p.copies, o["td"]; o["f"] > 0 && e.DelayS == 0 {
		e.DelayS = cmp.Or(o["nl"], 0.25) / o["f"]
	}
	if len(words) > 0 || e.Value <= 0 || e.DelayS <= 0 {
		return errors.New("a line takes four nodes, an impedance and a delay; end it as in Z0=600 TD=10u")
	}
	return nil
}
