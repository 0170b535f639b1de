// Package flat expands a netlist's subcircuits and works out its values, which
// leaves one list of elements on numbered nodes.
package flat

import (
	"fmt"
	"slices"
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
	Guesses           []Guess
	Warnings          []string
	Conditions

	nodes     map[string]int
	instances []*instance // each before those inside it
	stoodIn   []string
	// unmodelled says that a symbol was left out whose nodes are not known.
	unmodelled bool
}

// Setting is a named number.
type Setting struct {
	Name  string
	Value float64
	Param bool // it is a .param, and not a part
}

// NameKey is a part's name without the differences that do not count: case, the mark
// in LTspice's X§U1, and a hyphen for an underscore, which keys cannot tell apart.
func NameKey(name string) string { return nameMarks.Replace(strings.ToLower(name)) }

var nameMarks = strings.NewReplacer("§", "", "-", "_")

// pinKey is a name without its case, and without the slash that KiCad puts before a label.
func pinKey(name string) string {
	return strings.TrimPrefix(strings.ToLower(strings.Trim(name, `"`)), "/")
}

// NodeKey is a node's name without the differences that do not count.
func NodeKey(name string) string {
	if key := pinKey(name); key != "gnd" {
		return key
	}
	return "0"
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
	if text := fmt.Sprintf("%v: ", at) + fmt.Sprintf(format, args...); len(c.Warnings) < most && !slices.Contains(c.Warnings, text) {
		c.Warnings = append(c.Warnings, text)
	}
}
