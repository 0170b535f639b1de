package netlist

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
	"github.com/tipring/tipring/internal/suggest"
)

// Options says how a netlist is a port. Names may be in any letter case.
type Options struct {
	// The nodes of the terminals; by default tip, ring, dac and adc. A codec's
	// pin may be a pair, as in "dacp,dacn".
	Tip, Ring, Decoder, Encoder string
	// LeaveOut names the parts of a test bench.
	LeaveOut []string
	// Values replace those of parts and of .params. One in a subcircuit is X1.R2.
	Values map[string]float64
	// The load from tip to ring at the operating point: a resistor, by default
	// of 600 Ω, in series with a battery.
	DCLoadOhms, DCLoadVolts float64
}

// OptionError is an error that lies in the [Options], and not in the netlist alone.
type OptionError struct {
	Option string // "tip", "ring", "decoder", "encoder", "leave_out" or "part"
	Name   string // of the node or the part
	Err    error
}

func (e *OptionError) Error() string { return e.Err.Error() }

func (e *OptionError) Unwrap() error { return e.Err }

func (n *Netlist) flatten(o Options) (*flat.Circuit, error) {
	values, leaveOut := map[string]float64{}, make([]string, len(o.LeaveOut))
	for name, value := range o.Values {
		if values[flat.NameKey(name)] = value; math.IsNaN(value) || math.IsInf(value, 0) {
			return nil, &OptionError{"part", name, fmt.Errorf("%g is no value for %s; give a finite one", value, name)}
		}
	}
	for i, name := range o.LeaveOut {
		leaveOut[i] = flat.NameKey(strings.TrimSpace(name))
	}
	c, err := flat.Flatten(n.deck, values, leaveOut)
	if err != nil {
		return nil, err
	}
	var settable, placed []string
	known := map[string]bool{}
	for _, s := range c.Settable {
		settable, known[flat.NameKey(s.Name)] = append(settable, s.Name), true
	}
	for _, name := range slices.Sorted(maps.Keys(o.Values)) {
		if !known[flat.NameKey(name)] {
			return nil, &OptionError{"part", name, n.errNo("part or parameter", name, settable)}
		}
	}
	for i, name := range o.LeaveOut {
		if !c.LeftOut[leaveOut[i]] {
			for _, e := range c.Elements {
				placed = append(placed, e.Top)
			}
			return nil, &OptionError{"leave_out", name, n.errNo("part", name, slices.Compact(placed))}
		}
	}
	return c, nil
}

// errNo says that a name is not among those that there are.
func (n *Netlist) errNo(kind, name string, names []string) error {
	const mostListed = 24
	advice := "name one of " + strings.Join(names[:min(len(names), mostListed)], ", ")
	if len(names) > mostListed {
		advice += fmt.Sprintf(" or %d more", len(names)-mostListed)
	}
	if near := suggest.Near(name, names); near != "" && len(names) > mostListed {
		advice = "did you mean " + near + "? Or " + advice
	}
	return fmt.Errorf("%s has no %s %.40q; %s", n.deck.Name, kind, name, advice)
}

// terminals finds the nodes that the options name.
func (n *Netlist) terminals(c *flat.Circuit, o Options) (t flat.Terminals, err error) {
	nodes := func(option, text string, most int) (pair [2]int) {
		names := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' })
		fail := func(cause error) { err = cmp.Or[error](err, &OptionError{option, text, cause}) }
		if len(names) == 0 || len(names) > most {
			fail(fmt.Errorf("%.40q cannot be the %s; name one node, or two for a codec's pair of pins", text, option))
			return pair
		}
		for i, name := range names {
			var found bool
			if pair[i], found = c.Node(name); !found {
				fail(fmt.Errorf("%w, or give the %s's node that name", n.errNo("node", name, c.TopNodes()), option))
			}
		}
		if most == 2 && pair[0] == pair[1] {
			fail(fmt.Errorf("the %s would be shorted; name a node other than earth, or two that differ", option))
		}
		return pair
	}
	t = flat.Terminals{
		Tip: nodes("tip", cmp.Or(o.Tip, "tip"), 1)[0], Ring: nodes("ring", cmp.Or(o.Ring, "ring"), 1)[0],
		Decoder: nodes("decoder", cmp.Or(o.Decoder, "dac"), 2), Encoder: nodes("encoder", cmp.Or(o.Encoder, "adc"), 2),
	}
	if err == nil && t.Tip == t.Ring {
		err = &OptionError{"ring", o.Ring, errors.New("tip and ring are one node; name two")}
	}
	return t, err
}
