package flat

import (
	_ "embed"
	"regexp"
	"slices"
	"sync"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
)

//go:embed opamps.lib
var standInText string

var standIns = sync.OnceValue(func() map[string]*deck.Block {
	d, err := deck.Parse("the ideal op-amps", standInText)
	if err != nil {
		panic(err)
	}
	return d.Top.Subcircuits
})

var universal = regexp.MustCompile(`^(level\.?[1-4][ab]?|universalopamp\w*)$`)

// standInFor returns our model of a simulator's own ideal op-amp, or nil.
func standInFor(name string) *deck.Block {
	if universal.MatchString(name) {
		name = "universal"
	}
	return standIns()[name]
}

var (
	outputPin = regexp.MustCompile(`(?i)^v?_?o(ut(put)?)?$`)
	inputPin  = regexp.MustCompile(`(?i)^(v?_?in?_?[-+pnm]|[-+]_?in|v?[pnm]|inv|non_?inv|ni|pos|neg|plus|minus)$`)
	opAmpName = regexp.MustCompile(`op_?amp|^(oa|op\d|opa|lm\d|lmv|tl0|tlv|tlc|ad\d|ada|lt\d|ltc|mcp6|ne55|mc3|ts\d|lf\d|njm|max4)`)
)

// opAmpOutput tells an op-amp by its name or by those of its pins. Where they are
// numbers, the makers' custom puts the output last.
func opAmpOutput(name string, pins []deck.Field) (pin int, is bool) {
	inputs := 0
	for _, p := range pins {
		if inputPin.MatchString(p.Text) {
			inputs++
		}
	}
	pin = slices.IndexFunc(pins, func(p deck.Field) bool { return outputPin.MatchString(p.Text) })
	named := opAmpName.MatchString(name)
	if pin < 0 {
		return len(pins) - 1, named && (len(pins) == 3 || len(pins) == 5)
	}
	return pin, named || inputs >= 2
}

func (p part) addAmplifier(output [2]int) int {
	p.Amplifiers = append(p.Amplifiers, Amplifier{p.name, output})
	return len(p.Amplifiers)
}
