// Package flat expands a netlist's subcircuits and works out its values, which
// leaves one list of elements on numbered nodes.
package flat

import (
	"fmt"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
)

// Circuit is a netlist without subcircuits or parameters.
type Circuit struct {
	Nodes      []string // their names; the first is earth
	Elements   []*Element
	Amplifiers []Amplifier
	Settable   []Setting
	// LeftOut holds the top-level parts that were left out, and the words on their lines, in lower case.
	LeftOut, Loosened map[string]bool
	Warnings          []string

	nodes map[string]int
}

// Element is one part of a kind that SPICE knows.
type Element struct {
	deck.Place
	Name string // as X1.R2 inside a subcircuit
	Kind byte   // its letter, in upper case
	// Top is the top-level part that it belongs to.
	Top   string
	Inner bool // it is inside a subcircuit, or one of a part's losses
	Nodes []int
	// Value is in ohms, henries or farads, or is a gain, or the steady value of a source.
	Value  float64
	DelayS float64
	Signal bool       // it is a source of more than a steady value
	Of     []*Element // the inductors of a coupling, or the sources whose currents it follows
	// Formula is a B source's "v=…" or "i=…", in ngspice's notation. In it node k is
	// nk, and the kth of Of is #k#.
	Formula string
	Senses  []int // the nodes in the formula
	Model   *Model
	Options []Setting // of a semiconductor
	// Amplifier counts from 1. It is 0 outside any.
	Amplifier int

	of []string
}

// Linear reports whether the element needs no operating point.
func (e *Element) Linear() bool { return strings.IndexByte("RLCKEFGHVIT", e.Kind) >= 0 }

// Controlled reports whether the element is a source that follows a voltage or a current.
func (e *Element) Controlled() bool { return strings.IndexByte("EFGHB", e.Kind) >= 0 }

// Drives reports whether the element holds its first two nodes at a voltage.
func (e *Element) Drives() bool {
	return e.Kind == 'V' || e.Kind == 'E' || e.Kind == 'H' || strings.HasPrefix(e.Formula, "v")
}

// Model is a .model line.
type Model struct {
	deck.Place
	Name, Type string
	Flags      []string
	Values     []Setting
}

// Setting is a named number.
type Setting struct {
	Name  string
	Value float64
	Param bool // it is a .param, and not a part
}

// Amplifier is an op-amp, or a controlled source that stands for one.
type Amplifier struct {
	Name   string
	Output [2]int
}

// NodeKey is a node's name without the differences that do not count: case, and
// the slash that KiCad puts before a label.
func NodeKey(name string) string {
	key := strings.TrimPrefix(strings.ToLower(strings.Trim(name, `"`)), "/")
	if key == "gnd" {
		return "0"
	}
	return key
}

// Node returns the number of the node with a name.
func (c *Circuit) Node(name string) (node int, found bool) {
	node, found = c.nodes[NodeKey(name)]
	return node, found
}

func (c *Circuit) addNode(name string) int {
	node, found := c.Node(name)
	if !found {
		node = len(c.Nodes)
		c.nodes[NodeKey(name)], c.Nodes = node, append(c.Nodes, strings.TrimPrefix(name, "/"))
	}
	return node
}

func (c *Circuit) warn(at deck.Place, format string, args ...any) {
	const most = 20
	if len(c.Warnings) < most {
		c.Warnings = append(c.Warnings, fmt.Sprintf("%v: ", at)+fmt.Sprintf(format, args...))
	}
}
