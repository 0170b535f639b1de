package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/internal/suggest"
	"github.com/tipring/tipring/internal/textfile"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

const maxBases = 16

// read returns the settings of a built-in or of a file.
func (s *Scenario) read(name, dir string) ([]keys.Entry, error) {
	if text, ok := builtinFile(".", name+".toml"); ok {
		return keys.ParseTOML(text, keys.Place{File: strings.ToLower(name), Line: 1, Builtin: true})
	}
	if s.made.IsSealed() {
		return nil, keys.ErrSealed
	}
	if netlist.IsSchematic(name) {
		// Its errors name the netlist, and not a key that the user never wrote.
		at := keys.Place{Dir: dir, Files: s.made}
		_, err := readNetlist(name, at)
		return []keys.Entry{{Key: keys.SplitKey("port.schematic.file"), Value: keys.Literal{Text: name}, At: at}}, err
	}
	path := keys.Resolve(dir, name)
	text, err := textfile.Read(path, keys.MaxBytes)
	if errors.Is(err, fs.ErrNotExist) && filepath.Ext(name) == "" {
		if text, ok := nationalText(name); ok {
			return keys.ParseTOML(text, keys.Place{File: strings.ToLower(name), Line: 1, Builtin: true})
		}
		question := suggest.Question(name, Builtins())
		if _, err := os.Stat(path + ".toml"); err == nil {
			question = suggest.Ask(name + ".toml")
		}
		return nil, fmt.Errorf("%.80q is neither a file nor a built-in scenario; %stipring list shows them all", name, question)
	}
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(text) == "" {
		return nil, fmt.Errorf("%s: the file is empty; tipring show prints a scenario to start from", path)
	}
	s.files = append(s.files, path)
	return keys.ParseTOML(text, keys.Place{File: path, Line: 1, Dir: filepath.Dir(path)})
}

// include applies a scenario's base and then its own keys. chain holds the
// base keys that led here.
func (s *Scenario) include(name, dir string, chain []keys.Entry) error {
	entries, err := s.read(name, dir)
	if err != nil {
		if len(chain) > 0 {
			last := chain[len(chain)-1]
			return last.At.Errorf(last.Name(), "%w", err)
		}
		return err
	}
	return s.includeEntries(name, entries, chain)
}

func (s *Scenario) includeEntries(name string, entries, chain []keys.Entry) (err error) {
	if err := keys.TakeVersion(&entries, "a format"); err != nil {
		return err
	}
	if base, ok := keys.Take(&entries, "base"); ok {
		err = s.includeBase(base, chain)
	} else if !strings.EqualFold(name, Default) {
		err = s.include(Default, "", nil)
	}
	if err != nil {
		return err
	}
	s.doc.Description = "" // a base's is about the base
	return s.apply(entries, chain)
}

func (s *Scenario) includeBase(base keys.Entry, chain []keys.Entry) error {
	switch {
	case base.Value.Text == "":
		return base.At.Errorf(base.Name(), `write the name of a built-in or of a file, such as base = "etsi"`)
	case slices.ContainsFunc(chain, func(e keys.Entry) bool { return e.At.File == base.At.File && e.At.Line == base.At.Line }):
		return base.At.Errorf(base.Name(), "%q leads back to this file; start from a built-in", base.Value.Text)
	case len(chain) == maxBases:
		return base.At.Errorf(base.Name(), "past the limit of %d levels of base; merge some of the files", maxBases)
	}
	return s.include(base.Value.Text, base.At.Dir, append(slices.Clone(chain), base))
}

// set applies one KEY=VALUE.
func (s *Scenario) set(setting string, at keys.Place) error {
	entries, err := keys.ParseSetting(setting, at)
	if err != nil {
		return err
	}
	return s.apply(entries, nil)
}

// apply carries out settings as one layer.
func (s *Scenario) apply(entries []keys.Entry, chain []keys.Entry) error {
	if base, ok := keys.Take(&entries, "far.base"); ok {
		if err := s.startFar(func(far *Scenario) error { return far.includeBase(base, chain) }); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(entries, func(e keys.Entry) bool { return e.Key[0] == "far" }) {
		if err := s.ensureFar(); err != nil {
			return err
		}
	}
	s.layers++
	for _, e := range entries {
		e.At.Layer, e.At.Files = s.layers, s.made
		if e.Key[0] == "corner" || e.Key[0] == "corners" {
			if err := s.setCorner(e); err != nil {
				return e.At.Errorf(strings.Join(e.Written, "."), "%w", err)
			}
			continue
		}
		f, err := keys.Find(s.root(), e.Key)
		if name := e.Key[len(e.Key)-1]; err != nil && (name == "base" || name == "version") {
			err = fmt.Errorf("%s belongs at the top of a scenario file, above the first [table]; move it there", name)
		}
		if err == nil {
			err = f.Assign(e)
		}
		if err != nil {
			return e.At.Errorf(e.Name(), "%w", err)
		}
		if v, ok := f.Addr().Interface().(keys.Importer); ok {
			paths, note := v.Imported()
			s.files, e.At.Note = append(s.files, slices.DeleteFunc(paths, func(path string) bool { return path == "" })...), note
		}
		switch f.Addr().Interface().(type) {
		case *impedance, *impedances, *keys.Number, *keys.Optional:
			e.At.Note = cmp.Or(strings.Join(e.BareM(), "; "), e.At.Note)
		}
		s.origins[e.Name()] = e.At
	}
	return nil
}
