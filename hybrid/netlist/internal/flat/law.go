package flat

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
	"github.com/tipring/tipring/internal/formula"
)

// law takes out of a passive's line the formula that stands for its value, if there is one.
func (p part) law(words []deck.Field, list []deck.Assignment) (*deck.Assignment, []deck.Assignment) {
	letter := strings.ToLower(string(p.kind))
	for i, a := range list {
		key := strings.ToLower(a.Name)
		if key == "flux" && p.kind == 'L' || key == "q" && p.kind == 'C' || key == letter && probes(a.Value) {
			a.Name = key
			return &a, slices.Delete(slices.Clone(list), i, i+1)
		}
	}
	if len(words) == 1 && strings.Contains(words[0].Text, "(") {
		if e, rest, err := deck.ParseExpression(words[0].Text, p.Dialect); err == nil && rest == "" && probes(e) {
			return &deck.Assignment{Place: p.Place, Name: letter, Value: e}, list
		}
	}
	return nil, list
}

func probes(e deck.Expression) bool {
	return e.Called && (e.Name == "v" || e.Name == "i") || slices.ContainsFunc(e.Args, probes)
}

// The inner nodes of these models carry millis or micros, which suit SPICE's tolerances.
const milli, micro = 1e-3, 1e-6

// byLaw makes a resistor, a capacitor or an inductor a source that follows a formula.
// In LTspice's Q and Flux, x is the part's own voltage or current.
func (p part) byLaw(e *Element, law deck.Assignment, options map[string]float64) (err error) {
	copies, _ := p.copiesOf(options)
	e.Kind = 'B'
	of := func(source *Element, x *expr) *expr {
		t, failure := evaluation{scope: p.scope, at: p.Place, source: source, formals: map[string]*expr{"x": x}}.of(law.Value)
		if err = failure; err != nil {
			return one
		}
		return t
	}
	across := func(source *Element) *expr { return source.volts(e.Nodes[0], e.Nodes[1]) }
	switch law.Name {
	case "r":
		e.Formula = across(e).Over(of(e, across(e)))
	case "q":
		e.Formula = p.rateOf(e, func(source *Element) *expr { return of(source, across(source)) })
	case "c":
		e.Formula = of(e, across(e)).Times(p.rateOf(e, func(source *Element) *expr { return across(source).Scaled(micro) })).Scaled(1 / micro)
	case "l":
		return errors.New("an inductance that follows a signal is not supported; give a formula for Flux, in which x is the current")
	default:
		current := p.addNode(p.name + " current")
		p.balanceFlux(e, current, func(source *Element) *expr { return of(source, source.volts(current, 0).Scaled(milli)) })
		e.Formula = e.volts(current, 0).Scaled(milli)
	}
	e.Formula = e.Formula.Scaled(copies)
	return err
}

// rateOf returns, as an input of e, how fast a charge changes.
func (p part) rateOf(e *Element, charge func(source *Element) *expr) *expr {
	held, plate := p.addNode(p.name+" charge"), p.addNode(p.name+" plate")
	source, meter := p.place('B', " charge", held, 0), p.place('V', " meter", held, plate)
	source.Holds, source.Formula = true, charge(source).Scaled(1/micro)
	p.place('C', " plate", plate, 0).Value = micro
	return e.probe(Probe{Through: meter})
}

// balanceFlux lets a node take whatever voltage makes a flux equal the integral of e's voltage.
func (p part) balanceFlux(e *Element, free int, flux func(source *Element) *expr) {
	integral := p.addNode(p.name + " flux")
	feed, balance := p.place('B', " feed", 0, integral), p.place('B', " flux", free, 0)
	p.place('C', " integral", integral, 0).Value = milli
	feed.Formula = feed.volts(e.Nodes[0], e.Nodes[1])
	balance.Formula = flux(balance).Scaled(1 / milli).Minus(balance.volts(integral, 0))
}

// saturatingCore reads LTspice's inductor by Chan's model. It follows the mean of the
// two branches of the loop, which is the curve of first magnetisation.
func (p part) saturatingCore(e *Element, o map[string]float64) error {
	const mu0 = 4e-7 * math.Pi
	hc, br, bs := o["hc"], o["br"], o["bs"]
	if !(hc > 0 && br > 0 && bs > br && o["a"] > 0 && o["lm"] > 0 && o["n"] > 0 && o["lg"] >= 0) {
		return errors.New("a core takes positive Hc, Br, Bs, A, Lm and N, with Bs above Br; give them all, and Lg for a gap")
	}
	p.warn(p.Place, "%s: its core saturates as Hc, Br and Bs say, but its hysteresis is left out; tipring_core adds distortion at low levels", p.name)
	copies, _ := p.copiesOf(o)
	field, density := p.addNode(p.name+" H"), p.addNode(p.name+" B")
	curve := p.place('B', " curve", density, 0)
	h := curve.volts(field, 0)
	branch := func(shift float64) *expr {
		x := h.Plus(formula.Number(shift))
		return x.Over(formula.Apply(formula.Abs, x).Plus(formula.Number(hc * (bs/br - 1))))
	}
	curve.Holds, curve.Formula = true, branch(hc).Plus(branch(-hc)).Scaled(bs/2).Plus(h.Scaled(mu0))
	p.balanceFlux(e, field, func(source *Element) *expr { return source.volts(density, 0).Scaled(o["n"] * o["a"]) })
	e.Kind, e.Formula = 'B', e.volts(field, 0).Scaled(o["lm"]).Plus(e.volts(density, 0).Scaled(o["lg"]/mu0)).Scaled(copies/o["n"])
	return nil
}
