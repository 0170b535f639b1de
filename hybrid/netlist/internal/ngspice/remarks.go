package ngspice

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
)

// remarks is what ngspice printed, to be put in the designer's own names.
type remarks struct {
	text   string
	port   *flat.Port
	models []*flat.Model
}

var (
	generated = regexp.MustCompile(`\b([a-z]e|n|m)(\d+)(?:c\d)?\b`)
	complaint = regexp.MustCompile(`(?im)^.*(error|singular|failed|too small|not positive).*$`)
	unknown   = regexp.MustCompile(`\.model m(\d+) |unrecognized parameter \((\w+)\)`)
)

// failure lays ngspice's first complaint at the element that it names, or else at one that needed it.
func (o outcome) failure(what, fix string) error {
	r, blamed := o.remarks, Cause(o.port)
	if o.timedOut {
		return blamed.Errorf("%s: ngspice %s in %v; %s", blamed.Name, what, TimeLimit, fix)
	}
	lines := complaint.FindAllString(r.text, 2)
	first := generated.ReplaceAllStringFunc(strings.Join(lines, "; "), func(name string) string {
		m := generated.FindStringSubmatch(name)
		switch i, _ := strconv.Atoi(m[2]); {
		case m[1] == "n" && i < len(r.port.Nodes):
			// A node is laid at the first part that is not linear and is on it, or follows it.
			if k := slices.IndexFunc(r.port.Elements, func(e *flat.Element) bool {
				return !e.Linear() && (slices.Contains(e.Nodes, i) || slices.ContainsFunc(e.Probes, func(p flat.Probe) bool { return slices.Contains(p.Nodes[:], i) }))
			}); k >= 0 && i > 0 {
				blamed = r.port.Elements[k]
			}
			return r.port.Nodes[i]
		case m[1] == "m" && i < len(r.models):
			return r.models[i].Name
		case len(m[1]) == 2 && i < len(r.port.Elements):
			blamed = r.port.Elements[i]
			return blamed.Name
		}
		return name
	})
	return blamed.Errorf("%s: ngspice %s (%.300s); %s", blamed.Name, what, strings.Join(strings.Fields(first), " "), fix)
}

// ignored returns a warning for each model with keys that ngspice does not know.
func (r remarks) ignored() (warnings []string) {
	keys, model := make([][]string, len(r.models)), -1
	for _, m := range unknown.FindAllStringSubmatch(r.text, -1) {
		if i, err := strconv.Atoi(m[1]); err == nil && i < len(keys) {
			model = i
		} else if model >= 0 && m[2] != "" && !slices.Contains(keys[model], m[2]) {
			keys[model] = append(keys[model], m[2])
		}
	}
	for i, m := range r.models {
		if len(keys[i]) > 0 {
			warnings = append(warnings, fmt.Sprintf("%v: ngspice ignores %s in model %s; use a model that is written for it", m.Place, strings.Join(keys[i], ", "), m.Name))
		}
	}
	return warnings
}
