package workbench

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios"
)

// control is a key as the page offers it.
type control struct {
	Key     string   `json:"key"`
	Block   string   `json:"block"`
	Doc     string   `json:"doc"`
	Value   string   `json:"value"`
	Choices []string `json:"choices,omitempty"`
	Sliders []slider `json:"sliders,omitempty"`
}

// slider moves one number of a value. The setting is Before, the number, and After.
type slider struct {
	Label  string  `json:"label"`
	Number float64 `json:"number"`
	Before string  `json:"before"`
	After  string  `json:"after"`
	// Step is 0 for the steps of an E series. Spice asks for that notation.
	Step  float64 `json:"step"`
	Least float64 `json:"least"`
	Most  float64 `json:"most"`
	Spice bool    `json:"spice,omitempty"`
}

// blocks puts each key in a block of the drawing, by the first pattern that it matches.
// Those of no block name files, or have no effect on the page.
var blocks = []struct {
	pattern *regexp.Regexp
	name    string
}{
	{regexp.MustCompile(`^(description|event\.|test\.g168)|\.recording$|schematic\.(file|tip|ring|decoder|encoder|leave_out)$`), ""},
	{regexp.MustCompile(`^far\.`), "far"},
	{regexp.MustCompile(`^port\.(input_lowpass|input_highpass|output_lowpass)`), "filters"},
	{regexp.MustCompile(`^port\.(part|schematic|digital_balance|earth|balance|impedance|nominal|line_comp|equalises|interface|signalling)`), "hybrid"},
	{regexp.MustCompile(`^port\.`), "codec"},
	{regexp.MustCompile(`^loop\.`), "loop"},
	{regexp.MustCompile(`^telephone\.`), "telephone"},
	{regexp.MustCompile(`^noise\.`), "noise"},
	{regexp.MustCompile(`^canceller\b`), "canceller"},
	{regexp.MustCompile(`^(network|terminal)\b`), "network"},
	{regexp.MustCompile(`^test\.`), "limits"},
}

// foremost come first in their blocks.
var foremost = regexp.MustCompile(`^port\.(balance|part\.[^.]*)$|^loop\.(length_km|termination)$`)

func controlsOf(s *scenarios.Scenario) []control {
	keys := s.Keys()
	var switches []scenarios.Key
	for _, table := range [][2]string{{"canceller", "put an echo canceller on this port"}, {"network", "make it a call, with a far end"}, {"far.canceller", "put an echo canceller on the far port"}} {
		has := func(prefix string) bool {
			return slices.ContainsFunc(keys, func(k scenarios.Key) bool { return strings.HasPrefix(k.Name, prefix+".") })
		}
		if table[0] != "far.canceller" || has("far") {
			switches = append(switches, scenarios.Key{Name: table[0], Doc: table[1], Value: strconv.FormatBool(has(table[0])), Choices: []string{"false", "true"}})
		}
	}
	var first, rest []control
	for _, k := range append(switches, keys...) {
		c := control{Key: k.Name, Doc: k.Doc, Value: k.Value, Choices: k.Choices, Sliders: slidersOf(k)}
		for _, block := range blocks {
			if block.pattern.MatchString(k.Name) {
				c.Block = block.name
				break
			}
		}
		if foremost.MatchString(k.Name) {
			first = append(first, c)
		} else if c.Block != "" {
			rest = append(rest, c)
		}
	}
	return append(first, rest...)
}

func slidersOf(k scenarios.Key) (sliders []slider) {
	if k.Network != nil && !k.Measured {
		const gap = "\x00"
		for i, c := range k.Network.Components() {
			n := -1
			before, after, _ := strings.Cut(k.Network.Expression(func(other hybrid.Component) string {
				if n++; n == i {
					return gap
				}
				return other.String()
			}), gap)
			sliders = append(sliders, slider{Label: string(c.Unit), Number: c.Number, Before: before, After: strings.TrimPrefix(string(c.Unit), string(hybrid.Ohms)) + after})
		}
	}
	if k.Number == nil {
		return sliders
	}
	s := slider{Number: *k.Number, Least: k.Least, Most: k.Most, Spice: k.Part}
	switch linear := func(step, reach float64) {
		middle := math.Round(s.Number/reach*2) * reach / 2
		s.Step, s.Least, s.Most = step, max(s.Least, middle-reach), min(s.Most, middle+reach)
	}; {
	case k.Part && s.Number <= 0, !k.Part && (k.Least == k.Most || s.Number < k.Least):
		return nil
	case k.Part:
	case k.Whole:
		linear(1, 50)
	case strings.HasSuffix(k.Name, "gain_error_db"), strings.HasSuffix(k.Name, "ripple_db"):
		linear(0.05, 2)
	case strings.Contains(k.Name, "_db"):
		linear(0.5, 30)
	case strings.HasSuffix(k.Name, "length_km"):
		linear(0.1, 8)
	case s.Number <= 0 || k.Least < 0:
		reach := min(k.Most-k.Least, 1000)
		linear(math.Pow(10, math.Floor(math.Log10(reach))-2), reach)
	}
	return []slider{s}
}
