package scenarios

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/internal/textfile"
	"github.com/tipring/tipring/measure/plan"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// DefaultPlan is the chain that stands in wherever none is named: G.123's Annex A.
const DefaultPlan = "g123"

// BuiltinPlans returns the names of the built-in chains, in alphabetical order.
func BuiltinPlans() []string { return builtinNames("plans", ".toml") }

// Plan is a validated chain of exchanges and circuits. It is immutable and safe to share.
type Plan struct {
	name     string
	doc      planKeys
	origins  keys.Origins // of each part, and of each of its keys that was set
	warnings []string
}

// LoadPlan reads a built-in chain or a file, then applies settings of the form
// KEY=VALUE. Its errors name the file, the line and the key.
func LoadPlan(nameOrPath string, settings ...string) (*Plan, error) {
	entries, err := readPlan(nameOrPath)
	if err != nil {
		return nil, err
	}
	if err := keys.TakeVersion(&entries, "a chain format"); err != nil {
		return nil, err
	}
	for _, setting := range settings {
		more, err := keys.ParseSetting(setting, keys.Place{})
		if err != nil {
			return nil, err
		}
		entries = append(entries, more...)
	}
	p := &Plan{name: nameOrPath, origins: keys.Origins{}}
	p.root().Set(keys.NewTable(p.root().Type()).Elem())
	for _, e := range entries {
		if err := p.apply(e); err != nil {
			return nil, e.At.Errorf(e.Name(), "%w", err)
		}
		if strings.HasSuffix(e.Name(), "_km") {
			p.warnings = append(p.warnings, e.BareM()...)
		}
	}
	if err := p.check(); err != nil {
		return nil, err
	}
	return p, nil
}

func readPlan(name string) ([]keys.Entry, error) {
	if text, ok := builtinFile("plans", name+".toml"); ok {
		return keys.ParseTOML(text, keys.Place{File: strings.ToLower(name), Line: 1})
	}
	text, err := textfile.Read(name, keys.MaxBytes)
	if errors.Is(err, fs.ErrNotExist) && filepath.Ext(name) != ".toml" {
		return nil, fmt.Errorf("%.80q is neither a file nor a built-in chain; those are %s", name, strings.Join(BuiltinPlans(), ", "))
	}
	if err != nil {
		return nil, err
	}
	return keys.ParseTOML(text, keys.Place{File: name, Line: 1})
}

func (p *Plan) root() reflect.Value { return reflect.ValueOf(&p.doc).Elem() }

const startAPlan = "tipring plan --show prints a chain to start from"

func (p *Plan) apply(e keys.Entry) error {
	switch {
	case e.Key[len(e.Key)-1] == "version":
		return errors.New("belongs at the top of a chain's file, above the first [table]; move it there")
	case slices.Contains([]string{"base", "port", "loop", "network"}, e.Key[0]):
		return errors.New("belongs to a scenario, not to a chain; " + startAPlan)
	}
	field, err := keys.Find(p.root(), e.Key)
	if err != nil {
		return err
	}
	if err := field.Assign(e); err != nil {
		return err
	}
	if e.Key[0] != "part" {
		return nil
	}
	if len(e.Key) == 1 { // a new list
		clear(p.origins)
		return nil
	}
	number, _ := strconv.Atoi(e.Key[1]) // find has read it
	part := planPartKey(number - 1)
	// A fault in a part is laid at its first line, or at the --set that changed it.
	if _, begun := p.origins[part]; !begun || e.At.File == "" {
		p.origins[part] = e.At
	}
	if len(e.Key) > 2 {
		p.origins[part+"."+e.Key[2]] = e.At
	}
	return nil
}

func planPartKey(index int) string { return "part." + strconv.Itoa(index+1) }

// shortHaulKm is the longest system that G.123 A.4 takes as short-haul.
const shortHaulKm = 250

// check finds what no key can check by itself.
func (p *Plan) check() error {
	chain := p.Chain()
	if len(chain.Parts) == 0 {
		return fmt.Errorf("%s: the chain has no [[part]]; %s", p.name, startAPlan)
	}
	for i, part := range chain.Parts {
		key := planPartKey(i)
		lengthAt, hasLength := p.origins[key+".length_km"]
		switch {
		case part.Kind == "":
			return p.origins[key].Errorf(key, `the part has no kind; add kind = "exchange", "short-haul", "long-haul", "digital" or "mixed"`)
		case !hasLength && part.Kind != plan.Exchange && (part.Kind.CountsInL() || part.NoisePW0pPerKm > 0):
			return p.origins[key].Errorf(key, "the circuit has no length; add length_km")
		case part.Kind == plan.ShortHaul && part.LengthKm > shortHaulKm:
			p.warnings = append(p.warnings, lengthAt.Errorf(key+".length_km",
				`G.123's short-haul systems end at %d km, and their length is no part of L; consider kind = "long-haul"`, shortHaulKm).Error())
		}
	}
	err := chain.Validate()
	if fault, ok := errors.AsType[*plan.PartError](err); ok {
		key := planPartKey(fault.Index)
		return p.origins[key].Errorf(key, "%w", fault.Err)
	}
	return err
}

// Name returns the name or path that the chain was loaded by.
func (p *Plan) Name() string { return p.name }

// Description returns the chain's line about itself.
func (p *Plan) Description() string { return string(p.doc.Description) }

// Warnings returns a line for each value that is sound but unusual.
func (p *Plan) Warnings() []string { return slices.Clone(p.warnings) }

// Chain returns the chain, for the caller to keep.
func (p *Plan) Chain() plan.Chain {
	chain := plan.Chain{Termination: p.doc.Termination.build()}
	for _, part := range p.doc.Parts {
		chain.Parts = append(chain.Parts, part.build())
	}
	return chain
}

// TOML returns the chain in full, with a comment on every key. It loads again
// as the same chain.
func (p *Plan) TOML() string { return keys.Document(p.root()) }
