// Package chain reads, checks and prints the file of a national system's chain.
package chain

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
	"github.com/tipring/tipring/scenarios/internal/keys"
)

//go:embed builtin/*.toml
var planFiles embed.FS

// Builtins returns the names of the built-in chains, in alphabetical order.
func Builtins() []string {
	paths, _ := fs.Glob(planFiles, "builtin/*.toml") // the pattern is sound
	for i, path := range paths {
		paths[i] = strings.TrimSuffix(filepath.Base(path), ".toml")
	}
	return paths
}

// File is a validated chain of exchanges and circuits. It is immutable and safe to share.
type File struct {
	name     string
	doc      document
	origins  keys.Origins // of each part, and of each of its keys that was set
	warnings []string
}

// Load reads a built-in chain or a file, then applies settings of the form
// KEY=VALUE. Its errors name the file, the line and the key.
func Load(nameOrPath string, settings ...string) (*File, error) {
	entries, err := read(nameOrPath)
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
	f := &File{name: nameOrPath, origins: keys.Origins{}}
	f.root().Set(keys.NewTable(f.root().Type()).Elem())
	for _, e := range entries {
		if err := f.apply(e); err != nil {
			return nil, e.At.Errorf(e.Name(), "%w", err)
		}
		if strings.HasSuffix(e.Name(), "_km") {
			f.warnings = append(f.warnings, e.BareM()...)
		}
	}
	if err := f.check(); err != nil {
		return nil, err
	}
	return f, nil
}

func read(name string) ([]keys.Entry, error) {
	if text, err := planFiles.ReadFile("builtin/" + strings.ToLower(name) + ".toml"); err == nil {
		return keys.ParseTOML(string(text), keys.Place{File: strings.ToLower(name), Line: 1})
	}
	text, err := textfile.Read(name, keys.MaxBytes)
	if errors.Is(err, fs.ErrNotExist) && filepath.Ext(name) != ".toml" {
		return nil, fmt.Errorf("%.80q is neither a file nor a built-in chain; those are %s", name, strings.Join(Builtins(), ", "))
	}
	if err != nil {
		return nil, err
	}
	return keys.ParseTOML(text, keys.Place{File: name, Line: 1})
}

func (f *File) root() reflect.Value { return reflect.ValueOf(&f.doc).Elem() }

const startAPlan = "tipring plan --show prints a chain to start from"

func (f *File) apply(e keys.Entry) error {
	switch {
	case e.Key[len(e.Key)-1] == "version":
		return errors.New("belongs at the top of a chain's file, above the first [table]; move it there")
	case slices.Contains([]string{"base", "port", "loop", "network"}, e.Key[0]):
		return errors.New("belongs to a scenario, not to a chain; " + startAPlan)
	}
	field, err := keys.Find(f.root(), e.Key)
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
		clear(f.origins)
		return nil
	}
	number, _ := strconv.Atoi(e.Key[1]) // find has read it
	part := partKey(number - 1)
	// A fault in a part is laid at its first line, or at the --set that changed it.
	if _, begun := f.origins[part]; !begun || e.At.File == "" {
		f.origins[part] = e.At
	}
	if len(e.Key) > 2 {
		f.origins[part+"."+e.Key[2]] = e.At
	}
	return nil
}

func partKey(index int) string { return "part." + strconv.Itoa(index+1) }

// shortHaulKm is the longest system that G.123 A.4 takes as short-haul.
const shortHaulKm = 250

// check finds what no key can check by itself.
func (f *File) check() error {
	chain := f.Chain()
	if len(chain.Parts) == 0 {
		return fmt.Errorf("%s: the chain has no [[part]]; %s", f.name, startAPlan)
	}
	for i, part := range chain.Parts {
		key := partKey(i)
		lengthAt, hasLength := f.origins[key+".length_km"]
		switch {
		case part.Kind == "":
			return f.origins[key].Errorf(key, `the part has no kind; add kind = "exchange", "short-haul", "long-haul", "digital" or "mixed"`)
		case !hasLength && part.Kind != plan.Exchange && (part.Kind.CountsInL() || part.NoisePW0pPerKm > 0):
			return f.origins[key].Errorf(key, "the circuit has no length; add length_km")
		case part.Kind == plan.ShortHaul && part.LengthKm > shortHaulKm:
			f.warnings = append(f.warnings, lengthAt.Errorf(key+".length_km",
				`G.123's short-haul systems end at %d km, and their length is no part of L; consider kind = "long-haul"`, shortHaulKm).Error())
		}
	}
	err := chain.Validate()
	if fault, ok := errors.AsType[*plan.PartError](err); ok {
		key := partKey(fault.Index)
		return f.origins[key].Errorf(key, "%w", fault.Err)
	}
	return err
}

// Description returns the chain's line about itself.
func (f *File) Description() string { return string(f.doc.Description) }

// Warnings returns a line for each value that is sound but unusual.
func (f *File) Warnings() []string { return slices.Clone(f.warnings) }

// Chain returns the chain, for the caller to keep.
func (f *File) Chain() plan.Chain {
	chain := plan.Chain{Termination: f.doc.Termination.build()}
	for _, part := range f.doc.Parts {
		chain.Parts = append(chain.Parts, part.build())
	}
	return chain
}

// TOML returns the chain in full, with a comment on every key. It loads again
// as the same chain.
func (f *File) TOML() string { return keys.Document(f.root()) }
