package flat

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// SPICE returns the elements and their models for ngspice. Node k is nk, element k
// is its letter, "e" and k, and model k is mk: nothing is of the netlist's own text
// but the keys of models, which are plain words.
func (c *Circuit) SPICE() (text string, models []*Model) {
	names := map[*Element]string{}
	for i, e := range c.Elements {
		names[e] = fmt.Sprintf("%ce%d", e.Kind|0x20, i)
	}
	var b strings.Builder
	for _, e := range c.Elements {
		words := []string{names[e]}
		for _, node := range e.Nodes {
			words = append(words, NodeName(node))
		}
		formula := e.Formula
		for k, other := range e.Of {
			if formula = strings.ReplaceAll(formula, fmt.Sprintf("#%d#", k), names[other]); e.Kind != 'B' {
				words = append(words, names[other])
			}
		}
		switch {
		case e.Kind == 'S' || e.Kind == 'W':
			words = []string{"b" + names[e], words[1], words[2], e.Model.asSwitch(words[1:3], words[3:])}
		case e.Model != nil:
			if !slices.Contains(models, e.Model) {
				models = append(models, e.Model)
			}
			if e.Kind == 'M' && len(e.Nodes) == 3 && e.Model.Type != "vdmos" {
				words = append(words, words[3]) // the bulk is on the source
			} else if e.Model.Type == "vdmos" {
				words = words[:4]
			}
			words = append(words, fmt.Sprint("m", slices.Index(models, e.Model)), assignments(e.Options))
		case e.Kind == 'B':
			words = append(words, formula)
		case e.Kind == 'T':
			words = append(words, fmt.Sprintf("z0=%g td=%g", e.Value, e.DelayS))
		case e.Kind == 'R':
			words = append(words, fmt.Sprint(cmp.Or(e.Value, shortOhms)))
		case e.Kind == 'L':
			// To direct current, a loop of windings would be a loop of sources.
			fmt.Fprintf(&b, "r%s s%[1]s %s %g\n", names[e], words[2], shortOhms)
			words = append(words[:2], "s"+names[e], fmt.Sprint(e.Value))
		default:
			words = append(words, fmt.Sprint(e.Value))
		}
		fmt.Fprintln(&b, strings.Join(words, " "))
	}
	for i, m := range models {
		fmt.Fprintf(&b, ".model m%d %s\n", i, m.spice())
	}
	return b.String(), models
}

const shortOhms = 1e-4

// NodeName is a node's name in [Circuit.SPICE].
func NodeName(node int) string {
	if node == 0 {
		return "0"
	}
	return fmt.Sprint("n", node)
}

func assignments(list []Setting) string {
	words := make([]string, len(list))
	for i, s := range list {
		words[i] = fmt.Sprintf("%s=%g", s.Name, s.Value)
	}
	return strings.Join(words, " ")
}

func (m *Model) spice() string {
	if m.Type == "vdmos" && slices.Contains(m.Flags, "pchan") {
		return "vdmos pchan " + assignments(m.Values)
	}
	return m.Type + " " + assignments(m.Values)
}

// asSwitch returns a switch's current as a formula, since ngspice's own is always
// open to small signals. PSpice's, which moves between two levels, turns midway.
func (m *Model) asSwitch(across, control []string) string {
	volts := func(nodes []string) string {
		return strings.ReplaceAll(fmt.Sprintf("(v(%s)-v(%s))", nodes[0], nodes[1]), "v(0)", "0")
	}
	v := map[string]float64{"ron": 1, "roff": 1e12}
	if strings.HasSuffix(m.Type, "switch") {
		v = map[string]float64{"ron": 1, "roff": 1e6, "von": 1, "ion": 1e-3}
	}
	for _, s := range m.Values {
		v[s.Name] = s.Value
	}
	quantity, probe := "i", "i("+control[0]+")"
	if len(control) == 2 {
		quantity, probe = "v", volts(control)
	}
	on, off := v[quantity+"on"], v[quantity+"off"]
	threshold, given := v[quantity+"t"]
	if !given {
		threshold = (on + off) / 2
	}
	if on < off {
		v["ron"], v["roff"] = v["roff"], v["ron"]
	}
	return fmt.Sprintf("i=%s/((%s>(%g))?%g:%g)", volts(across), probe, threshold, max(v["ron"], shortOhms), max(v["roff"], shortOhms))
}
