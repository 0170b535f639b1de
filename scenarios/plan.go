package scenarios

import (
	"embed"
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
)

// DefaultPlan is the chain that stands in wherever none is named: G.123's Annex A.
const DefaultPlan = "g123"

//go:embed plans/*.toml
var planFiles embed.FS

// BuiltinPlans returns the names of the built-in chains, in alphabetical order.
func BuiltinPlans() []string {
	paths, _ := fs.Glob(planFiles, "plans/*.toml") // the pattern is sound
	for i, path := range paths {
		paths[i] = strings.TrimSuffix(filepath.Base(path), ".toml")
	}
	return paths
}

// Plan is a validated chain of exchanges and circuits. It is immutable and safe to share.
type Plan struct {
	name     string
	doc      planDocument
	origins  map[string]place // of each part, and of each of its keys that was set
	warnings []string
}

// LoadPlan reads a built-in chain or a file, then applies settings of the form
// KEY=VALUE. Its errors name the file, the line and the key.
func LoadPlan(nameOrPath string, settings ...string) (*Plan, error) {
	entries, err := readPlan(nameOrPath)
	if err != nil {
		return nil, err
	}
	if err := takeVersion(&entries, "a chain format"); err != nil {
		return nil, err
	}
	for _, setting := range settings {
		more, err := parseSetting(setting, place{})
		if err != nil {
			return nil, err
		}
		entries = append(entries, more...)
	}
	p := &Plan{name: nameOrPath, origins: map[string]place{}}
	p.root().Set(newTable(p.root().Type()).Elem())
	for _, e := range entries {
		if err := p.apply(e); err != nil {
			return nil, e.at.errorf(e.name(), "%w", err)
		}
	}
	if err := p.check(); err != nil {
		return nil, err
	}
	return p, nil
}

func readPlan(name string) ([]entry, error) {
	if text, err := planFiles.ReadFile("plans/" + strings.ToLower(name) + ".toml"); err == nil {
		return parseTOML(string(text), place{file: strings.ToLower(name), line: 1})
	}
	text, err := textfile.Read(name, maxBytes)
	if errors.Is(err, fs.ErrNotExist) && filepath.Ext(name) != ".toml" {
		return nil, fmt.Errorf("%.80q is neither a file nor a built-in chain; those are %s", name, strings.Join(BuiltinPlans(), ", "))
	}
	if err != nil {
		return nil, err
	}
	return parseTOML(text, place{file: name, line: 1})
}

func (p *Plan) root() reflect.Value { return reflect.ValueOf(&p.doc).Elem() }

const startAPlan = "tipring plan --show prints a chain to start from"

func (p *Plan) apply(e entry) error {
	switch {
	case e.key[len(e.key)-1] == "version":
		return errors.New("belongs at the top of a chain's file, above the first [table]; move it there")
	case slices.Contains([]string{"base", "port", "loop", "network"}, e.key[0]):
		return errors.New("belongs to a scenario, not to a chain; " + startAPlan)
	}
	f, err := find(p.root(), e.key)
	if err != nil {
		return err
	}
	if err := f.assign(e); err != nil {
		return err
	}
	if e.key[0] != "part" {
		return nil
	}
	if len(e.key) == 1 { // a new list
		clear(p.origins)
		return nil
	}
	number, _ := strconv.Atoi(e.key[1]) // find has read it
	part := partKey(number - 1)
	// A fault in a part is laid at its first line, or at the --set that changed it.
	if _, begun := p.origins[part]; !begun || e.at.file == "" {
		p.origins[part] = e.at
	}
	if len(e.key) > 2 {
		p.origins[part+"."+e.key[2]] = e.at
	}
	return nil
}

func partKey(index int) string { return "part." + strconv.Itoa(index+1) }

// shortHaulKm is the longest system that G.123 A.4 takes as short-haul.
const shortHaulKm = 250

// check finds what no key can check by itself.
func (p *Plan) check() error {
	chain := p.Chain()
	if len(chain.Parts) == 0 {
		return fmt.Errorf("%s: the chain has no [[part]]; %s", p.name, startAPlan)
	}
	for i, part := range chain.Parts {
		key := partKey(i)
		lengthAt, hasLength := p.origins[key+".length_km"]
		switch {
		case part.Kind == "":
			return p.origins[key].errorf(key, `the part has no kind; add kind = "exchange", "short-haul", "long-haul", "digital" or "mixed"`)
		case !hasLength && part.Kind != plan.Exchange && (part.Kind.CountsInL() || part.NoisePW0pPerKm > 0):
			return p.origins[key].errorf(key, "the circuit has no length; add length_km")
		case part.Kind == plan.ShortHaul && part.LengthKm > shortHaulKm:
			p.warnings = append(p.warnings, lengthAt.errorf(key+".length_km",
				`G.123's short-haul systems end at %d km, and their length is no part of L; consider kind = "long-haul"`, shortHaulKm).Error())
		}
	}
	err := chain.Validate()
	if fault, ok := errors.AsType[*plan.PartError](err); ok {
		key := partKey(fault.Index)
		return p.origins[key].errorf(key, "%w", fault.Err)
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
	for _, keys := range p.doc.Parts {
		chain.Parts = append(chain.Parts, keys.build())
	}
	return chain
}

// TOML returns the chain in full, with a comment on every key. It loads again
// as the same chain.
func (p *Plan) TOML() string {
	var b strings.Builder
	b.WriteString("version = " + strconv.Itoa(formatVersion) + "\n")
	writeTable(&b, p.root(), "")
	return b.String()
}
