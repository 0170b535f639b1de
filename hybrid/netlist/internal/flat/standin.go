package flat

import (
	_ "embed"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
)

//go:embed standins.lib
var standInText string

const standInFile = "tipring's library"

var standIns = sync.OnceValue(func() map[string]*deck.Block {
	d, err := deck.Parse(standInFile, standInText)
	if err != nil {
		panic(err)
	}
	return d.Top.Subcircuits
})

// drawnName is how LTspice names an op-amp in its netlist.
var drawnName = regexp.MustCompile(`^XU\d+$`)

var universal = regexp.MustCompile(`^(?:level\.?|universalopamp)([1-4]?)[ab]?$`)

// Guess is LTspice's opamp, put in where nothing says that it was meant.
type Guess struct {
	deck.Place
	Part string
}

// useStandIn returns our model of a simulator's own part, or nil, and says so.
func (p part) useStandIn(name string, given []deck.Assignment) *deck.Block {
	model, whose := name, "KiCad's"
	if m := universal.FindStringSubmatch(name); m != nil {
		model, whose = map[string]string{"1": "level1", "": "level2", "2": "level2", "3": "level3", "4": "level3"}[m[1]], "LTspice's"
	}
	b := standIns()[model]
	if b == nil || strings.HasPrefix(name, "_") {
		return nil
	}
	if name == "opamp" {
		whose = "LTspice's"
		asked := p.Dialect == deck.LTspice || drawnName.MatchString(p.fields[0].Text) ||
			slices.ContainsFunc(p.deck.Missing, func(file string) bool { return strings.EqualFold(file, "opamp.sub") }) ||
			slices.ContainsFunc(given, func(a deck.Assignment) bool { return strings.EqualFold(a.Name, "aol") })
		if !asked {
			p.Guesses = append(p.Guesses, Guess{p.Place, p.name})
		}
	}
	if !strings.HasPrefix(name, "tipring_") && !slices.Contains(p.stoodIn, name) {
		pins, _, _ := strings.Cut(strings.SplitN(b.Head.Text, " ", 3)[2], " params:")
		p.stoodIn = append(p.stoodIn, name)
		p.warn(p.Place, "%s: the netlist defines no %s, so tipring's model of %s stands in, with the pins %s", p.name, name, whose, pins)
	}
	return b
}
