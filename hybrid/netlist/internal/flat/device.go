package flat

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
	"github.com/tipring/tipring/internal/formula"
)

// devices gives the fewest and the most nodes of each kind, and the types of model that it takes.
var devices = map[byte]struct {
	fewest, most int
	types        string
}{
	'D': {2, 2, "d"}, 'Q': {3, 4, "npn pnp lpnp"}, 'J': {3, 3, "njf pjf"}, 'Z': {3, 3, "nmf pmf"},
	'M': {3, 4, "nmos pmos vdmos"}, 'S': {4, 4, "sw vswitch"}, 'W': {2, 2, "csw iswitch"},
}

// device reads a semiconductor or a switch.
func (p part) device() error {
	kind := devices[p.kind]
	for i, f := range p.fields { // PSpice's [substrate]
		p.fields[i].Text = strings.Trim(f.Text, "[]")
	}
	words, list, err := p.split(p.fields[1:])
	if err != nil {
		return err
	}
	nodes := kind.fewest
	if nodes < kind.most && len(words) > kind.most && !p.hasModel(words[nodes].Text) {
		nodes = kind.most
	}
	modelAt := nodes
	if p.kind == 'W' {
		modelAt++
	}
	if len(words) <= modelAt {
		return p.errForm(strings.Repeat("NODE ", kind.fewest) + "MODEL")
	}
	e, _, err := p.element(nodes, "NODES MODEL")
	if err != nil {
		return err
	}
	if e.Model, err = p.model(words[modelAt].Text); err != nil {
		return err
	}
	if !slices.Contains(strings.Fields(kind.types), e.Model.Type) {
		return fmt.Errorf("model %.40s is of type %.40s; name one of type %s", e.Model.Name, e.Model.Type, strings.ReplaceAll(kind.types, " ", " or "))
	}
	options, err := p.deviceOptions(words[modelAt+1:], list, e.Model)
	if err != nil {
		return err
	}
	switch p.kind {
	case 'S':
		p.makeSwitch(e, "v", e.volts(e.Nodes[2], e.Nodes[3]), options["m"])
	case 'W':
		p.makeSwitch(e, "i", p.currentIn(e, words[nodes].Text), options["m"])
	case 'D':
		p.diode(e, options)
	}
	for _, name := range slices.Sorted(maps.Keys(options)) {
		if name != "m" || options[name] != 1 {
			e.Options = append(e.Options, Setting{Name: name, Value: options[name]})
		}
	}
	return nil
}

// deviceOptions always has m.
func (p part) deviceOptions(words []deck.Field, list []deck.Assignment, m *Model) (map[string]float64, error) {
	options, err := p.options(list, "area m l w ad as pd ps nrd nrs nf pj temp dtemp", "ic")
	if err != nil {
		return nil, err
	}
	if words = slices.DeleteFunc(slices.Clone(words), func(f deck.Field) bool { return f.Is("on", "off") }); len(words) > 0 {
		if options["area"], err = p.onlyValue(words, "NODES MODEL AREA"); err != nil {
			return nil, err
		}
	}
	for _, v := range m.Values { // PSpice gives a part's temperature in its model
		if key := map[string]string{"t_abs": "temp", "t_rel_global": "dtemp"}[v.Name]; key != "" {
			options[key] = v.Value
		}
	}
	options["m"], err = p.copiesOf(options)
	return options, err
}

// makeSwitch turns a switch into a formula, since ngspice's own is always open to small signals.
// As in PSpice, its resistance moves between two levels of the control, by a cubic in its logarithm.
func (p part) makeSwitch(e *Element, quantity string, control *expr, copies float64) {
	v := e.Model.values()
	on, hasOn := v[quantity+"on"]
	off, hasOff := v[quantity+"off"]
	threshold, hasThreshold := v[quantity+"t"]
	ron, roff := cmp.Or(v["ron"], 1), cmp.Or(v["roff"], 1e12)
	if pspice := strings.HasSuffix(e.Model.Type, "switch"); !hasThreshold && (pspice || hasOn || hasOff) {
		if roff = cmp.Or(v["roff"], 1e6); !hasOn {
			on = map[string]float64{"v": 1, "i": 1e-3}[quantity]
		}
	} else if hysteresis := v[quantity+"h"]; hysteresis < 0 { // LTspice's smooth one
		on, off = threshold-hysteresis, threshold+hysteresis
	} else if on, off = threshold+hysteresis, threshold+hysteresis; hysteresis > 0 {
		p.warn(e.Model.Place, "the hysteresis of model %s is left out: it turns where a rising control would turn it", e.Model.Name)
	}
	if on == off {
		on += 1e-6
	}
	for _, key := range []string{"vser", "ilimit", "lser"} {
		if v[key] != 0 {
			p.warn(e.Model.Place, "%s in model %s is not honoured; draw it beside the switch", key, e.Model.Name)
		}
	}
	ron, roff = max(ron, shortOhms), max(roff, shortOhms)
	x := control.Minus(formula.Number(off)).Scaled(1/(on-off)).Clamped(zero, one)
	closed := x.Times(x).Times(formula.Number(3).Minus(x.Scaled(2)))
	siemens := formula.Apply(formula.Exp, closed.Scaled(math.Log(roff/ron))).Scaled(copies / roff)
	e.Kind, e.Switch, e.Model, e.Nodes = 'B', true, nil, e.Nodes[:2]
	e.Formula = e.volts(e.Nodes[0], e.Nodes[1]).Times(siemens)
}
