package workbench

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/scenarios"
)

// control is a key as the page offers it.
type control struct {
	Key     string   `json:"key"`
	Name    string   `json:"name"`
	Block   string   `json:"block"`
	Group   string   `json:"group,omitempty"`  // the heading that it stands under
	Folded  bool     `json:"folded,omitempty"` // that group is, at first
	Doc     string   `json:"doc"`
	Value   string   `json:"value"`
	Part    bool     `json:"part,omitempty"` // of a schematic, which can be tuned
	Changed bool     `json:"changed,omitempty"`
	Error   string   `json:"error,omitempty"` // why Value is not in force
	Choices []string `json:"choices,omitempty"`
	Sliders []slider `json:"sliders,omitempty"`
}

// blocks puts each key in a block of the drawing, by the first pattern that it matches. The pattern's
// group is left out of the key's name. Those of no block name files, or have no effect on the page.
var blocks = []struct {
	pattern *regexp.Regexp
	name    string
}{
	{regexp.MustCompile(`^(description|event\.|test\.g168)|\.(recording|capture)$|schematic\.(file|tip|ring|decoder|encoder|leave_out)$`), ""},
	{regexp.MustCompile(`^(far\.canceller\.|far\.)(?:canceller$)`), "far-canceller"},
	{regexp.MustCompile(`^(far\.canceller\.)`), "far-canceller"},
	{regexp.MustCompile(`^(far\.)`), "far"},
	{regexp.MustCompile(`^(port\.)(?:input_lowpass|input_highpass|output_lowpass)`), "filters"},
	{regexp.MustCompile(`^(port\.)(?:part|schematic|digital_balance|earth|balance|impedance|nominal|line_comp|equalises|interface|signalling)`), "hybrid"},
	{regexp.MustCompile(`^(port\.)`), "codec"},
	{regexp.MustCompile(`^(loop\.)`), "loop"},
	{regexp.MustCompile(`^(telephone\.)`), "telephone"},
	{regexp.MustCompile(`^(noise\.)`), "noise"},
	{regexp.MustCompile(`^(canceller\.)|^canceller$`), "canceller"},
	{regexp.MustCompile(`^(network\.)|^network$`), "network"},
	{regexp.MustCompile(`^(terminal\.send\.)`), "sender"},
	{regexp.MustCompile(`^(terminal\.receive\.)`), "receiver"},
	{regexp.MustCompile(`^(terminal\.)`), "terminal"},
	{regexp.MustCompile(`^(test\.)`), "limits"},
}

// foremost come first in their blocks, in this order, and under no heading. So do a schematic's own parts.
var foremost = []string{"port.balance", "port.impedance", "port.digital_balance.taps", "loop.length_km", "loop.termination"}

// switches turn whole tables on and off.
var switches = []scenarios.Key{
	{Name: "canceller", Doc: "put an echo canceller on this port"},
	{Name: "network", Doc: "make it a call, with a far end"},
	{Name: "far.canceller", Doc: "put an echo canceller on the far port"},
}

func isSwitch(key string) bool {
	return slices.ContainsFunc(switches, func(k scenarios.Key) bool { return k.Name == key })
}

func hasTable(keys []scenarios.Key, table string) bool {
	return slices.ContainsFunc(keys, func(k scenarios.Key) bool { return strings.HasPrefix(k.Name, table+".") })
}

func controlsOf(of *circuit) (all []control) {
	keys := of.scenario.Keys()
	for _, k := range slices.Backward(switches) {
		if of.scenario.HasPort() && (k.Name != "far.canceller" || hasTable(keys, "far")) {
			k.Value, k.Choices = strconv.FormatBool(hasTable(keys, k.Name)), []string{"false", "true"}
			keys = slices.Insert(keys, 0, k)
		}
	}
	ranks := map[string]int{}
	for _, k := range keys {
		c, rank := controlOf(k)
		c.Changed = slices.ContainsFunc(of.inForce, isOf(k.Name))
		if i := slices.IndexFunc(of.corners, func(in corner) bool { return slices.ContainsFunc(in.Settings, isOf(k.Name)) }); i >= 0 {
			c.Doc = "The corner " + of.corners[i].Name + " has its own value. " + c.Doc
		}
		if r := of.refused(k.Name); r != nil {
			c.Value, c.Error = r.setting[len(k.Name)+1:], r.reason.Error()
		}
		if ranks[k.Name] = rank; c.Block != "" {
			all = append(all, c)
		}
	}
	slices.SortStableFunc(all, func(a, b control) int { return cmp.Compare(ranks[a.Key], ranks[b.Key]) })
	return all
}

var spaced = strings.NewReplacer("_", " ", ".", " › ")

// controlOf also returns its rank in its block.
func controlOf(k scenarios.Key) (c control, rank int) {
	c = control{Key: k.Name, Name: k.Name, Doc: k.Doc, Value: k.Value, Part: k.Part, Choices: k.Choices, Sliders: slidersOf(k)}
	for _, block := range blocks {
		if match := block.pattern.FindStringSubmatch(k.Name); match != nil {
			c.Block, c.Name = block.name, strings.TrimPrefix(k.Name, match[1])
			break
		}
	}
	dot, far := strings.LastIndexByte(c.Name, '.'), c.Block == "far"
	rank = slices.Index(foremost, strings.TrimPrefix(k.Name, "far."))
	switch _, part, _ := strings.Cut(k.Name, "port.part."); {
	case k.Part && far:
		c.Name, c.Group, c.Folded = part, "parts", true
	case k.Part && strings.Contains(part, "."):
		c.Name, c.Group, c.Folded = part, "inside the subcircuits", true
	case k.Part:
		c.Name = part
		return c, len(foremost)
	case rank >= 0:
		c.Name = spaced.Replace(strings.TrimPrefix(c.Name, "port."))
		return c, rank
	case dot < 0:
		c.Name = spaced.Replace(c.Name)
		return c, len(foremost) + 1
	default:
		c.Name, c.Group, c.Folded = spaced.Replace(c.Name[dot+1:]), spaced.Replace(c.Name[:dot]), far
	}
	return c, len(foremost) + 2
}
