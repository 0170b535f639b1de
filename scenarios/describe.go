package scenarios

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/measure/q552"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// Key describes one of a scenario's keys, for a program that offers it to be set.
type Key struct {
	Name, Doc string
	Value     string // as a setting would give it
	// Choices lists all that the key takes, if it is a choice or a flag.
	Choices []string
	// Least and Most bound a number. Both are 0 if it has no bounds.
	Least, Most float64
	Quantity
}

// Keys returns those that [Scenario.TOML] prints, and the parts of its schematics.
func (s *Scenario) Keys() (all []Key) {
	root := s.copy().root()
	for _, name := range keys.Present(root, "") {
		f, _ := keys.Find(root, keys.SplitKey(name)) // it is present
		v, _ := f.AsValue()
		k := Key{Name: name, Doc: f.Tags.Get("doc"), Value: settingOf(v)}
		switch v := v.(type) {
		case *keys.Flag:
			k.Choices = []string{"false", "true"}
		case *keys.Word:
			k.Choices = slices.DeleteFunc(strings.Split(f.Tags.Get("of"), ","), func(choice string) bool { return choice == "" })
		default:
			k.Doc = keys.Describe(f, v)
			k.Quantity, _ = s.quantityIn(root, name) // it is a value
		}
		least, most, _ := strings.Cut(f.Tags.Get("range"), ",")
		k.Least, _ = strconv.ParseFloat(least, 64)
		k.Most, _ = strconv.ParseFloat(most, 64)
		all = append(all, k)
	}
	for _, table := range []string{"port.part.", "far.port.part."} {
		if k, _ := s.partKey(table + "*"); k.schematic != nil {
			for _, part := range k.schematic.circuit.Parts() {
				all = append(all, Key{Name: table + part.Name, Value: netlist.FormatValue(part.Value), Quantity: Quantity{Number: &part.Value, Part: true, Param: part.Param}})
			}
		}
	}
	return all
}

// Q552 returns the scenario's choices among those that Q.552 leaves to the operator.
func (s *Scenario) Q552() q552.Spec { return s.doc.q552Spec() }

func settingOf(v keys.Value) string {
	if text, err := strconv.Unquote(v.TOML()); err == nil {
		return text
	}
	return v.TOML()
}
