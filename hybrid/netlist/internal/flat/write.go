package flat

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Writer writes a circuit for ngspice. Node k is nk, element k is its letter, "e" and k, and
// model k is mk: nothing is of the netlist's own text but the keys of models, which are plain words.
type Writer struct {
	strings.Builder
	// Models are those that have been written.
	Models []*Model

	circuit *Circuit
}

// NewWriter starts with the circuit's options.
func (c *Circuit) NewWriter() *Writer {
	w := &Writer{circuit: c}
	w.Printf(".options temp=%g tnom=%g %s", c.Celsius, c.NominalCelsius, assignments(c.ForNgspice))
	return w
}

// Printf adds a line.
func (w *Writer) Printf(format string, args ...any) { fmt.Fprintf(w, format+"\n", args...) }

// Name returns an element's name.
func (w *Writer) Name(e *Element) string {
	letter := e.Kind | 0x20
	if _, plain := e.plainGain(); plain {
		letter = map[bool]byte{true: 'e', false: 'g'}[e.Holds]
	}
	return fmt.Sprintf("%ce%d", letter, e.Index)
}

// Circuit writes every element. The rest of a line, such as a source's wave or an
// inductor's first current, comes from after.
func (w *Writer) Circuit(after func(e *Element) string) {
	for _, e := range w.circuit.Elements {
		nodes := make([]string, len(e.Nodes))
		for i, node := range e.Nodes {
			nodes[i] = NodeName(node)
		}
		name, ends := w.Name(e), strings.Join(nodes, " ")
		switch e.Kind {
		case 'B':
			w.source(e, name, ends)
		case 'K':
			w.Printf("%s %s %s %g", name, w.Name(e.Windings[0]), w.Name(e.Windings[1]), e.Value)
		case 'T':
			w.Printf("%s %s z0=%g td=%g", name, ends, e.Value, e.DelayS)
		case 'R':
			w.Printf("%s %s %g", name, ends, cmp.Or(e.Value, shortOhms))
		case 'L':
			// To direct current, a loop of windings would be a loop of sources.
			w.Printf("r%s s%[1]s %s %g\n%[1]s %[4]s s%[1]s %[5]g %[6]s", name, nodes[1], shortOhms, nodes[0], e.Value, after(e))
		case 'C', 'V', 'I':
			w.Printf("%s %s %g %s", name, ends, e.Value, after(e))
		default:
			w.Device(e, name, nodes)
		}
	}
}

const shortOhms = 1e-4

// plainGain reports whether a source is a multiple of one voltage, which ngspice runs faster than a formula.
func (e *Element) plainGain() (gain float64, is bool) {
	if e.Kind != 'B' || len(e.Probes) != 1 || e.Probes[0].Through != nil || !e.Linear() {
		return 0, false
	}
	var slope [1]float64
	steady := e.Formula.Compile(1).At(slope[:], []float64{0})
	return slope[0], steady == 0
}

func (w *Writer) source(e *Element, name, ends string) {
	if gain, plain := e.plainGain(); plain {
		w.Printf("%s %s %s %s %g", name, ends, NodeName(e.Probes[0].Nodes[0]), NodeName(e.Probes[0].Nodes[1]), gain)
		return
	}
	inputs := make([]string, len(e.Probes))
	for i, p := range e.Probes {
		if inputs[i] = fmt.Sprintf("(%s-%s)", volts(p.Nodes[0]), volts(p.Nodes[1])); p.Through != nil {
			inputs[i] = "i(" + w.Name(p.Through) + ")"
		}
	}
	w.Printf("%s %s %s=%s", name, ends, map[bool]string{true: "v", false: "i"}[e.Holds], e.Formula.SPICE(inputs))
}

func volts(node int) string {
	if node == 0 {
		return "0"
	}
	return "v(" + NodeName(node) + ")"
}

// Device writes a semiconductor on any nodes, and its model if that is new.
func (w *Writer) Device(e *Element, name string, nodes []string) {
	if e.Model.Type == "vdmos" {
		nodes = nodes[:3]
	} else if e.Kind == 'M' && len(nodes) == 3 {
		nodes = append(slices.Clone(nodes), nodes[2]) // the bulk is on the source
	}
	if !slices.Contains(w.Models, e.Model) {
		w.Printf(".model m%d %s", len(w.Models), e.Model.spice())
		w.Models = append(w.Models, e.Model)
	}
	w.Printf("%s %s m%d %s", name, strings.Join(nodes, " "), slices.Index(w.Models, e.Model), assignments(e.Options))
}

// NodeName is a node's name to a [Writer].
func NodeName(node int) string {
	if node == 0 {
		return "0"
	}
	return fmt.Sprint("n", node)
}

func assignments(list []Setting) string {
	var words []string
	for _, s := range list {
		switch s.Name {
		case "t_abs", "t_rel_global": // they are on the part's line
		case "t_measured":
			words = append(words, fmt.Sprintf("tnom=%g", s.Value))
		default:
			words = append(words, fmt.Sprintf("%s=%g", s.Name, s.Value))
		}
	}
	return strings.Join(words, " ")
}

func (m *Model) spice() string {
	head := m.Type
	switch {
	case m.Type == "lpnp":
		head = "pnp subs=-1"
	case m.Type == "vdmos" && slices.Contains(m.Flags, "pchan"):
		head = "vdmos pchan"
	case m.Version != "":
		head += " version=" + m.Version
	}
	return head + " " + assignments(m.Values)
}
